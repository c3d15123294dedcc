#include "protocol/dialogue/choice.h"

#include <functional>

namespace rfidwire {
namespace {

template <auto Grade>
bool has_more(const Reading& one, const Reading& other) {
    return std::invoke(Grade, one) > std::invoke(Grade, other);
}

/// The steps are those of Fit: unknown, misfit, odd, open, exact.
template <int Steps>
bool fits_better_by(const Reading& one, const Reading& other) {
    return static_cast<int>(one.fit()) - static_cast<int>(other.fit()) >= Steps;
}

bool is_owed_by_its_sender(const Reading& reading) {
    return reading.is_due && reading.in_role;
}

std::size_t start_size(const Reading& reading) {
    return reading.shape->start.size();
}

bool reads_as_request(const Reading& reading) {
    return reading.shape->direction == Direction::request;
}

// The more a reading's own bytes speak for it, the more it takes from the line's history to overrule them.
constexpr auto kReadingCriteria = std::to_array<Criterion>({
    {"is less damaged", has_more<&Reading::integrity>},
    {"fits its layout far better", fits_better_by<3>},
    {"is the reply that its sender owes", has_more<is_owed_by_its_sender>},
    {"suits the line's family", has_more<&Reading::suits_line>},
    {"goes the way that its sender's frames go", has_more<&Reading::in_role>},
    {"fits its layout clearly better", fits_better_by<2>},
    {"has hints for its direction", has_more<&Reading::direction_hints>},
    {"answers an open request", has_more<&Reading::is_due>},
    {"has the longer start", has_more<start_size>},
    {"fits its layout better", fits_better_by<1>},
    {"is a request, as the first frame of an exchange is", has_more<reads_as_request>},
});

}  // namespace

Criteria reading_criteria() {
    return kReadingCriteria;
}

void Choice::consider(Reading reading) {
    if (!best_) {
        best_ = reading;
        return;
    }
    for (const Criterion& criterion : criteria_) {
        if (criterion.prefers(reading, *best_)) {
            std::swap(*best_, reading);
            break;
        }
        if (criterion.prefers(*best_, reading)) {
            break;
        }
    }
    note_rival(*best_, reading);
}

void Choice::note_rival(Reading& winner, const Reading& loser) const {
    if (loser.integrity != winner.integrity || loser.wire_size != winner.wire_size) {
        return;
    }
    const bool plausible = loser.fit() >= Fit::open || loser.fit() >= winner.fit();
    if (loser.family == winner.family) {
        const bool turned = loser.shape->direction != winner.shape->direction &&
                            loser.direction_hints >= winner.direction_hints;
        winner.either_direction =
            winner.either_direction || (turned && (plausible || loser.meaning.request != nullptr));
        if (winner.rival_family == nullptr) {
            winner.rival_family = loser.rival_family;
            winner.rival_command = loser.rival_command;
        }
    } else if (!(winner.family == likely_family_ && winner.fit() >= Fit::open) &&
               (plausible || (winner.fit() < Fit::exact && loser.fit() > Fit::unknown))) {
        const Command* command = loser.meaning.message.command;
        const Command* own = winner.meaning.message.command;
        winner.rival_family = loser.family;
        winner.rival_command =
            command != nullptr && own != nullptr && command->code == own->code ? command : nullptr;
    }
}

}  // namespace rfidwire
