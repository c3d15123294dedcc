#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rfidwire {

/// How a program prints a row of hex pairs.
struct RowStyle {
    std::size_t width = SIZE_MAX;    ///< the most bytes in a row
    bool text_column = false;        ///< the same bytes may follow as text
    bool split_after_eight = false;  ///< two spaces stand between the halves of a row
};

/// The value of the two hex digits at the start of `text`, or -1.
int hex_pair(std::string_view text);

/// True if `text` starts with a hex pair that stands alone.
bool starts_with_hex_pair(std::string_view text);

/// True if `count` hex pairs stand in a row anywhere in `text`.
bool holds_hex_pairs(std::string_view text, std::size_t count);

/// Reads C escapes up to `closing`, and moves `text` past it.
std::string unescape(std::string_view& text, char closing);

/// True if `column` is how a dump would show `bytes` as text. Any sign may stand for an unprintable byte.
bool is_text_column(std::string_view column, const std::uint8_t* bytes, std::size_t size);

/// Appends the bytes of a row. False, with nothing appended, if something else is in it.
bool read_hex_row(std::string_view row, const RowStyle& style, std::vector<std::uint8_t>& bytes);

}  // namespace rfidwire
