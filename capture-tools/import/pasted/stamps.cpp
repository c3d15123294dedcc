#include "import/pasted/stamps.h"

#include <algorithm>

namespace rfidwire {

void Stamps::read(std::span<const Token> tokens, bool may_be_data, Log& log) {
    constexpr std::size_t kLongestSectionNumber = 5;
    const auto stamp = std::ranges::find(tokens, Token::Kind::time, &Token::kind);
    // "4.1 Select" is a heading.
    if (stamp == tokens.end() ||
        (!may_be_data && stamp == tokens.begin() && stamp->text.size() <= kLongestSectionNumber)) {
        return;
    }
    // Only where a log has its time is one that cannot be read an error.
    const bool is_prefix = may_be_data && stamp - tokens.begin() < 2;
    if (const std::optional<Time> time = is_prefix ? log.time_of(stamp->text) : log.clock.read(stamp->text)) {
        time_ = time;
        lines_.push_back(log.line);
    }
}

void Stamps::settle(std::span<Run> runs) {
    const auto is_data = [](const Run& run) { return run.bytes.has_value(); };
    const auto first = std::ranges::find_if(runs, is_data);
    if (!times_the_data_ && first != runs.end()) {
        const std::uint64_t last = std::ranges::find_if(runs.rbegin(), runs.rend(), is_data)->line;
        const std::uint64_t from = first->line - (first->line == last ? 1 : 0);
        times_the_data_ =
            std::ranges::any_of(lines_, [&](std::uint64_t line) { return line >= from && line <= last; });
    }
    const auto timed = std::ranges::find_if(runs, [&](const Run& run) { return run.time && is_data(run); });
    const std::optional<Time> start = timed == runs.end() ? std::nullopt : timed->time;
    for (Run& run : runs) {
        run.time = !times_the_data_ ? std::nullopt : run.time ? run.time : start;
    }
    lines_.clear();
}

}  // namespace rfidwire
