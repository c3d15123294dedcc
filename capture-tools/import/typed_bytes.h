#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rfidwire {

struct Typed {
    std::vector<std::uint8_t> bytes;
    std::string_view rest;      ///< from the first word that is not hex
    bool unmistakable = false;  ///< it has a hex letter or a prefix, so it is no list of decimal numbers
    std::size_t words = 0;
};

/// The bytes at the start of `text`, in any of the ways that people type hex.
Typed read_bytes(std::string_view text);

struct Uncommented {
    std::string text;
    bool interrupted = false;  ///< bytes follow a comment
    bool hides_bytes = false;  ///< and that comment is all hex itself
};

Uncommented without_comments(std::string_view text);

}  // namespace rfidwire
