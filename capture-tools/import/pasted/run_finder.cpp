#include "import/pasted/run_finder.h"

#include <glib.h>

#include "common/text.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

using Kind = Token::Kind;
using Tokens = std::span<const Token>;

bool is_number(const Token& token) {
    return token.kind == Kind::number || token.kind == Kind::string;
}

bool is_word(const Token& token) {
    return token.kind == Kind::word;
}

bool is_cast(const Token& token) {
    return is_word(token) && sense_of(token.text) == Sense::cast;
}

/// What stands in the brackets that `tokens` starts with, if they are short.
struct Bracket {
    std::size_t size = 0;  ///< in tokens; 0 if it does not close soon
    std::size_t numbers = 0;
    bool has_words = false;
};

Bracket look_into(Tokens tokens) {
    constexpr std::size_t kLongest = 40;
    Bracket bracket;
    for (std::size_t at = 1; at < std::min(tokens.size(), kLongest) && tokens[at].kind != Kind::open; ++at) {
        if (tokens[at].kind == Kind::close) {
            bracket.size = at + 1;
            break;
        }
        bracket.numbers += tokens[at].end - tokens[at].first;
        bracket.has_words = bracket.has_words || is_word(tokens[at]);
    }
    return bracket;
}

/// 0G, xx, ?? and the like.
bool looks_damaged(std::string_view word) {
    constexpr std::array<std::string_view, 22> kShortWords{"ok", "no", "to", "is", "in", "on", "of", "or",
                                                           "at", "it", "as", "by", "if", "so", "id", "me",
                                                           "we", "my", "up", "et", "en", "ms"};
    const std::string lower = lower_case(word);
    if (lower.find_first_not_of("x?.") == std::string::npos || word == "…" || lower.starts_with("0x")) {
        return word != "?" && lower != "x";
    }
    const auto digits =
        static_cast<std::size_t>(std::ranges::count_if(word, [](char one) { return g_ascii_isxdigit(one); }));
    if (word.size() == 2) {
        return digits == 1 && g_ascii_isalnum(word[0]) && g_ascii_isalnum(word[1]) &&
               std::ranges::count(kShortWords, lower) == 0 &&
               (lower != word || std::ranges::any_of(word, [](char one) { return g_ascii_isdigit(one); }));
    }
    return word.size() >= 8 && hex_pair(word) >= 0 && hex_pair(word.substr(2)) >= 0 &&
           word.find_first_of("0123456789") != std::string_view::npos &&
           word.find_first_of(".-/:_") == std::string_view::npos;
}

/// The first token that is not a mere separator.
const Token* first_of(Tokens tokens) {
    const auto found =
        std::ranges::find_if(tokens, [](const Token& token) { return token.kind != Kind::separator; });
    return found == tokens.end() ? nullptr : &*found;
}

}  // namespace

std::size_t RunFinder::collect(Tokens tokens, Lexer& lexer, Run& run) {
    members_.clear();
    column_bytes_.clear();
    std::size_t taken = 0;
    std::size_t gap = kTightGap;
    std::size_t aside_end = 0;
    bool closed = false;  // the bracket that the last number stood in
    bool cast = false;
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        const Token& token = tokens[at];
        if (at == taken && !members_.empty() && (token.blanks > 1 || token.text == "|")) {
            const std::string_view rest = lexer.rest_from(token);
            const std::size_t offset = members_.front().token->end - members_.front().token->first;
            if (is_text_column(rest, column_bytes_.data(), column_bytes_.size()) ||
                (offset > 1 &&
                 is_text_column(rest, column_bytes_.data() + offset, column_bytes_.size() - offset))) {
                run.is_dumped = true;
                lexer.comment = {};
                return tokens.size();
            }
        }
        if (is_number(token)) {
            if (closed && !cast) {
                break;
            }
            members_.push_back({&token, gap + (token.blanks > 1 ? kWideGap : 0), at < aside_end});
            for (std::size_t index = token.first; index < token.end; ++index) {
                column_bytes_.push_back(static_cast<std::uint8_t>(lexer.numbers[index].in(Notation::hex)));
            }
            taken = at + 1;
            gap = kTightGap;
            closed = cast = false;
        } else if (token.kind == Kind::open) {
            const Bracket bracket = look_into(tokens.subspan(at));
            if (bracket.size != 0 && bracket.has_words && bracket.numbers < 3 &&
                (!cast || bracket.numbers == 0)) {
                at += bracket.size - 1;
                cast = cast || is_cast(tokens[at - 1]);
            } else if (closed && bracket.numbers == 1 && at == taken + 1 &&
                       tokens[taken].kind == Kind::close) {
                closed = false;  // [AA][BB]
            } else if (!cast && !closed && bracket.size != 0 && gap == kTightGap) {
                aside_end = at + bracket.size;
            } else if (!cast) {
                break;
            }
        } else if (token.kind == Kind::close) {
            closed = closed || at >= aside_end;
        } else if (is_cast(token) && (at > taken || members_.back().token->spelling.marked)) {
            cast = true;
        } else if (token.kind == Kind::separator) {
            gap = 31 * gap + 2 * static_cast<std::size_t>(static_cast<std::uint8_t>(token.text.front()));
        } else if ((token.text != "." || at + 1 == tokens.size() || !is_cast(tokens[at + 1])) &&
                   (token.text != "$" || !cast)) {
            break;
        }
    }
    return std::max(taken, aside_end);
}

void RunFinder::describe(Run& run, Tokens before, Tokens after, std::span<Number> numbers) {
    const Token* next = first_of(after);
    const bool word_follows = next != nullptr && is_word(*next);
    Neighbours neighbours;
    if (word_follows && next == after.data()) {
        const Sense sense = sense_of(next->text);
        neighbours.after = sense == Sense::cast ? Sense::unit : sense;
    }
    const auto last_word = std::ranges::find_if(before.rbegin(), before.rend(), is_word);
    if (last_word != before.rend() && last_word - before.rbegin() <= 1) {
        const Sense sense = sense_of(last_word->text);
        neighbours.before =
            last_word == before.rbegin() || sense == Sense::length ? std::optional(sense) : std::nullopt;
    }
    neighbours.bracketed = !before.empty() && before.back().kind == Kind::open;
    mark_doubts(members_, neighbours, numbers);

    std::size_t marks = 0;
    bool letters = false;
    for (const Member& member : members_) {
        const Token& token = *member.token;
        if (token.first != token.end && numbers[token.first].doubt < Doubt::odd) {
            marks += token.spelling.marked ? 1 : 0;
            letters = letters || (token.spelling.letters && token.kind != Kind::string);
            run.looks_hex = run.looks_hex || token.spelling.marked || token.spelling.letters ||
                            (token.spelling.padded && token.spelling.digits == 2);
            ++run.words;
        }
        if (token.text.size() % 2 == 1 && token.kind == Kind::number && token.spelling.letters &&
            looks_damaged(token.text)) {
            run.damage = token.text.substr(0, 40);
        }
        run.numbers.insert(run.numbers.end(), numbers.data() + token.first, numbers.data() + token.end);
    }
    const Token& first = *members_.front().token;
    const bool is_list = members_.size() > 1 &&
                         std::string_view(first.text.data(), members_.back().token->text.data()).find(',') !=
                             std::string_view::npos;
    run.is_source = is_list && !letters && marks > (first.spelling.marked ? 1 : 0);
    run.first_decimal = members_.size() > 1 ? first.spelling.decimal : std::nullopt;
    run.first_size = first.end - first.first;
    run.ends_line =
        std::ranges::none_of(after.first(std::min<std::size_t>(after.size(), 8)),
                             [](const Token& token) { return is_word(token) || is_number(token); });
    if (word_follows && looks_damaged(next->text)) {
        run.damage = next->text.substr(0, 40);
    }
    run.has_unknown = word_follows && run.is_source && after.front().text == ",";
}

void RunFinder::inherit(Run& run) const {
    run.wire = wire_;
    run.tentative = tentative_;
    run.port = port_;
}

void RunFinder::direct(Run& run, const Label& label, bool in_sentence) {
    const std::optional<Wire> wire = in_sentence ? std::nullopt : label.wire;
    if (wire || label.has_words) {
        wire_ = wire.value_or(Wire::shared);
        tentative_ = label.tentative;
    }
    if (wire && !label.port.empty()) {
        port_ = label.port;
    }
    inherit(run);
    run.marked = wire && label.plain;
    run.names_field = label.names_field;
}

void RunFinder::find(Lexer& lexer, std::uint64_t line, std::vector<Run>& runs) {
    constexpr std::size_t kLongestLabel = 3;  // words, where no sign ends it
    const Tokens tokens = lexer.tokens;
    std::size_t label_start = 0;  // after the last run that may be a frame
    std::size_t last_end = 0;
    const std::size_t first_run = runs.size();
    std::size_t group = group_;
    bool first_was_directed = false;
    bool goes_on = false;
    for (std::size_t at = 0; at < tokens.size(); ++at) {
        if (!is_number(tokens[at]) &&
            (!is_word(tokens[at]) || tokens[at].text.size() < 8 || !looks_damaged(tokens[at].text))) {
            continue;
        }
        Run& run = runs.emplace_back(Run{line});
        const std::size_t last_end_before = last_end;
        const Tokens before = tokens.subspan(last_end, at - last_end);
        const std::size_t label_size = std::min<std::size_t>(at - label_start, 64);
        const Label label = read_label(tokens.subspan(at - label_size, label_size));
        last_end = at + (is_word(tokens[at]) ? 1 : collect(tokens.subspan(at), lexer, run));
        const Tokens after = tokens.subspan(last_end);
        if (is_word(tokens[at])) {
            run.damage = tokens[at].text.substr(0, 40);
        } else {
            describe(run, before, after, lexer.numbers);
        }

        const Token* next = first_of(after);
        const bool word_follows = next != nullptr && is_word(*next);
        const bool may_be_frame = run.numbers.size() >= 3 && (run.looks_hex || run.words >= 4);
        const bool is_later = label_start != 0;
        const bool in_sentence =
            is_later ? !(label.punctuated || (first_was_directed && label.word_count == 1))
                     : !label.punctuated && (label.word_count > kLongestLabel ||
                                             (word_follows && label.word_count > 1 && !label.plain));
        const Wire wire_before = wire_;
        direct(run, label, in_sentence);
        if (is_later && !label.has_words && label.wire &&
            (!first_was_directed || label.wire == wire_before)) {
            // An arrow between two frames only says that one follows the other.
            wire_ = run.wire = Wire::shared;
        }
        run.alone = !label.has_words && !is_later && (run.ends_line || may_be_frame);
        const bool has_own_words =
            std::ranges::any_of(before,
                                [](const Token& token) { return is_word(token) && !is_cast(token); }) ||
            (last_end_before == 0 && label.has_words);
        const bool opens = !before.empty() && before.back().kind == Kind::open;
        group = has_own_words || (label.wire && !label.has_words)      ? label.digest
                : at == 0 || (!label.has_words && !is_later && !opens) ? group_
                                                                       : 31 * group + label.digest;
        group = !label.has_words && opens && !is_later ? label.digest : group;
        run.group = group;
        run.marked =
            run.marked && ((run.ends_line && !label.may_name_field) || may_be_frame || !run.damage.empty());
        run.is_minor = !may_be_frame;
        goes_on = at == 0 || (next == nullptr && (run.numbers.size() > 1 || run.marked || run.alone));
        if (may_be_frame) {
            first_was_directed = is_later ? first_was_directed : run.wire != Wire::shared;
            label_start = last_end;
        }
        at = last_end - 1;
    }

    for (Run& run : std::span(runs).subspan(first_run)) {
        run.is_minor = run.is_minor && label_start != 0;
    }
    if (last_end != 0) {
        group_ = goes_on ? group : 0;
        // The next line may be this one's rest, or the reply.
        tentative_ = true;
    }
    // A line of words, or the words after the last run, may be the heading of the next lines.
    const Tokens rest = tokens.subspan(label_start);
    if (!rest.empty() && (last_end == 0 || (label_start == 0 && !runs.back().alone && !runs.back().marked))) {
        const Label heading = read_label(rest.last(std::min<std::size_t>(rest.size(), 64)));
        if (heading.has_words || heading.wire) {
            Run unused;
            direct(unused, heading,
                   heading.word_count > kLongestLabel + (heading.punctuated ? kLongestLabel : 0));
            group_ = goes_on ? group_ : heading.digest + 1;
        }
    }
}

}  // namespace rfidwire
