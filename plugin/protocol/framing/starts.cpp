#include "protocol/framing/starts.h"

#include <cctype>

namespace rfidwire {

std::array<Starts, 256> build_starts() {
    std::array<Starts, 256> starts{};
    for (const Family& family : families()) {
        for (const Shape& shape : family.shapes) {
            const char digit = to_hex(shape.start).front();
            starts.at(shape.start.front()).on_wire |= family.bit();
            starts.at(digit).as_text |= family.bit();
            starts.at(std::tolower(digit)).as_text |= family.bit();
        }
    }
    return starts;
}

bool may_start_frame(Bytes bytes) {
    if (bytes.empty()) {
        return false;
    }
    const Starts& starts = starts_by_byte()[bytes[0]];
    return starts.on_wire != 0 ||
           (starts.as_text != 0 && (bytes.size() == 1 || std::isxdigit(bytes[1]) != 0));
}

}  // namespace rfidwire
