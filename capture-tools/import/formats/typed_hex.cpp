// Hex as people type it or paste it: [time] [marker] bytes [comment].
#include <algorithm>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"
#include "import/typed_bytes.h"
#include "import/vocabulary.h"
#include "import/wires.h"
#include "protocol/probe.h"

namespace rfidwire {
namespace {

/// The first of `words` that names a wire.
std::optional<Wire> wire_in(std::string_view words) {
    while (!words.empty()) {
        const std::string_view word = words.substr(0, words.find(' '));
        if (const std::optional<Wire> wire = wire_named(word)) {
            return wire;
        }
        words.remove_prefix(std::min(word.size() + 1, words.size()));
    }
    return std::nullopt;
}

bool is_party(std::string_view word) {
    constexpr std::array<std::string_view, 5> kParties{"host", "pc", "reader", "mcu", "module"};
    return std::ranges::count(kParties, lower_case(word)) != 0;
}

class TypedHexReader : public LogReader {
public:
    bool recognises(std::string_view line) override {
        const Parts parts = take_apart(line);
        if (parts.wire) {
            return is_data(parts) || is_damaged(parts);
        }
        const Typed& typed = parts.typed;
        return typed.unmistakable ? is_data(parts) || typed.bytes.size() >= 3
                                  : probe(typed.bytes, kAllFamilies) == Likeness::ours;
    }

    void read(const TextLine& line, Log& log) override {
        if (grouped_dump_.match(line.text)) {
            throw log.error(
                "this dump groups its bytes, in an order that is not known; make it again with hexdump -Cv");
        }
        Parts parts = take_apart(line.text);
        wire_ = parts.wire.value_or(wire_);
        if (parts.wire && !parts.plain && port_name_.match(line.text)) {
            port_ = port_name_["port"];
        }
        if (!parts.time.empty()) {
            time_ = log.time_of(parts.time);
        }
        if (is_title(parts)) {
            log.notice("a date or a number by itself is taken for a title, and skipped");
            ++log.skipped_lines;
        } else if (is_data(parts)) {
            if (!parts.wire && !parts.label.empty()) {
                log.notice(fmt::format("\"{}\" names no direction, so the line is skipped; TX: and RX: do",
                                       parts.label));
                ++log.skipped_lines;
                return;
            }
            if (parts.hides_bytes) {
                throw log.error("the hex in brackets may be data or a comment; remove the brackets, or it");
            }
            unspaced_ = parts.typed.words == 1;
            log.chunks.push_back({port_, wire_, "", time_, std::move(parts.typed.bytes)});
        } else if (is_damaged(parts)) {
            const std::string_view rest = parts.typed.rest;
            throw log.error(
                fmt::format("\"{}\" is not hex in whole bytes; mend it, or start a comment with #",
                            rest.substr(0, std::min<std::size_t>(rest.find(' '), 40))));
        } else if (!parts.typed.rest.empty()) {
            if (holds_hex_pairs(parts.typed.rest, 4)) {
                log.notice("hex in the middle of other text is skipped; put it on a line of its own");
            }
            ++log.skipped_lines;
        }
    }

private:
    struct Parts {
        std::string_view time;
        std::string_view label;
        std::optional<Wire> wire;
        Typed typed;
        bool interrupted = false;
        bool hides_bytes = false;
        bool plain = false;  ///< nothing but a time, a marker word and pairs of digits
    };

    /// Digits alone can be hex, but hardly these.
    bool is_title(const Parts& parts) {
        const Typed& typed = parts.typed;
        const bool lone_number =
            typed.words == 1 && typed.bytes.size() >= 2 && typed.bytes.size() <= 4 && !unspaced_;
        return !parts.wire && !typed.unmistakable && !holds_hex_pairs(typed.rest, 3) &&
               (lone_number || date_.match(spaced_));
    }

    /// Words after the bytes, and not a typing error or more bytes.
    bool is_remark(std::string_view rest) {
        const bool frame_after_arrow = rest.starts_with("<-") && read_bytes(rest.substr(2)).bytes.size() >= 3;
        return prose_.match(rest) && !holds_hex_pairs(rest, 3) && !frame_after_arrow;
    }

    /// Bytes alone, or enough of them before some words.
    bool is_data(const Parts& parts) {
        const Typed& typed = parts.typed;
        const bool enough = typed.bytes.size() >= 3 || (parts.wire && !typed.bytes.empty());
        return !typed.bytes.empty() &&
               (typed.rest.empty() || (enough && !parts.interrupted && is_remark(typed.rest)));
    }

    bool is_damaged(const Parts& parts) {
        const Typed& typed = parts.typed;
        return !typed.rest.empty() &&
               (typed.bytes.size() >= (parts.wire ? 1 : 3) || near_hex_.match(typed.rest) ||
                ((parts.wire || !typed.bytes.empty()) && holds_hex_pairs(typed.rest, 3)));
    }

    std::optional<Wire> wire_of_arrow() const {
        const std::string_view left = trimmed(marker_["left"]);
        const bool rightwards = marker_.has("right_arrow");
        const auto sender = [&](Wire at_left) { return rightwards ? at_left : opposite(at_left); };
        // "TX <" and "RX >" mean what the word says; "Host <=" means what the arrow says.
        if (const std::optional<Wire> wire = wire_in(left)) {
            return is_party(left) ? sender(*wire) : *wire;
        }
        if (const std::optional<Wire> wire = wire_in(marker_["right"])) {
            return is_party(marker_["right"]) ? sender(opposite(*wire)) : *wire;
        }
        return sender(left.empty() ? Wire::host : Wire::reader);
    }

    /// Long logs are written by programs, and need none of the care that take_apart() goes on to.
    bool read_plain(std::string_view text, Parts& parts) {
        parts.wire = plain_.match(text) ? wire_named(plain_["word"]) : std::nullopt;
        parts.plain = parts.wire.has_value();
        if (!parts.plain) {
            return false;
        }
        const std::string_view hex = trimmed(plain_["hex"]);
        parts.typed.bytes.reserve(hex.size() / 2);
        parts.typed.words = 1;
        for (std::size_t at = 0; at < hex.size(); at += 2) {
            if (hex[at] == ' ') {
                ++parts.typed.words;
                ++at;
            }
            parts.typed.bytes.push_back(static_cast<std::uint8_t>(hex_pair(hex.substr(at))));
        }
        return true;
    }

    Parts take_apart(std::string_view text) {
        Parts parts;
        if (read_plain(text, parts)) {
            return parts;
        }
        if (time_prefix_.match(text)) {
            parts.time = time_prefix_["time"];
            text = time_prefix_["rest"];
        }
        if (!parts.time.empty() && read_plain(text, parts)) {
            return parts;
        }
        const std::string line = with_literal_as_hex(text);
        const Uncommented uncommented = without_comments(line);
        spaced_ = uncommented.text;
        std::ranges::replace(spaced_, ';', ' ');
        parts.typed = read_bytes(spaced_);
        parts.interrupted = uncommented.interrupted;
        parts.hides_bytes = uncommented.hides_bytes;
        if (bracketed_marker_.match(line)) {
            parts.wire = wire_named(bracketed_marker_["word"]);
        }
        if (!parts.typed.rest.empty()) {
            read_marker(parts);
        }
        if ((!parts.wire || parts.typed.bytes.empty()) && !parts.typed.rest.empty()) {
            find_marker_after_prefix(parts);
        }
        return parts;
    }

    /// Python prints some bytes as letters: b'\x00F'.
    std::string with_literal_as_hex(std::string_view text) {
        if (!literal_.match(text)) {
            return std::string(text);
        }
        std::string_view rest = literal_["body"];
        const std::string bytes = unescape(rest, literal_["quote"].front());
        return fmt::format("{}0x{} {}", literal_["head"], to_hex(as_bytes(bytes)),
                           rest.substr(rest.starts_with(')') ? 1 : 0));
    }

    /// For the lines of a program's own log, such as "DEBUG:reader:TX[5]: AA BB 02 10 12".
    void find_marker_after_prefix(Parts& parts) {
        if (late_marker_.match(spaced_) && !holds_hex_pairs(late_marker_["prefix"], 3)) {
            parts.wire = wire_named(late_marker_["word"]);
            parts.typed = read_bytes(late_marker_["rest"]);
        }
    }

    void read_marker(Parts& parts) {
        // Bytes before an arrow are no name.
        if (parts.typed.bytes.size() >= 2 || !marker_.match(spaced_)) {
            return;
        }
        const bool arrow = marker_.has("right_arrow") || marker_.has("left_arrow");
        const std::string_view label = marker_["label"];
        const std::optional<Wire> wire = arrow ? wire_of_arrow() : wire_in(label);
        const Typed after = read_bytes(marker_["rest"]);
        const bool is_heading = after.rest.empty() && (arrow || marker_.has("colon"));
        // Prose can start with "Read" or hold an arrow.
        if (marker_.has("assignment") ||
            (wire ? !after.bytes.empty() || is_heading || near_hex_.match(after.rest) ||
                        holds_hex_pairs(after.rest, 3)
                  : marker_.has("colon"))) {
            parts.label = marker_.has("assignment") ? "" : label;
            parts.wire = wire;
            parts.typed = after;
        }
    }

    Pattern time_prefix_{
        R"(^\s*[\[(]?\s*(?<time>)" + Clock::stamp_pattern() +
        R"(|\d+\.\d+)(?!:?[0-9A-Fa-f])\s*[\])]?(?::|\s-)?(?:\s+|(?=[<>\[A-Z])|$)(?<rest>.*)$)"};
    Pattern plain_{R"(^(?<word>[A-Za-z]++): (?<hex>(?:[0-9A-F]{2} ?)++|(?:[0-9a-f]{2} ?)++)$)"};
    Pattern marker_{
        R"(^(?:(?<left>[A-Za-z][\w ]{0,30}?)?\s*(?:(?<right_arrow>[-=]*>+|⇒|→)|(?<left_arrow><+[-=]*|⇐|←)))"
        R"((?:\s*(?<right>[A-Za-z]\w+)\s*:(?![0-9A-Fa-f]{2}:)|:)?)"
        R"(|(?<assignment>(?<label>[\w *]{1,60})(?:\[\w*\])?\s*=))"
        R"(|\[?(?<label>[^\s\d:\[\]][^:\[\]]{0,30}?)\]?\s*(?<colon>:|：))"
        R"(|\[?(?<label>[A-Za-z]{1,8})(?:\]|\s))(?<rest>.*)$)"};
    Pattern bracketed_marker_{R"(^\s*\((?<word>[A-Za-z]+)\))"};
    Pattern late_marker_{
        R"(^(?<prefix>.{0,200}?)\b(?<word>[TR]X|[tr]x)\b\s*(?:\[\d+\]\s*)?[\]:,=<>|*\s-]+(?<rest>(?:0x|\\x)?[0-9A-Fa-f]{2}[0-9A-Fa-f\s,:\\x]{4}.*)$)"};
    Pattern port_name_{R"(^[^#]{0,100}?(?<port>\bCOM\d+|(?:/dev/|\b)tty[A-Z]+\d+)\b[^#]{0,30}?[:<>])"};
    Pattern literal_{
        R"(^(?<head>[^#'"]{0,200}?)(?:bytearray\()?\bb(?<quote>['"])(?<body>(?=.{0,200}\\x).*['"].*)$)"};
    Pattern date_{R"(^(?:\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4})(?![\w-]))"};
    Pattern grouped_dump_{R"(^0{6,8}:?\s+[0-9a-f]{4,8}(?:\s|$))"};
    // Two letters are more often a mistyped or masked byte than a word.
    Pattern prose_{R"((?i)^(?:(?!x+\b)(?:[a-z]{3,}|ok|no|to|is|in|on|of|or|at|it|as|by|if|so|id)(?![\w\\]))"
                   R"(|\d+ +(?:[a-z]{4,}|[muµ]?s|sec)\b|[^\x00-\x7F]|<-|\.$))"};
    Pattern near_hex_{R"(^(?:0[xX]|\\x|[0-9A-Fa-f]{7,}|(?=\w{8})(?:[0-9A-Fa-f]{2}){2}\w*\d))"};
    std::string spaced_;
    std::string port_;
    bool unspaced_ = false;  ///< the last line of data was one word
    Wire wire_ = Wire::shared;
    std::optional<Time> time_;
};

}  // namespace

std::unique_ptr<LogReader> make_typed_hex_reader() {
    return std::make_unique<TypedHexReader>();
}

}  // namespace rfidwire
