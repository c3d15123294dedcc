#include "protocol/bytes.h"

#include <string_view>

namespace rfidwire {

void append_hex(std::string& text, Bytes bytes) {
    constexpr std::string_view kDigits = "0123456789ABCDEF";
    std::size_t at = text.size();
    text.resize(at + 2 * bytes.size());
    for (const std::uint8_t byte : bytes) {
        text[at++] = kDigits[byte >> 4];
        text[at++] = kDigits[byte & 0x0F];
    }
}

std::string to_hex(Bytes bytes) {
    std::string text;
    append_hex(text, bytes);
    return text;
}

std::uint32_t little_endian(Bytes bytes) {
    std::uint32_t number = 0;
    for (std::size_t i = bytes.size(); i > 0; --i) {
        number = number << 8 | bytes[i - 1];
    }
    return number;
}

std::uint32_t big_endian(Bytes bytes) {
    std::uint32_t number = 0;
    for (const std::uint8_t byte : bytes) {
        number = number << 8 | byte;
    }
    return number;
}

}  // namespace rfidwire
