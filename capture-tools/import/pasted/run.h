#pragma once

#include <string>

#include "import/pasted/numbers.h"
#include "protocol/bytes.h"

namespace rfidwire {

/// Numbers that stand together on a line, and what the text around them says.
struct Run {
    std::uint64_t line = 0;
    std::vector<Number> numbers{};
    std::size_t words = 0;
    /// Runs that one print statement wrote, or that go on from each other, have the same.
    std::size_t group = 0;
    std::optional<std::uint64_t> first_decimal{};  ///< the first word, if it might number the line
    std::size_t first_size = 0;                    ///< how many of the numbers that word is

    std::string port{};
    Wire wire = Wire::shared;
    std::optional<Time> time{};
    bool tentative = false;  ///< its frames may overrule `wire`

    // Where it stands.
    bool is_row = false;  ///< of a dump
    bool ends_line = false;
    bool is_minor = false;     ///< a few numbers on a line that has more likely ones
    bool alone = false;        ///< no word is before it, and none after it if it is short
    bool marked = false;       ///< after a label that gives a direction and says nothing else
    bool names_field = false;  ///< after a label such as "UID"

    // How it is spelled.
    bool looks_hex = false;    ///< by letters, prefixes or leading zeros
    bool is_source = false;    ///< a list with some prefixes, so that its other numbers are not hex
    bool is_dumped = false;    ///< a text column has shown it to be bytes
    std::string damage{};      ///< a word in it, or just after it, that looks like a mistyped or masked byte
    bool has_unknown = false;  ///< a name stands among its numbers, as in {0xAA, 0xBB, length}

    Notation notation = Notation::hex;
    std::optional<std::vector<std::uint8_t>> bytes{};  ///< once it is judged to be data
};

}  // namespace rfidwire
