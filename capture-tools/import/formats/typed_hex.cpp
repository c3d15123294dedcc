// Hex as people type it or paste it: [time] [marker] bytes [comment].
#include <glib.h>

#include <algorithm>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

constexpr std::string_view kSeparators = " \t,:-{}[]'\"`|";

struct Typed {
    std::vector<std::uint8_t> bytes;
    std::string_view rest;      ///< from the first word that is not hex
    bool unmistakable = false;  ///< it has a hex letter or a prefix, so it is no list of decimal numbers
};

bool has_any(std::string_view text, char from, char to) {
    return std::ranges::any_of(text, [&](char letter) { return letter >= from && letter <= to; });
}

/// One word: AA, AABB, 0xAA, 0xA, $AA, AAh, or \xaa\xbb.
bool read_word(std::string_view word, Typed& typed) {
    const std::size_t start = typed.bytes.size();
    const bool prefixed = word.starts_with("0x") || word.starts_with("0X") || word.starts_with('$');
    std::string_view digits = word.substr(!prefixed ? 0 : word.front() == '$' ? 1 : 2);
    if (digits.size() == 3 && (digits.back() == 'h' || digits.back() == 'H')) {
        digits.remove_suffix(1);
    }
    if (prefixed && digits.size() == 1 && g_ascii_isxdigit(digits.front())) {
        typed.bytes.push_back(static_cast<std::uint8_t>(g_ascii_xdigit_value(digits.front())));
        digits = {};
    }
    const bool escaped = digits.starts_with("\\x");
    while (!digits.empty()) {
        const int byte =
            escaped && !digits.starts_with("\\x") ? -1 : hex_pair(digits.substr(escaped ? 2 : 0));
        if (byte < 0) {
            typed.bytes.resize(start);
            return false;
        }
        typed.bytes.push_back(static_cast<std::uint8_t>(byte));
        digits.remove_prefix(escaped ? 4 : 2);
    }
    typed.unmistakable = typed.unmistakable || prefixed || escaped ||
                         word.find_first_not_of("0123456789") != std::string_view::npos;
    return typed.bytes.size() > start;
}

Typed read_bytes(std::string_view text) {
    Typed typed;
    bool upper_case = false;
    bool lower = false;
    for (typed.rest = text;;) {
        const std::size_t start = std::min(typed.rest.find_first_not_of(kSeparators), typed.rest.size());
        const bool after_gap = start > 1 || typed.rest.starts_with('\t');
        if (after_gap && !typed.bytes.empty() &&
            is_text_column(typed.rest, typed.bytes.data(), typed.bytes.size())) {
            typed.rest = {};
            return typed;
        }
        typed.rest.remove_prefix(start);
        if (typed.rest.starts_with("b'") || typed.rest.starts_with("b\"")) {
            typed.rest.remove_prefix(2);
        }
        const std::string_view word = typed.rest.substr(0, typed.rest.find_first_of(kSeparators));
        // After hex in capitals, "add" and "face" are words.
        const bool is_prose = upper_case && !lower && has_any(word, 'a', 'f') && !has_any(word, '0', '9') &&
                              word.front() != '\\';
        if (word.empty() || is_prose || !read_word(word, typed)) {
            return typed;
        }
        upper_case = upper_case || has_any(word, 'A', 'F');
        lower = lower || has_any(word, 'a', 'f');
        typed.rest.remove_prefix(word.size());
    }
}

std::string_view without_comment(std::string_view text) {
    std::size_t end = text.find_first_of("#(");
    for (const std::string_view opener : {"//", "/*", " -- "}) {
        end = std::min(end, text.find(opener));
    }
    // A semicolon between bytes is a separator, as a spreadsheet writes it.
    const std::size_t semicolon = text.find(';');
    if (semicolon < end && (semicolon == 0 || text[semicolon - 1] == ' ' ||
                            !read_bytes(text.substr(semicolon + 1, 2)).rest.empty())) {
        end = semicolon;
    }
    return trimmed(text.substr(0, end));
}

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

Wire opposite(Wire wire) {
    return wire == Wire::host ? Wire::reader : Wire::host;
}

class TypedHexReader : public LogReader {
public:
    bool recognises(std::string_view line) override {
        const Parts parts = take_apart(line);
        return parts.wire ? is_data(parts) || is_damaged(parts)
                          : parts.typed.unmistakable && (is_data(parts) || parts.typed.bytes.size() >= 3);
    }

    void read(const TextLine& line, Log& log) override {
        Parts parts = take_apart(line.text);
        wire_ = parts.wire.value_or(wire_);
        if (!parts.time.empty()) {
            time_ = log.time_of(parts.time);
        }
        if (is_data(parts)) {
            if (!parts.wire && !parts.label.empty()) {
                log.notice(fmt::format("\"{}\" names no direction, so the line is skipped; TX: and RX: do",
                                       parts.label));
                ++log.skipped_lines;
                return;
            }
            log.chunks.push_back({"", wire_, "", time_, std::move(parts.typed.bytes)});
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
    };

    /// Bytes alone, or enough of them before some words.
    bool is_data(const Parts& parts) {
        const Typed& typed = parts.typed;
        const bool enough = typed.bytes.size() >= 3 || (parts.wire && !typed.bytes.empty());
        return !typed.bytes.empty() && (typed.rest.empty() || (enough && prose_.match(typed.rest) &&
                                                               !holds_hex_pairs(typed.rest, 3)));
    }

    bool is_damaged(const Parts& parts) {
        const Typed& typed = parts.typed;
        return !typed.rest.empty() &&
               (typed.bytes.size() >= (parts.wire ? 1 : 3) || near_hex_.match(typed.rest) ||
                ((parts.wire || !typed.bytes.empty()) && holds_hex_pairs(typed.rest, 3)));
    }

    std::optional<Wire> wire_of_arrow() const {
        const std::string_view left = trimmed(marker_["left"]);
        const std::string name = lower_case(left);
        const bool rightwards = marker_.has("right_arrow");
        const auto sender = [&](Wire at_left) { return rightwards ? at_left : opposite(at_left); };
        // "TX <" and "RX >" mean what the word says; "Host <=" means what the arrow says.
        const bool is_party =
            name == "host" || name == "pc" || name == "reader" || name == "mcu" || name == "module";
        if (const std::optional<Wire> wire = wire_in(left)) {
            return is_party ? sender(*wire) : *wire;
        }
        if (const std::optional<Wire> wire = wire_in(marker_["right"])) {
            return sender(opposite(*wire));
        }
        return sender(left.empty() ? Wire::host : Wire::reader);
    }

    Parts take_apart(std::string_view text) {
        Parts parts;
        if (time_prefix_.match(text)) {
            parts.time = time_prefix_["time"];
            text = time_prefix_["rest"];
        }
        text = without_comment(text);
        spaced_.assign(text);
        std::ranges::replace(spaced_, ';', ' ');
        parts.typed = read_bytes(spaced_);
        if (parts.typed.rest.empty() || !marker_.match(spaced_)) {
            return parts;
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
                  : marker_.has("colon") && parts.typed.bytes.size() < 3)) {
            return {parts.time, marker_.has("assignment") ? "" : label, wire, after};
        }
        return parts;
    }

    Pattern time_prefix_{
        R"(^\s*[\[(]?\s*(?<time>)" + Clock::stamp_pattern() +
        R"(|\d+\.\d+)(?!:?[0-9A-Fa-f])\s*[\])]?(?::|\s-)?(?:\s+|(?=[<>\[A-Z])|$)(?<rest>.*)$)"};
    Pattern marker_{
        R"(^(?:(?<left>[A-Za-z][\w ]{0,30}?)?\s*(?:(?<right_arrow>[-=]*>+|⇒|→)|(?<left_arrow><+[-=]*|⇐|←)))"
        R"((?:\s*(?<right>[A-Za-z]\w+)\s*:(?![0-9A-Fa-f]{2}:)|:)?)"
        R"(|(?<assignment>(?<label>[\w *]{1,60})(?:\[\w*\])?\s*=))"
        R"(|\[?(?<label>[^\s\d:\[\]][^:\[\]]{0,30}?)\]?\s*(?<colon>:|：))"
        R"(|\[?(?<label>[A-Za-z]{1,8})(?:\]|\s))(?<rest>.*)$)"};
    Pattern prose_{R"(^(?:[A-Za-z]{2,}(?![\w\\])|[^\x00-\x7F]|<-|\.$))"};
    Pattern near_hex_{R"(^(?:0[xX]|\\x|[0-9A-Fa-f]{7,}|(?=\w{8})(?:[0-9A-Fa-f]{2}){2}\w*\d))"};
    std::string spaced_;
    Wire wire_ = Wire::shared;
    std::optional<Time> time_;
};

}  // namespace

std::unique_ptr<LogReader> make_typed_hex_reader() {
    return std::make_unique<TypedHexReader>();
}

}  // namespace rfidwire
