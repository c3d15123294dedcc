#pragma once

#include <span>

#include "import/log_reader.h"
#include "import/pasted/run.h"
#include "import/pasted/tokens.h"

namespace rfidwire {

/// The times in a pasted text. One holds for its line, and for the lines below it until the next.
class Stamps {
public:
    /// Takes the time of the present line, if it has one.
    void read(std::span<const Token> tokens, bool may_be_data, Log& log);
    std::optional<Time> time() const { return time_; }

    /// Takes the times from judged runs if none stands among the data: the date of a mail is not that of its
    /// frames.
    void settle(std::span<Run> runs);

private:
    std::optional<Time> time_;
    std::vector<std::uint64_t> lines_;  ///< with a time, since the last settle()
    bool times_the_data_ = false;
};

}  // namespace rfidwire
