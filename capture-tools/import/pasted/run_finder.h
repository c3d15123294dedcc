#pragma once

#include "import/pasted/doubts.h"
#include "import/pasted/label.h"
#include "import/pasted/run.h"

namespace rfidwire {

/// Finds the runs of numbers on the lines of one text, and carries labels and ports over from line to line.
class RunFinder {
public:
    /// Appends the runs of the line that `lexer` has split.
    void find(Lexer& lexer, std::uint64_t line, std::vector<Run>& runs);

    /// Gives a run the wire and port that hold for a line with no label.
    void inherit(Run& run) const;

private:
    using Tokens = std::span<const Token>;

    /// Collects the members of the run at the front, and returns how many tokens it takes.
    std::size_t collect(Tokens tokens, Lexer& lexer, Run& run);
    void describe(Run& run, Tokens before, Tokens after, std::span<Number> numbers);
    void direct(Run& run, const Label& label, bool in_sentence);

    std::vector<Member> members_;
    std::vector<std::uint8_t> column_bytes_;

    // What a line without a label goes on with.
    Wire wire_ = Wire::shared;
    bool tentative_ = false;
    std::string port_;
    std::size_t group_ = 0;
};

}  // namespace rfidwire
