#include "import/hex_row.h"

#include <glib.h>

#include "common/text.h"

namespace rfidwire {
namespace {

bool is_blank(char letter) {
    return letter == ' ' || letter == '\t';
}

/// For a row whose blanks were squeezed, as mail and web pages do: the text column is found by its content.
std::optional<std::size_t> bytes_before_text(std::string_view row, const std::uint8_t* bytes,
                                             std::size_t size) {
    constexpr std::size_t kWidestSqueezedRow = 64;
    for (std::size_t count = std::min(size, kWidestSqueezedRow); count > 0; --count) {
        if (3 * count < row.size() && is_text_column(row.substr(3 * count), bytes, count)) {
            return count;
        }
    }
    return std::nullopt;
}

}  // namespace

int hex_pair(std::string_view text) {
    if (text.size() < 2 || !g_ascii_isxdigit(text[0]) || !g_ascii_isxdigit(text[1])) {
        return -1;
    }
    const auto value = [](char digit) { return (digit & 0x0F) + (digit > '9' ? 9 : 0); };
    return value(text[0]) << 4 | value(text[1]);
}

bool starts_with_hex_pair(std::string_view text) {
    return hex_pair(text) >= 0 && (text.size() == 2 || is_blank(text[2]));
}

bool holds_hex_pairs(std::string_view text, std::size_t count) {
    std::size_t run = 0;
    for (std::size_t at = 0; at < text.size() && run < count;) {
        const bool pair = starts_with_hex_pair(text.substr(at));
        run = pair ? run + 1 : 0;
        at += pair ? 3 : 1;
    }
    return run == count;
}

std::string unescape(std::string_view& text, char closing) {
    constexpr std::string_view kLetters = "abtnvfr";
    std::string plain;
    while (!text.empty() && text.front() != closing) {
        std::size_t used = 1;
        if (text.front() != '\\' || text.size() < 2) {
            plain += text.front();
        } else if (text[1] == 'x' && hex_pair(text.substr(2)) >= 0) {
            plain += static_cast<char>(hex_pair(text.substr(2)));
            used = 4;
        } else if (text.substr(1).starts_with("u00") && hex_pair(text.substr(4)) >= 0) {
            plain += static_cast<char>(hex_pair(text.substr(4)));
            used = 6;
        } else if (text[1] >= '0' && text[1] <= '7') {
            const std::string_view digits =
                text.substr(1, 3).substr(0, text.substr(1, 3).find_first_not_of("01234567"));
            plain += static_cast<char>(to_number<int>(digits, 8).value_or(0));
            used += digits.size();
        } else {
            const std::size_t letter = kLetters.find(text[1]);
            plain += letter == std::string_view::npos ? text[1] : static_cast<char>('\a' + letter);
            used = 2;
        }
        text.remove_prefix(used);
    }
    text.remove_prefix(text.empty() ? 0 : 1);
    return plain;
}

bool is_text_column(std::string_view column, const std::uint8_t* bytes, std::size_t size) {
    column = trimmed(column);
    if (column.size() == size + 2 && column.front() == '|' && column.back() == '|') {
        column = column.substr(1, size);
    }
    const bool empty = column.empty();
    for (bool started = false; size > 0; ++bytes, --size) {
        if (*bytes == ' ' && (!started || column.empty()) && !column.starts_with(' ')) {
            continue;
        }
        started = true;
        const bool printable = *bytes >= ' ' && *bytes <= '~';
        if (column.empty() ||
            (printable ? column.front() != static_cast<char>(*bytes) : g_ascii_isalnum(column.front()))) {
            return false;
        }
        column.remove_prefix(
            std::min<std::size_t>(g_utf8_skip[static_cast<std::uint8_t>(column.front())], column.size()));
    }
    return column.empty() && !empty;
}

bool read_hex_row(std::string_view row, const RowStyle& style, std::vector<std::uint8_t>& bytes) {
    row = trimmed(row);
    const std::size_t start = bytes.size();
    std::string_view rest = row;
    bool gap = false;
    while (!gap && bytes.size() - start < style.width && starts_with_hex_pair(rest)) {
        bytes.push_back(static_cast<std::uint8_t>(hex_pair(rest)));
        const std::size_t next = std::min(rest.find_first_not_of(" \t", 2), rest.size());
        const std::string_view blanks = rest.substr(2, next - 2);
        const bool between_halves = style.split_after_eight && bytes.size() - start == 8 && blanks == "  ";
        gap = style.text_column && blanks != " " && !blanks.empty() && !between_halves;
        rest.remove_prefix(next);
    }
    const std::size_t size = bytes.size() - start;
    if (style.text_column && !gap && size < style.width) {
        if (const auto before_text = bytes_before_text(row, bytes.data() + start, size)) {
            bytes.resize(start + *before_text);
            return true;
        }
    }
    // A text column has no more letters than the row has bytes, and a letter takes at most three bytes.
    const bool text_follows =
        style.text_column && (gap || size == style.width) && rest.size() <= 3 * size + 2 &&
        static_cast<std::size_t>(g_utf8_strlen(rest.data(), std::ssize(rest))) <= size + 2;
    if (size > 0 && (rest.empty() || text_follows)) {
        return true;
    }
    bytes.resize(start);
    return false;
}

}  // namespace rfidwire
