#pragma once

#include "protocol/dialogue/reading.h"

namespace rfidwire {

/// One reason for which a reading of some bytes is better than another.
struct Criterion {
    const char* name;
    bool (*prefers)(const Reading& one, const Reading& other);
};
using Criteria = std::span<const Criterion>;

/// In the order in which they are asked. The first that tells two readings apart decides.
Criteria reading_criteria();

/// Keeps the best of the readings of one place, with a note of any that is about as good.
class Choice {
public:
    /// `likely_family` may be null.
    Choice(Criteria criteria, const Family* likely_family)
        : criteria_(criteria), likely_family_(likely_family) {}

    /// Where no criterion decides, the earlier stays.
    void consider(Reading reading);

    const std::optional<Reading>& best() const { return best_; }

private:
    void note_rival(Reading& winner, const Reading& loser) const;

    Criteria criteria_;
    const Family* likely_family_;
    std::optional<Reading> best_;
};

}  // namespace rfidwire
