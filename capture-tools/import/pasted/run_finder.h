#pragma once

#include "import/pasted/doubts.h"
#include "import/pasted/label.h"
#include "import/pasted/run.h"

namespace rfidwire {

/// Finds the runs of numbers on the lines of one text, and carries labels and ports over from line to line.
class RunFinder {
public:
    /// Appends the runs of the line that `lexer` has split.
    void find(Lexer& lexer, std::uint64_t number, std::vector<Run>& runs);

    /// Gives a run the wire and port that hold for a line with no label.
    void inherit(Run& run) const;

private:
    using Tokens = std::span<const Token>;

    /// What the runs of a line have shown so far.
    struct Progress {
        std::size_t end = 0;          ///< of the last run, in tokens
        std::size_t label_start = 0;  ///< after the last run that may be a frame
        std::size_t group = 0;
        bool is_directed = false;  ///< its first frame has a direction
        bool goes_on = false;      ///< the next line may continue its last run

        bool is_past_a_frame() const { return label_start != 0; }
    };

    /// Collects the members of the run at the front, and returns how many tokens it takes.
    std::size_t collect(Tokens tokens, Lexer& lexer, Run& run);
    void describe(Run& run, Tokens before, Tokens after, std::span<Number> numbers);
    void follow(const Label& label, bool gives_direction);
    std::size_t group_of(const Label& label, Tokens before, const Progress& line) const;
    void add_run(Lexer& lexer, std::size_t at, Run& run, Progress& line);
    /// A line with no data may be the label of the next.
    void take_heading(Tokens tokens, bool goes_on);

    std::vector<Member> members_;
    std::vector<std::uint8_t> column_bytes_;

    // What a line without a label goes on with.
    Wire wire_ = Wire::shared;
    bool tentative_ = false;
    std::string port_;
    std::size_t group_ = 0;
};

}  // namespace rfidwire
