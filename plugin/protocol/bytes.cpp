#include "protocol/bytes.h"

namespace rfidwire {

void append_hex(std::string& text, Bytes bytes) {
    for (const std::uint8_t byte : bytes) {
        const auto [high, low] = hex_digits(byte);
        text += high;
        text += low;
    }
}

std::string to_hex(Bytes bytes) {
    std::string text;
    append_hex(text, bytes);
    return text;
}

}  // namespace rfidwire
