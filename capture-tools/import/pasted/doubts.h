#pragma once

#include <span>

#include "import/pasted/tokens.h"
#include "import/vocabulary.h"

namespace rfidwire {

/// One number of a run, as it is written.
struct Member {
    const Token* token;
    std::size_t gap;  ///< stands for the signs and blanks before it; kTightGap for one blank or none
    bool aside;
};
constexpr std::size_t kTightGap = 0;
constexpr std::size_t kWideGap = 1;
constexpr std::size_t kColonGap = 2 * ':';

/// The words next to a run, where there are any.
struct Neighbours {
    std::optional<Sense> before;
    std::optional<Sense> after;
    bool bracketed = false;
    bool is_assigned = false;  ///< its first number stands as in t=12
};

/// Marks the numbers at the ends of a run that may be line numbers, lengths, quantities or words.
void mark_doubts(std::span<const Member> members, const Neighbours& neighbours, std::span<Number> numbers);

}  // namespace rfidwire
