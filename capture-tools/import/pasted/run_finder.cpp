#include "import/pasted/run_finder.h"

#include <glib.h>

#include "common/text.h"
#include "import/hex_row.h"
#include "protocol/dialogue/sound_frames.h"

namespace rfidwire {
namespace {

using Kind = Token::Kind;
using Tokens = std::span<const Token>;

// In words. More, with no sign after them, are a sentence, whose verbs need not be about these bytes.
constexpr std::size_t kLongestLabel = 3;
constexpr std::size_t kShortestDamagedFrame = 8;
constexpr std::size_t kLongestQuoted = 40;

/// However many runs a line has, each looks back only so far.
Label label_ending(Tokens tokens) {
    constexpr std::size_t kMostTokens = 64;
    return read_label(tokens.last(std::min(tokens.size(), kMostTokens)));
}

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
    return word.size() >= kShortestDamagedFrame && hex_pair(word) >= 0 && hex_pair(word.substr(2)) >= 0 &&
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
    neighbours.is_assigned =
        !before.empty() && before.back().text == "=" && members_.front().token->blanks == 0;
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
            run.damage = token.text.substr(0, kLongestQuoted);
        }
        run.numbers.insert(run.numbers.end(), numbers.data() + token.first, numbers.data() + token.end);
    }
    const Token& first = *members_.front().token;
    constexpr std::size_t kLongerThanAnyCount = 12;
    run.looks_hex = run.looks_hex || (first.spelling.padded && first.spelling.digits >= kLongerThanAnyCount &&
                                      begins_like_frame(column_bytes_));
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
        run.damage = next->text.substr(0, kLongestQuoted);
    }
    run.has_unknown = word_follows && run.is_source && after.front().text == ",";
}

void RunFinder::inherit(Run& run) const {
    run.wire = wire_;
    run.tentative = tentative_;
    run.port = port_;
}

void RunFinder::follow(const Label& label, bool gives_direction) {
    const std::optional<Wire> wire = gives_direction ? label.wire : std::nullopt;
    if (wire || label.has_words) {
        wire_ = wire.value_or(Wire::shared);
        tentative_ = label.tentative;
    }
    if (wire && !label.port.empty()) {
        port_ = label.port;
    }
}

std::size_t RunFinder::group_of(const Label& label, Tokens before, const Progress& line) const {
    const bool opens = !before.empty() && before.back().kind == Kind::open;
    if (!label.has_words && !line.is_past_a_frame()) {
        return label.wire || opens ? label.digest : group_;
    }
    // In "buf[3] = 2" the value has no words of its own, but is not like its index.
    const bool has_own_words = line.end == 0 || std::ranges::any_of(before, [](const Token& token) {
                                   return is_word(token) && !is_cast(token);
                               });
    return has_own_words || (label.wire && !label.has_words) ? label.digest : 31 * line.group + label.digest;
}

void RunFinder::add_run(Lexer& lexer, std::size_t at, Run& run, Progress& line) {
    const Tokens tokens = lexer.tokens;
    const Tokens before = tokens.subspan(line.end, at - line.end);
    const Label label = label_ending(tokens.subspan(line.label_start, at - line.label_start));
    const std::size_t end = at + (is_word(tokens[at]) ? 1 : collect(tokens.subspan(at), lexer, run));
    const Tokens after = tokens.subspan(end);
    if (is_word(tokens[at])) {
        run.damage = tokens[at].text.substr(0, kLongestQuoted);
    } else {
        describe(run, before, after, lexer.numbers);
    }

    const Token* next = first_of(after);
    const bool word_follows = next != nullptr && is_word(*next);
    bool gives_direction = label.punctuated || (label.word_count <= kLongestLabel &&
                                                (!word_follows || label.word_count == 1 || label.plain));
    if (line.is_past_a_frame()) {
        gives_direction = label.punctuated || (line.is_directed && label.word_count == 1);
    }
    // An arrow between two frames only says that one follows the other, unless it is against the first's.
    const bool is_mere_arrow = line.is_past_a_frame() && !label.has_words && label.wire &&
                               (!line.is_directed || label.wire == wire_);
    follow(label, gives_direction);
    wire_ = is_mere_arrow ? Wire::shared : wire_;
    inherit(run);

    const bool may_be_frame = run.numbers.size() >= 3 && (run.looks_hex || run.words >= 4);
    run.alone = !label.has_words && !line.is_past_a_frame() && (run.ends_line || may_be_frame);
    run.marked = gives_direction && label.plain &&
                 ((run.ends_line && !label.may_name_field) || may_be_frame || !run.damage.empty());
    run.names_field = label.names_field;
    run.is_minor = !may_be_frame;
    run.group = group_of(label, before, line);

    line.end = end;
    line.group = run.group;
    line.goes_on = at == 0 || (next == nullptr && (run.numbers.size() > 1 || run.marked || run.alone));
    if (may_be_frame) {
        line.is_directed = line.is_past_a_frame() ? line.is_directed : run.wire != Wire::shared;
        line.label_start = end;
    }
}

void RunFinder::take_heading(Tokens tokens, bool goes_on) {
    if (const Label heading = label_ending(tokens); heading.has_words || heading.wire) {
        follow(heading, heading.word_count <= (heading.punctuated ? 2 : 1) * kLongestLabel);
        group_ = goes_on ? group_ : heading.digest + 1;
    }
}

void RunFinder::find(Lexer& lexer, std::uint64_t number, std::vector<Run>& runs) {
    const Tokens tokens = lexer.tokens;
    const std::size_t first_run = runs.size();
    Progress line{.group = group_};
    for (std::size_t at = 0; at < tokens.size(); at = std::max(at + 1, line.end)) {
        const Token& token = tokens[at];
        if (is_number(token) ||
            (is_word(token) && token.text.size() >= kShortestDamagedFrame && looks_damaged(token.text))) {
            add_run(lexer, at, runs.emplace_back(Run{number}), line);
        }
    }
    const std::span<Run> found = std::span(runs).subspan(first_run);
    for (Run& run : found) {
        run.is_minor = run.is_minor && line.is_past_a_frame();
    }
    if (!found.empty()) {
        group_ = line.goes_on ? line.group : 0;
        // The next line may be this one's rest, or the reply.
        tentative_ = true;
    }
    if (found.empty() || (!line.is_past_a_frame() && !found.back().alone && !found.back().marked)) {
        take_heading(tokens, line.goes_on);
    }
}

}  // namespace rfidwire
