#pragma once

#include "import/pasted/numbers.h"
#include "import/pattern.h"

namespace rfidwire {

struct Token {
    enum class Kind : std::uint8_t {
        number,
        string,  ///< a literal that gives bytes exactly, such as b'\xaa\xbbF'
        word,
        time,
        rightwards,  ///< an arrow
        leftwards,
        open,  ///< a bracket
        close,
        separator,  ///< a sign that may stand between bytes
        sign,
    };

    Kind kind = Kind::sign;
    std::uint8_t blanks = 0;  ///< before it; 2 stands for any more, and for a tab
    std::string_view text{};
    // For numbers and strings:
    std::size_t first = 0;  ///< in Lexer::numbers
    std::size_t end = 0;
    Spelling spelling{};
};

/// Splits a line of free text into times, words, numbers and signs.
class Lexer {
public:
    Lexer();

    /// The results point into `line`.
    void split(std::string_view line);

    /// The line from this token on, as it is written.
    std::string_view rest_from(const Token& token) const {
        return line_.substr(token.text.data() - line_.data());
    }

    std::vector<Token> tokens;
    std::vector<Number> numbers;
    std::string_view comment;  ///< to the end of the line; it has no tokens

private:
    Token::Kind read_token();
    Token::Kind read_word();
    Token::Kind read_sign();
    bool read_string();
    bool starts_comment() const;
    std::size_t prefix_size() const;
    std::size_t compound_end(std::size_t word_end);
    std::string_view next_time();
    char letter_at(std::size_t at) const { return at < line_.size() ? line_[at] : '\0'; }
    char letter_before() const { return at_ == 0 ? ' ' : line_[at_ - 1]; }

    Pattern stamp_;
    Pattern seconds_;
    std::string_view line_;
    std::size_t at_ = 0;
    std::size_t chain_end_ = 0;       ///< up to here runs a chain of bytes joined by dots, colons or dashes
    std::size_t bracket_closer_ = 0;  ///< the > of an open <
    std::size_t quoted_until_ = 0;    ///< up to here runs a quotation that is no string of bytes
};

}  // namespace rfidwire
