#include "import/pasted/label.h"

#include <glib.h>

#include "common/text.h"
#include "import/wires.h"

namespace rfidwire {
namespace {

using Kind = Token::Kind;
using enum Sense;

/// Words with no sign between them.
struct Clause {
    static constexpr std::size_t kMostWords = 12;

    std::array<Sense, kMostWords> senses{};  ///< the last ones
    std::size_t size = 0;
    std::size_t digest = 0;
    bool has_initial = false;  ///< I is a direction only by itself; else it is a log level or a pronoun

    void add(std::string_view word, Sense sense) {
        if (size == kMostWords) {
            std::shift_left(senses.begin(), senses.end(), 1);
            --size;
        }
        senses[size++] = sense;
        has_initial = has_initial || word.size() == 1;
        // "1 byte" and "2 bytes" come from one print statement, and a cast may be left out.
        if (sense != cast && sense != unit) {
            digest = 31 * digest + std::hash<std::string_view>()(word);
        }
    }
    std::span<const Sense> words() const { return std::span(senses).first(size); }
    bool has(Sense sense) const { return std::ranges::count(words(), sense) != 0; }
    /// True if, beside `most` words, it has only fillers.
    bool is_terse(std::size_t most) const {
        return std::ranges::count_if(words(), [](Sense one) {
                   return one != filler && one != unit && one != cast && one != length;
               }) <= static_cast<std::ptrdiff_t>(most);
    }
    std::optional<Wire> party() const {
        return has(host) == has(reader) ? std::nullopt : std::optional(has(host) ? Wire::host : Wire::reader);
    }
};

/// onDataReceived and tx_buffer are several words.
void add_words(std::string_view name, Clause& clause) {
    const Sense whole = sense_of(name);
    std::size_t start = 0;
    for (std::size_t at = 1; at < name.size() && whole == none; ++at) {
        const bool hump =
            g_ascii_isupper(name[at]) && (g_ascii_islower(name[at - 1]) ||
                                          (at > 1 && at + 1 < name.size() && g_ascii_islower(name[at + 1])));
        if (name[at] == '_' || hump) {
            clause.add(name.substr(start, at - start), sense_of(name.substr(start, at - start)));
            start = at + (hump ? 0 : 1);
        }
    }
    clause.add(name.substr(start), start == 0 ? whole : sense_of(name.substr(start)));
}

bool is_port(std::string_view word) {
    const std::size_t digits = word.find_first_of("0123456789");
    return (word.starts_with("COM") || word.starts_with("tty")) && digits != std::string_view::npos &&
           to_number(word.substr(digits));
}

struct Way {
    Wire wire;
    bool tentative = false;
};

/// "to the reader", "from host".
std::optional<Way> by_preposition(const Clause& clause) {
    Sense preposition = none;
    for (const Sense sense : clause.words()) {
        if ((sense == host || sense == reader) && preposition != none) {
            return Way{(sense == host) == (preposition == from) ? Wire::host : Wire::reader};
        }
        preposition = sense == to || sense == from ? sense : preposition;
    }
    return std::nullopt;
}

/// "TX", "Data received", "the module sends".
std::optional<Way> by_verb(const Clause& clause) {
    const bool sending = clause.has(sent) || clause.has(sends);
    if (sending == (clause.has(received) || clause.has(receives))) {
        return std::nullopt;
    }
    const bool needs_subject = clause.has(sends) || clause.has(receives);
    const Sense first = clause.words().front();
    if (first == reader || clause.party() == Wire::reader) {
        // "Reader TX" may be the name of a port, or of the sender.
        const bool is_subject = std::ranges::find(clause.words(), reader) + 1 != clause.words().end();
        return Way{sending == is_subject ? Wire::reader : Wire::host, !needs_subject};
    }
    return needs_subject && !clause.party() ? std::nullopt
                                            : std::optional(Way{sending ? Wire::host : Wire::reader});
}

/// "Command", "command response", "reply to the command"; not "in reply to".
std::optional<Way> by_noun(const Clause& clause) {
    std::optional<Way> way;
    for (const Sense sense : clause.words()) {
        if (sense == to) {
            break;
        }
        if (sense == request || sense == reply) {
            way = {sense == request ? Wire::host : Wire::reader, !clause.is_terse(1) && !clause.party()};
        }
    }
    return clause.words().back() == to ? std::nullopt : way;
}

/// "Write", "serial in"; not "Read block".
std::optional<Way> by_loose_verb(const Clause& clause) {
    return clause.is_terse(1) && (!clause.has_initial || clause.size == 1) &&
                   (clause.has(write) || clause.has(read))
               ? std::optional(Way{clause.has(write) ? Wire::host : Wire::reader, true})
               : std::nullopt;
}

std::optional<Way> by_words(const Clause& clause, bool is_nearest) {
    for (const auto rule : {by_preposition, by_verb, by_noun}) {
        if (const std::optional<Way> way = clause.size == 0 ? std::nullopt : rule(clause)) {
            return way;
        }
    }
    // Further off, I and W are the levels of a logger.
    return is_nearest ? by_loose_verb(clause) : std::nullopt;
}

/// "Host => SL500", "Host <=", or the arrow alone, which has the host on its left.
Way by_arrow(const Clause& left, bool rightwards, const Clause& right) {
    const std::optional<Wire> named = first_of_two(left.party(), right.party());
    const Wire at_left = named.value_or(Wire::host);
    return {rightwards ? at_left : opposite(at_left),
            (!named || (left.party() == Wire::reader && !right.party())) && left.size + right.size != 0};
}

bool ends_clause(const Token& token) {
    const bool is_quote = token.text == "'" || token.text == "\"";
    return token.kind != Kind::number && token.kind != Kind::string && !is_quote && token.text != ".";
}

}  // namespace

Label read_label(std::span<const Token> tokens) {
    Label label;
    Clause clause;   // under way
    Clause nearest;  // the last that has more than fillers
    Clause before_arrow;
    std::size_t digest_at_arrow = 0;
    std::optional<Way> earlier;
    const Token* arrow = nullptr;
    std::size_t first_sign = 0;  // after the last word
    Sense last_word = none;
    const auto end_clause = [&] {
        if (!clause.is_terse(0)) {
            const std::optional<Way> way = by_words(nearest, false);
            earlier = way ? way : earlier;
            nearest = clause;
        }
        label.word_count = clause.size != 0 ? clause.size : label.word_count;
        label.digest = clause.digest != 0 ? 31 * nearest.digest + clause.digest : label.digest;
        clause = {};
    };
    for (const Token& token : tokens) {
        if (token.kind == Kind::word && is_port(token.text)) {
            label.port =
                (token.text.starts_with("tty") && &token != tokens.data() && (&token - 1)->text == "/"
                     ? "/dev/"
                     : "") +
                std::string(token.text);
        } else if (token.kind == Kind::word) {
            add_words(token.text, clause);
            label.has_words = true;
            label.punctuated = false;
            last_word = clause.words().back();
            first_sign = last_word == cast ? first_sign : 0;
        } else if (ends_clause(token)) {
            end_clause();
            label.punctuated = true;
            first_sign = token.kind == Kind::time || first_sign != 0
                             ? first_sign
                             : static_cast<std::uint8_t>(token.text.front());
            if (token.kind == Kind::rightwards || token.kind == Kind::leftwards) {
                arrow = &token;
                digest_at_arrow = nearest.digest;
                // In "Reader - >>" the word is the name of a logger.
                before_arrow =
                    &token != tokens.data() && (&token - 1)->kind == Kind::word ? nearest : Clause{};
            }
        }
    }
    end_clause();

    std::optional<Way> way = by_words(nearest, true);
    way = way ? way : earlier;
    if (!way && arrow != nullptr) {
        way = by_arrow(before_arrow, arrow->kind == Kind::rightwards,
                       nearest.digest == digest_at_arrow ? Clause{} : nearest);
    } else if (!way && nearest.is_terse(1) && nearest.party()) {
        way = Way{*nearest.party(), true};
    }
    if (way) {
        label.wire = way->wire;
        label.tentative = way->tentative;
        label.plain = nearest.is_terse(1) && last_word != unit && last_word != length && !nearest.has(unit);
    }
    label.names_field = nearest.has(field);
    label.may_name_field = nearest.has(request) || nearest.has(reply);
    label.digest =
        31 * (31 * label.digest + first_sign) + static_cast<std::size_t>(label.wire.value_or(Wire::shared));
    return label;
}

}  // namespace rfidwire
