#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace rfidwire {

/// The ways to read numbers that have no prefix, in the order in which they win a tie.
enum class Notation : std::uint8_t {
    hex,        ///< two digits for each byte
    short_hex,  ///< a number for each byte, with leading zeros dropped or the sign extended
    decimal,    ///< signed or not
    source,     ///< as in C: a leading zero means octal, and a quoted digit is a letter
};
constexpr std::array kNotations{Notation::hex, Notation::short_hex, Notation::decimal, Notation::source};

/// Why a number may be no byte: a line number, a length, a word.
enum class Doubt : std::uint8_t {
    none,
    slight,  ///< it is left out only if the rest is whole frames
    odd,     ///< and also if the notation cannot read it
    strong,  ///< it is taken only if frames need it
};

/// The place of one byte in a text. A word such as AABB has several.
struct Number {
    static constexpr std::int16_t kUnreadable = -1;
    static constexpr std::int16_t kNoByte = -2;  ///< the FFFFFF of FFFFFFAA

    std::array<std::int16_t, kNotations.size()> values{kUnreadable, kUnreadable, kUnreadable, kUnreadable};
    Doubt doubt = Doubt::none;
    bool aside = false;  ///< in brackets between other numbers

    static Number exactly(std::uint8_t byte) { return {{byte, byte, byte, byte}}; }
    std::int16_t& in(Notation notation) { return values[static_cast<std::size_t>(notation)]; }
    std::int16_t in(Notation notation) const { return values[static_cast<std::size_t>(notation)]; }
};

/// How a number is written.
struct Spelling {
    bool marked = false;   ///< a prefix or a suffix gives its base
    bool letters = false;  ///< some digit is one of A to F
    bool padded = false;   ///< it starts with a zero that a decimal would not have
    std::size_t digits = 0;
    std::optional<std::uint64_t> decimal{};  ///< if it is plain digits
};

/// Appends the bytes that `word` may stand for. Nothing if it is no number.
std::optional<Spelling> read_number(std::string_view word, std::vector<Number>& numbers);

}  // namespace rfidwire
