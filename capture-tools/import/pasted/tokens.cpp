#include "import/pasted/tokens.h"

#include <glib.h>

#include "common/text.h"
#include "import/clock.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

using Kind = Token::Kind;

struct Sign {
    std::string_view text;
    Kind kind;
};

/// Those that are more than one byte long, the longer first. Arrows of - and = are read apart.
constexpr std::array<Sign, 33> kWideSigns{{
    {"...", Kind::word},         {"…", Kind::word},           {"→", Kind::rightwards},
    {"⇒", Kind::rightwards},     {"»", Kind::rightwards},     {"←", Kind::leftwards},
    {"⇐", Kind::leftwards},      {"«", Kind::leftwards},      {"（", Kind::open},
    {"【", Kind::open},          {"「", Kind::open},          {"）", Kind::close},
    {"】", Kind::close},         {"」", Kind::close},         {"：", Kind::separator},
    {"，", Kind::separator},     {"、", Kind::separator},     {"；", Kind::separator},
    {"　", Kind::separator},     {"–", Kind::separator},      {"‑", Kind::separator},
    {"‘", Kind::separator},      {"’", Kind::separator},      {"“", Kind::separator},
    {"”", Kind::separator},      {"\u2009", Kind::separator}, {"\u202F", Kind::separator},
    {"\u200B", Kind::separator}, {"。", Kind::sign},          {"—", Kind::sign},
    {"•", Kind::sign},           {"◇", Kind::sign},           {"◆", Kind::sign},
}};

constexpr std::array<Kind, 128> kKindOfSign = [] {
    std::array<Kind, 128> kinds{};
    kinds.fill(Kind::sign);
    for (const Sign& signs : {Sign{",;:-|'\"`&+#_*", Kind::separator},
                              {"([{", Kind::open},
                              {")]}", Kind::close},
                              {"?", Kind::word}}) {
        for (const char sign : signs.text) {
            kinds.at(sign) = signs.kind;
        }
    }
    return kinds;
}();

/// Letters of two bytes are Latin, Greek or Cyrillic, and belong to the word. Chinese needs no blank before
/// hex.
bool is_in_word(char letter) {
    const auto byte = static_cast<std::uint8_t>(letter);
    return byte < 0x80 ? g_ascii_isalnum(letter) : byte < 0xC0 || (byte > 0xC2 && byte < 0xE0);
}

const Sign* wide_sign(std::string_view text) {
    const auto* found =
        std::ranges::find_if(kWideSigns, [&](const Sign& sign) { return text.starts_with(sign.text); });
    return found == kWideSigns.end() ? nullptr : found;
}

bool has_escaped_byte(std::string_view text) {
    for (std::size_t at = 0; (at = text.find('\\', at)) < text.size() - 1 && !text.empty(); at += 2) {
        if ((text[at + 1] == 'x' && hex_pair(text.substr(at + 2)) >= 0) ||
            text.substr(at + 1).starts_with("u00") || (text[at + 1] >= '0' && text[at + 1] <= '3')) {
            return true;
        }
    }
    return false;
}

}  // namespace

// Neither a time nor a date may take its digits from bytes that stand beside it.
Lexer::Lexer()
    : stamp_(R"((?<![0-9A-SU-Za-z.])(?<!\b[0-9A-Fa-f]{2}:)(?!\d{1,3} \d\d? \d\d? )(?<time>(?>)" +
             Clock::stamp_pattern() + R"())(?!\d|[A-Fa-f]\b|:[0-9A-Fa-f]{2}\b(?! [0-9A-Fa-f]{2}\b)))"),
      seconds_(
          R"(^[\[(]?\s*\+?(?<time>\d+\.\d+|\d+,\d{4,}(?=[;\t]))(?![.\d]|\s?[A-Za-z]\b(?<![IOs]))|^\[\s*(?<time>\d+,\d+)\])") {
}

std::string_view Lexer::next_time() {
    const std::string_view rest = line_.substr(at_);
    for (std::size_t at = 1; at + 3 < rest.size(); ++at) {
        if ((rest[at] == ':' || rest[at] == '.') && rest[at + 3] == rest[at] &&
            g_ascii_isdigit(rest[at - 1])) {
            return stamp_.match(rest) ? stamp_["time"] : "";
        }
    }
    return "";
}

void Lexer::split(std::string_view line) {
    tokens.clear();
    numbers.clear();
    comment = {};
    line_ = line;
    at_ = chain_end_ = quoted_until_ = 0;
    bracket_closer_ = SIZE_MAX;
    std::string_view time = next_time();
    if (time.empty() && !g_ascii_isalpha(letter_at(0)) && seconds_.match(line)) {
        time = seconds_["time"];
    }
    for (std::uint8_t blanks = 0; at_ < line_.size();) {
        const std::size_t start = at_;
        if (line_[at_] == ' ' || line_[at_] == '\t') {
            blanks = blanks != 0 || line_[at_] == '\t' ? 2 : 1;
            ++at_;
            continue;
        }
        if (starts_comment()) {
            comment = line_.substr(at_);
            return;
        }
        tokens.push_back({.blanks = std::exchange(blanks, 0), .first = numbers.size()});
        if (time.data() == &line_[at_]) {
            tokens.back().kind = Kind::time;
            at_ += time.size();
        } else {
            tokens.back().kind = read_token();
        }
        tokens.back().text = line_.substr(start, at_ - start);
        tokens.back().end = numbers.size();
        if (!time.empty() && time.data() < line_.data() + at_) {
            time = next_time();
        }
    }
}

bool Lexer::starts_comment() const {
    const char letter = line_[at_];
    if (letter != '#' && letter != '/' && letter != ';' && letter != '-') {
        return false;
    }
    const std::string_view rest = line_.substr(at_);
    const bool after_number = !tokens.empty() && tokens.back().kind == Kind::number;
    const bool after_blank = g_ascii_isspace(letter_before());
    const bool before_number = g_ascii_isdigit(letter_at(at_ + 1)) || letter_at(at_ + 1) == '$';
    if (letter == '#') {
        return (after_blank || after_number) && !before_number && !rest.starts_with("#define");
    }
    if (letter == ';') {
        return after_blank && (tokens.empty() || !starts_with_hex_pair(unindented(rest.substr(1))));
    }
    return rest.starts_with("//") ? letter_before() != ':'
                                  : rest.starts_with("-- ") && after_blank && after_number;
}

Token::Kind Lexer::read_token() {
    if (read_string()) {
        return Kind::string;
    }
    if (line_[at_] == 'b' && at_ + 2 < quoted_until_ && (line_[at_ + 1] == '\'' || line_[at_ + 1] == '"')) {
        at_ += 2;
        return Kind::separator;
    }
    return prefix_size() != 0 || is_in_word(line_[at_]) ? read_word() : read_sign();
}

bool Lexer::read_string() {
    const bool as_bytes = line_[at_] == 'b' && !is_in_word(letter_before());
    const char quote = letter_at(at_ + (as_bytes ? 1 : 0));
    std::string_view rest = line_.substr(at_);
    std::string bytes;
    if (quote == '\\' && has_escaped_byte(rest.substr(0, 6))) {
        // With no quotes, a blank or a sign ends it.
        std::string_view word = rest.substr(0, rest.find_first_of(" \t,;)]"));
        rest.remove_prefix(word.size());
        bytes = unescape(word, '\0');
    } else if ((quote == '\'' || quote == '"') && at_ >= quoted_until_ && !is_in_word(letter_before())) {
        const std::string_view quoted = rest = rest.substr(as_bytes ? 2 : 1);
        bytes = unescape(rest, quote);
        const std::string_view body = quoted.substr(0, quoted.size() - rest.size());
        const bool one_letter = bytes.size() == 1 && (quote == '\'' || bytes == "'") &&
                                !is_in_word(rest.empty() ? ' ' : rest.front());
        // A string that holds hex as text, or a literal in its turn, is read as any other text.
        const bool exact =
            has_escaped_byte(body)
                ? body.find(quote == '"' ? "b'\\" : "b\"\\") == std::string_view::npos
                : one_letter || (as_bytes &&
                                 (bytes.size() < 4 ||
                                  bytes.find_first_not_of("0123456789abcdefABCDEF :-") != std::string::npos));
        if (!exact || !body.ends_with(quote)) {
            quoted_until_ = has_escaped_byte(body) && body.ends_with(quote) ? 0 : line_.size() - rest.size();
            return false;
        }
    } else {
        return false;
    }
    at_ = line_.size() - rest.size();
    for (const char byte : bytes) {
        numbers.push_back(Number::exactly(byte));
    }
    // In ['aa', 'bb', '2'] a quoted digit is hex.
    if (bytes.size() == 1 && !as_bytes && quote == '\'' && g_ascii_isxdigit(bytes.front()) &&
        line_[at_ - 3] == quote) {
        numbers.pop_back();
        tokens.back().spelling = *read_number(bytes, numbers);
        numbers.back().in(Notation::source) = static_cast<std::uint8_t>(bytes.front());
    } else {
        tokens.back().spelling = {.marked = true, .digits = 2 * bytes.size()};
    }
    return true;
}

std::size_t Lexer::prefix_size() const {
    const char letter = line_[at_];
    const char next = letter_at(at_ + 1);
    if (letter == '-') {
        return next > '0' && next <= '9' &&
                       std::string_view(" \t,;:=([{").find(letter_before()) != std::string_view::npos
                   ? 1
                   : 0;
    }
    if (letter == '1') {
        return next == '6' && letter_at(at_ + 2) == '#' ? 3 : 0;
    }
    return ((letter == '$' || letter == '%') && g_ascii_isxdigit(next)) ||
                   (letter == '&' && (next == 'H' || next == 'h' || next == 'O'))
               ? 1
               : 0;
}

/// Where a date, an address, a version or a short time ends that starts with the present word; else 0.
std::size_t Lexer::compound_end(std::size_t word_end) {
    const char joint = letter_at(word_end);
    if ((joint != '.' && joint != ':' && joint != '-' && joint != '/') || at_ < chain_end_) {
        return 0;
    }
    std::size_t end = at_;
    std::size_t parts = 0;
    bool all_pairs = true;
    bool all_digits = true;
    bool has_year = false;
    for (; parts == 0 || (letter_at(end) == joint && g_ascii_isxdigit(letter_at(end + 1))); ++parts) {
        const std::size_t start = end += parts == 0 ? 0 : 1;
        for (; g_ascii_isalnum(letter_at(end)); ++end) {
            all_digits = all_digits && g_ascii_isdigit(line_[end]);
        }
        all_pairs = all_pairs && end - start == 2 && hex_pair(line_.substr(start)) >= 0;
        has_year = has_year || end - start == 4;
    }
    const bool is_compound =
        joint == '.'   ? parts > 1 && (all_pairs ? all_digits && parts < 5 : all_digits || line_[at_] == 'v')
        : joint == ':' ? parts == 2 && all_digits && end - word_end == 3 && word_end - at_ <= 2
                       : parts == 3 && all_digits && (has_year || joint == '/');
    // Also so that no chain is walked twice.
    chain_end_ = is_compound ? 0 : end;
    return is_compound ? end : 0;
}

Token::Kind Lexer::read_word() {
    const std::size_t start = at_;
    std::size_t end = at_ + prefix_size();
    while (is_in_word(letter_at(end)) || (letter_at(end) == '_' && hex_pair(line_.substr(start)) < 0)) {
        // 0xAA0xBB is two numbers.
        if (++end > start + 2 && letter_at(end) == '0' && letter_at(end + 1) == 'x' &&
            line_[start + 1] == 'x') {
            break;
        }
    }
    if (const std::size_t compound = compound_end(end)) {
        for (at_ = compound; letter_at(at_) == '.' && g_ascii_isdigit(letter_at(at_ + 1));) {
            for (++at_; g_ascii_isdigit(letter_at(at_)); ++at_) {
            }
        }
        return Kind::word;
    }
    at_ = end;
    // b[0] and add(1) are source code.
    if (g_ascii_isalpha(line_[start]) && end - start != 2 && end - start < 5 &&
        (letter_at(end) == '[' || letter_at(end) == '(')) {
        return Kind::word;
    }
    const std::optional<Spelling> spelling = read_number(line_.substr(start, end - start), numbers);
    tokens.back().spelling = spelling.value_or(Spelling{});
    return spelling ? Kind::number : Kind::word;
}

Token::Kind Lexer::read_sign() {
    const std::string_view rest = line_.substr(at_);
    const char letter = rest.front();
    if (rest.starts_with("/*")) {
        at_ += std::min(rest.find("*/", 2), rest.size() - 2) + 2;
        return Kind::separator;
    }
    if (const Sign* sign = letter == '.' || (letter & 0x80) != 0 ? wide_sign(rest) : nullptr) {
        at_ += sign->text.size();
        return sign->kind;
    }
    if ((letter & 0x80) != 0) {
        do {
            at_ = std::min(at_ + g_utf8_skip[static_cast<std::uint8_t>(line_[at_])], line_.size());
        } while (static_cast<std::uint8_t>(letter_at(at_)) >= 0xE0 &&
                 wide_sign(line_.substr(at_)) == nullptr);
        return Kind::word;
    }
    if (letter == '<') {
        // <Buffer aa bb> and <AA BB> are brackets.
        const std::size_t closer = rest.find_first_of("<>", 1);
        if (is_in_word(letter_at(at_ + 1)) && closer != std::string_view::npos && rest[closer] == '>' &&
            is_in_word(rest[closer - 1])) {
            ++at_;
            bracket_closer_ = at_ + closer - 1;
            return Kind::open;
        }
        at_ += std::min(rest.find_first_not_of("<-="), rest.size());
        return Kind::leftwards;
    }
    if (letter == '>' && at_ == bracket_closer_) {
        ++at_;
        return Kind::close;
    }
    const std::size_t shaft = std::min(rest.find_first_not_of("-="), rest.size());
    if (letter_at(at_ + shaft) == '>') {
        at_ += std::min(rest.find_first_not_of('>', shaft), rest.size());
        return Kind::rightwards;
    }
    at_ += shaft > 2 ? shaft : 1;
    return letter == '.' && at_ < chain_end_ ? Kind::separator
           : shaft > 2                       ? Kind::sign
                                             : kKindOfSign.at(letter);
}

}  // namespace rfidwire
