#include "common/error.h"

#include <glib.h>

#include <cstdio>

namespace rfidwire {

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const gunichar character = g_utf8_get_char_validated(text.data(), static_cast<gssize>(text.size()));
        std::size_t size = 1;
        if (g_unichar_validate(character) && g_unichar_isprint(character)) {
            size = static_cast<std::size_t>(g_unichar_to_utf8(character, nullptr));
            result += text.substr(0, size);
        } else {
            result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
        }
        text.remove_prefix(size);
    }
    return result;
}

void report(std::string_view message) {
    std::fputs(fmt::format("rfidwire: {}\n", printable(message)).c_str(), stderr);
}

}  // namespace rfidwire
