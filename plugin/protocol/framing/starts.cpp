#include "protocol/framing/starts.h"

#include <cctype>

namespace rfidwire {

const std::array<Starts, 256>& starts_by_byte() {
    static const std::array<Starts, 256> table = [] {
        std::array<Starts, 256> built{};
        for (const Family& family : families()) {
            for (const Shape& shape : family.shapes) {
                const char digit = to_hex(shape.start).front();
                built.at(shape.start.front()).on_wire |= family.bit();
                built.at(digit).as_text |= family.bit();
                built.at(std::tolower(digit)).as_text |= family.bit();
            }
        }
        return built;
    }();
    return table;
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
