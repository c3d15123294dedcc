#include "import/pasted/doubts.h"

#include <glib.h>

#include <algorithm>

namespace rfidwire {
namespace {

using Members = std::span<const Member>;

constexpr std::size_t kMostDoubtful = 4;  // at each end
constexpr std::size_t kShortestFrame = 4;

bool is_lower(const Token& token) {
    return std::ranges::any_of(token.text, [](char letter) { return letter >= 'a' && letter <= 'f'; });
}

bool is_letters(const Token& token) {
    return token.spelling.letters &&
           std::ranges::none_of(token.text, [](char letter) { return g_ascii_isdigit(letter); });
}

/// What the other numbers of the run are like, by a few of them.
struct Others {
    bool hex = false;       ///< some has a letter or a mark
    bool narrow = true;     ///< none is wider than a byte
    bool marked = true;     ///< all have a mark
    bool capitals = false;  ///< some has an upper-case digit

    explicit Others(Members members) {
        for (const Member& member : members.first(std::min<std::size_t>(members.size(), 8))) {
            const Spelling& spelling = member.token->spelling;
            hex = hex || spelling.letters || spelling.marked;
            narrow = narrow && member.token->end - member.token->first == 1;
            marked = marked && spelling.marked;
            capitals = capitals || (spelling.letters && !is_lower(*member.token));
        }
    }
};

/// "dead" is a word anywhere; "be" and "A" are only beside another.
Doubt as_word(const Token& token, Members rest, bool beside_word) {
    if (!is_letters(token) || (token.text.size() <= 2 && !beside_word &&
                               (g_ascii_isupper(token.text[0]) == 0 || !is_lower(token)))) {
        return Doubt::none;
    }
    if (sense_of(token.text) != Sense::hexlike) {
        return token.text.size() % 2 == 1 && (beside_word || token.text.size() > 1) ? Doubt::odd
                                                                                    : Doubt::none;
    }
    const bool stands_out = rest.empty() || (is_lower(token) && Others(rest).capitals);
    return token.text.size() > 2 || stands_out ? Doubt::strong : Doubt::odd;
}

bool counts(const Token& token, Members rest) {
    return !rest.empty() && token.spelling.decimal == rest.back().token->end - rest.front().token->first &&
           token.spelling.decimal >= kShortestFrame;
}

Doubt as_lead(Members members, const Neighbours& neighbours) {
    const Token& token = *members.front().token;
    const Members rest = members.subspan(1);
    const Spelling& spelling = token.spelling;
    const bool wide = spelling.digits > 3 && token.kind == Token::Kind::number;
    // What read() returns when there is no byte.
    const bool is_no_byte = rest.empty() && token.text == "-1";
    const bool is_label =
        rest.size() > 1 && rest.front().gap == kColonGap && rest[1].gap != kColonGap && !spelling.padded;
    if (is_no_byte || is_label || (spelling.decimal && neighbours.before == Sense::length)) {
        return Doubt::strong;
    }
    if (!rest.empty() && !spelling.marked && Others(rest).marked && token.kind == Token::Kind::number &&
        (spelling.letters || !neighbours.bracketed)) {
        return Doubt::strong;
    }
    if (rest.empty() || (!spelling.decimal && !wide) || is_letters(token)) {
        return as_word(token, rest, neighbours.before.has_value());
    }
    const Others others(rest);
    const bool plain_pair = spelling.digits == 2 && spelling.padded;
    const bool set_apart =
        rest.front().gap != kTightGap &&
        (rest.size() > 1 ? rest.front().gap != rest[1].gap : !others.narrow || rest.front().gap == kColonGap);
    const bool out_of_range = wide && others.narrow && (rest.size() > 1 || rest.front().gap != kTightGap) &&
                              (spelling.decimal || spelling.padded || spelling.marked);
    if ((set_apart && !plain_pair) || out_of_range ||
        (counts(token, rest) && !plain_pair && !neighbours.bracketed)) {
        return Doubt::strong;
    }
    if (spelling.decimal && spelling.digits % 2 == 1 && others.hex) {
        return Doubt::odd;
    }
    return set_apart || counts(token, rest) ||
                   (spelling.decimal && !spelling.padded && (!others.narrow || neighbours.is_assigned))
               ? Doubt::slight
               : Doubt::none;
}

Doubt as_tail(Members members, const Neighbours& neighbours) {
    const Token& token = *members.back().token;
    const Members rest = members.first(members.size() - 1);
    if (!token.spelling.decimal) {
        return as_word(token, rest, neighbours.after.has_value());
    }
    const bool set_apart =
        rest.size() > 1 && members.back().gap != kTightGap && members.back().gap != rest.back().gap;
    const bool after_string =
        !rest.empty() && rest.back().token->kind == Token::Kind::string && !Others(rest).narrow;
    if (!token.spelling.padded &&
        (neighbours.after == Sense::unit || after_string || (set_apart && counts(token, rest)))) {
        return Doubt::strong;
    }
    if (token.spelling.padded || rest.empty()) {
        return Doubt::none;
    }
    if (neighbours.after && Others(rest).hex) {
        return token.spelling.digits % 2 == 1 ? Doubt::odd : Doubt::slight;
    }
    return set_apart || counts(token, rest) || neighbours.after ? Doubt::slight : Doubt::none;
}

void mark(const Member& member, Doubt doubt, std::span<Number> numbers) {
    for (std::size_t index = member.token->first; index < member.token->end; ++index) {
        numbers[index].doubt = doubt;
        numbers[index].aside = member.aside;
    }
}

}  // namespace

void mark_doubts(Members members, const Neighbours& neighbours, std::span<Number> numbers) {
    for (const Member& member : members) {
        if (member.aside) {
            mark(member, Doubt::strong, numbers);
        }
    }
    while (!members.empty() && members.back().aside) {
        members = members.first(members.size() - 1);
    }
    // What is left out is a neighbour of the next.
    Neighbours inner = neighbours;
    const Members all = members;
    for (std::size_t count = 0; count < kMostDoubtful && !members.empty(); ++count) {
        const Doubt doubt = as_tail(members, inner);
        if (doubt == Doubt::none) {
            break;
        }
        mark(members.back(), doubt, numbers);
        inner.after = is_letters(*members.back().token) ? std::optional(Sense::none) : std::nullopt;
        members = members.first(members.size() - 1);
    }
    for (std::size_t count = 0; count < kMostDoubtful && !members.empty(); ++count) {
        const Doubt doubt = std::max(as_lead(members, inner), as_lead(all.subspan(count), inner));
        if (doubt == Doubt::none) {
            break;
        }
        mark(members.front(), doubt, numbers);
        inner.before = is_letters(*members.front().token) ? std::optional(Sense::none) : std::nullopt;
        inner.is_assigned = false;
        members = members.subspan(1);
    }
}

}  // namespace rfidwire
