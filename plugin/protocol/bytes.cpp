#include "protocol/bytes.h"

namespace rfidwire {

void append_hex(std::string& text, Bytes bytes) {
    constexpr std::string_view kDigits = "0123456789ABCDEF";
    for (const std::uint8_t byte : bytes) {
        text += kDigits[byte >> 4];
        text += kDigits[byte & 0x0F];
    }
}

std::string to_hex(Bytes bytes) {
    std::string text;
    append_hex(text, bytes);
    return text;
}

}  // namespace rfidwire
