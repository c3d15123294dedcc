#include "import/typed_bytes.h"

#include <glib.h>

#include <algorithm>
#include <array>

#include "common/text.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

constexpr std::array<bool, 256> kIsSeparator = [] {
    std::array<bool, 256> table{};
    for (const char separator : std::string_view(" \t,:-{}[]'\"`|")) {
        table[static_cast<unsigned char>(separator)] = true;
    }
    return table;
}();

/// How many separators, or how many other characters, `text` starts with.
std::size_t run_of(std::string_view text, bool separators) {
    const auto* end = std::ranges::find_if(
        text, [&](char letter) { return kIsSeparator[static_cast<unsigned char>(letter)] != separators; });
    return end - text.begin();
}

bool has_any(std::string_view text, char from, char to) {
    return std::ranges::any_of(text, [&](char letter) { return letter >= from && letter <= to; });
}

/// One word: AA, AABB, 0xAA, 0xA, $AA, AAh, or \xaa\xbb.
bool read_word(std::string_view word, Typed& typed) {
    const std::size_t start = typed.bytes.size();
    const bool prefixed = word.starts_with("0x") || word.starts_with("0X") || word.starts_with('$');
    std::string_view digits = word.substr(!prefixed ? 0 : word.front() == '$' ? 1 : 2);
    if (digits.size() == 3 && (digits.back() == 'h' || digits.back() == 'H')) {
        digits.remove_suffix(1);
    }
    if (prefixed && digits.size() == 1 && g_ascii_isxdigit(digits.front())) {
        typed.bytes.push_back(static_cast<std::uint8_t>(g_ascii_xdigit_value(digits.front())));
        digits = {};
    }
    const bool escaped = digits.starts_with("\\x");
    while (!digits.empty()) {
        const int byte =
            escaped && !digits.starts_with("\\x") ? -1 : hex_pair(digits.substr(escaped ? 2 : 0));
        if (byte < 0) {
            typed.bytes.resize(start);
            return false;
        }
        typed.bytes.push_back(static_cast<std::uint8_t>(byte));
        digits.remove_prefix(escaped ? 4 : 2);
    }
    typed.unmistakable = typed.unmistakable || prefixed || escaped ||
                         word.find_first_not_of("0123456789") != std::string_view::npos;
    return typed.bytes.size() > start;
}

/// True for a number that a unit follows.
bool is_quantity(std::string_view word, std::string_view after) {
    constexpr std::array<std::string_view, 8> kUnits{"ms", "s", "us", "µs", "sec", "byte", "bytes", "baud"};
    after = unindented(after);
    return to_number(word) && std::ranges::count(kUnits, after.substr(0, after.find_first_of(" ,."))) != 0;
}

/// Where a comment starts that runs to the end of the line.
std::size_t line_comment_at(std::string_view text) {
    std::size_t start = std::min({text.find('#'), text.find("//"), text.find(" -- ")});
    // A semicolon between bytes is a separator, as a spreadsheet writes it.
    const std::size_t semicolon = text.find(';');
    if (semicolon < start && (semicolon == 0 || text[semicolon - 1] == ' ' ||
                              !read_bytes(text.substr(semicolon + 1, 2)).rest.empty())) {
        start = semicolon;
    }
    return start;
}

}  // namespace

Typed read_bytes(std::string_view text) {
    Typed typed;
    bool upper_case = false;
    bool lower = false;
    for (typed.rest = text;;) {
        const std::size_t start = run_of(typed.rest, true);
        const bool after_gap = start > 1 || typed.rest.starts_with('\t');
        if (after_gap && !typed.bytes.empty() &&
            is_text_column(typed.rest, typed.bytes.data(), typed.bytes.size())) {
            typed.rest = {};
            return typed;
        }
        typed.rest.remove_prefix(start);
        if (typed.rest.starts_with("b'") || typed.rest.starts_with("b\"")) {
            typed.rest.remove_prefix(2);
        }
        const std::string_view word = typed.rest.substr(0, run_of(typed.rest, false));
        // After hex in capitals, "add" and "face" are words; and so is "Ed" by itself.
        const bool capitalised =
            typed.words == 0 && word == typed.rest && has_any(word.substr(0, 1), 'A', 'F');
        const bool is_prose = ((upper_case && !lower) || capitalised) && has_any(word, 'a', 'f') &&
                              !has_any(word, '0', '9') && word.front() != '\\';
        if (word.empty() || is_prose || is_quantity(word, typed.rest.substr(word.size())) ||
            !read_word(word, typed)) {
            return typed;
        }
        ++typed.words;
        upper_case = upper_case || has_any(word, 'A', 'F');
        lower = lower || has_any(word, 'a', 'f');
        typed.rest.remove_prefix(word.size());
    }
}

Uncommented without_comments(std::string_view text) {
    Uncommented result;
    for (text = text.substr(0, line_comment_at(text)); !text.empty();) {
        std::size_t start = 0;
        while (start < text.size() && text[start] != '(' && !text.substr(start).starts_with("/*")) {
            ++start;
        }
        result.text.append(text.substr(0, start)) += ' ';
        text.remove_prefix(start);
        const std::string_view closer = text.starts_with('(') ? ")" : "*/";
        const std::size_t end = text.find(closer, closer.size());
        if (end == std::string_view::npos) {
            break;
        }
        const Typed inside = read_bytes(text.substr(closer.size(), end - closer.size()));
        text.remove_prefix(end + closer.size());
        if (!read_bytes(text.substr(0, text.find_first_of("(/"))).bytes.empty()) {
            result.interrupted = true;
            result.hides_bytes = result.hides_bytes || (inside.rest.empty() && !inside.bytes.empty());
        }
    }
    result.text = std::string(trimmed(result.text));
    return result;
}

}  // namespace rfidwire
