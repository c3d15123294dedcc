#include "import/pasted/numbers.h"

#include <glib.h>

#include "common/text.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

struct Mark {
    std::string_view text;
    int base;
};

// A word that starts with 0b is hex, unless it has all eight bits or is too odd for that.
constexpr std::array<Mark, 10> kPrefixes{{{"0x", 16},
                                          {"0X", 16},
                                          {"&H", 16},
                                          {"&h", 16},
                                          {"$", 16},
                                          {"%", 16},
                                          {"16#", 16},
                                          {"0b", 2},
                                          {"0o", 8},
                                          {"&O", 8}}};
constexpr std::array<std::string_view, 5> kTypeSuffixes{"u", "U", "uy", "u8", "_u8"};

std::int16_t as_byte(std::string_view digits, int base) {
    const std::optional<int> value = to_number<int>(digits, base);
    if (!value || *value < INT8_MIN || *value > UINT8_MAX) {
        return Number::kUnreadable;
    }
    return static_cast<std::uint8_t>(*value);
}

bool is_hex(std::string_view digits) {
    return !digits.empty() && std::ranges::all_of(digits, [](char digit) { return g_ascii_isxdigit(digit); });
}

/// Hex digits, two for each byte. With a mark they are that in every notation.
void append_pairs(std::string_view digits, bool marked, std::vector<Number>& numbers) {
    constexpr std::size_t kExtendedSize = 8;
    const bool sign_extended = digits.size() == kExtendedSize && hex_pair(digits.substr(6)) > INT8_MAX &&
                               digits.find_first_not_of("fF") >= 6;
    for (std::size_t at = 0; at < digits.size(); at += 2) {
        const auto byte = static_cast<std::uint8_t>(hex_pair(digits.substr(at)));
        Number& number = numbers.emplace_back(marked ? Number::exactly(byte) : Number{});
        number.in(Notation::hex) = byte;
        if (sign_extended) {
            number.in(Notation::short_hex) = at < 6 ? Number::kNoByte : number.in(Notation::hex);
        }
    }
}

std::optional<Spelling> read_marked(std::string_view digits, int base, std::vector<Number>& numbers) {
    if (!is_hex(digits) || (base != 16 && !to_number(digits, base))) {
        return std::nullopt;
    }
    if (base == 16 && digits.size() % 2 == 0) {
        append_pairs(digits, true, numbers);
    } else {
        numbers.emplace_back().values.fill(as_byte(digits, base));
    }
    return Spelling{.marked = true, .digits = base == 16 ? digits.size() : 2};
}

Spelling read_bare(std::string_view word, std::vector<Number>& numbers) {
    Spelling spelling{.padded = word.size() > 1 && word.front() == '0', .digits = word.size()};
    spelling.letters = std::ranges::any_of(word, [](char digit) { return digit > '9'; });
    spelling.decimal = spelling.letters ? std::nullopt : to_number<std::uint64_t>(word);
    if (word.size() % 2 == 0) {
        append_pairs(word, false, numbers);
    } else {
        numbers.emplace_back();
    }
    if (word.size() <= 2) {
        numbers.back().in(Notation::short_hex) =
            word.size() == 2 ? numbers.back().in(Notation::hex) : as_byte(word, 16);
    }
    if (word.size() <= 3 && spelling.decimal) {
        numbers.back().in(Notation::decimal) = as_byte(word, 10);
        numbers.back().in(Notation::source) = as_byte(word, spelling.padded ? 8 : 10);
    } else if (word.size() == 4 && spelling.padded && spelling.decimal) {
        numbers[numbers.size() - 2].in(Notation::source) = Number::kNoByte;
        numbers.back().in(Notation::source) = as_byte(word, 8);
    }
    return spelling;
}

std::string_view without_type_suffix(std::string_view word) {
    for (const std::string_view suffix : kTypeSuffixes) {
        if (word.ends_with(suffix) && g_ascii_isdigit(word.front()) &&
            g_ascii_isxdigit(word[word.size() - suffix.size() - 1])) {
            return word.substr(0, word.size() - suffix.size());
        }
    }
    return word;
}

}  // namespace

std::optional<Spelling> read_number(std::string_view word, std::vector<Number>& numbers) {
    constexpr std::size_t kBinarySize = 10;
    word = without_type_suffix(word);
    const bool binary = word.starts_with("0b") && (word.size() == kBinarySize || word.size() % 2 == 1) &&
                        word.find_first_not_of("01", 2) == std::string_view::npos;
    if (!binary && is_hex(word)) {
        return read_bare(word, numbers);
    }
    if (word.starts_with('-') && to_number(word)) {
        Number& number = numbers.emplace_back();
        number.in(Notation::decimal) = number.in(Notation::source) = as_byte(word, 10);
        return Spelling{.digits = word.size()};
    }
    for (const auto& [prefix, base] : kPrefixes) {
        if (word.starts_with(prefix)) {
            return read_marked(word.substr(prefix.size()), base, numbers);
        }
    }
    const bool assembler = (word.size() == 3 || (word.size() == 4 && word.front() == '0')) &&
                           g_ascii_tolower(word.back()) == 'h';
    return assembler ? read_marked(word.substr(0, word.size() - 1), 16, numbers) : std::nullopt;
}

}  // namespace rfidwire
