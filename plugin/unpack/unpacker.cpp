#include "unpack/unpacker.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace rfidwire {
namespace {

using Standing = Unpacker::Standing;

// The longest frame with each byte stuffed or doubled.
constexpr std::size_t kLongestWait = 2048;

Standing after_loss(Standing standing, bool by_proof) {
    const auto next = static_cast<Standing>(static_cast<int>(standing) + 1);
    return std::clamp(next, by_proof ? Standing::refuted : Standing::doubted, Standing::dropped);
}

bool same_kind(const Stage& one, const Stage& other) {
    return one.index() == other.index();
}

/// True if `out` lacks only the last byte of `other`, which may be the first half of an escape.
bool lags(const Unpacked& out, const Unpacked& other) {
    return out.unfinished && !out.malformed && out.bytes.size() + 1 == other.bytes.size() &&
           std::equal(out.bytes.begin(), out.bytes.end(), other.bytes.begin());
}

void drop_front(Unpacked& out, std::size_t size) {
    out.bytes.erase(out.bytes.begin(), out.bytes.begin() + static_cast<std::ptrdiff_t>(size));
    out.earlier -= std::min(out.earlier, size);
    out.offset.reset();
}

}  // namespace

void Unpacker::offer(const Stage& stage, Standing standing) {
    candidates_.reserve(3);
    candidates_.push_back({stage, stage, standing});
}

void Unpacker::follow(const Unpacker& other) {
    if (has_evidence_ || !other.has_evidence_ || same_kind(favourite(), other.favourite())) {
        return;
    }
    std::stable_partition(candidates_.begin(), candidates_.end(),
                          [&](const Candidate& own) { return same_kind(own.stage, other.favourite()); });
    for (Candidate& candidate : candidates_) {
        candidate.standing = Standing::open;
    }
}

void Unpacker::restart() {
    for (Candidate& candidate : candidates_) {
        candidate = {candidate.initial, candidate.initial, candidate.standing};
    }
}

Delivery Unpacker::take(Bytes payload, Bytes held, FamilySet families) {
    for (Candidate& candidate : candidates_) {
        Unpacked& out = candidate.out;
        unpack(candidate.stage, payload, out);
        if (candidate.owed && (!out.bytes.empty() || !out.unfinished)) {
            const bool paid = !out.bytes.empty() && out.bytes.front() == *candidate.owed;
            drop_front(out, paid ? 1 : 0);
            out.malformed |= !paid;
            candidate.owed.reset();
        }
    }
    const bool must = waited_ + payload.size() > kLongestWait;
    hold_trials(held, families, must);
    Candidate& winner = best();
    if (must || !should_wait(winner)) {
        return deliver(winner);
    }
    waited_ += payload.size();
    return winner.trial.sound_frames > 0 ? deliver_agreed() : Delivery{};
}

Delivery Unpacker::settle(Bytes held, FamilySet families) {
    hold_trials(held, families, true);
    return deliver(best());
}

bool Unpacker::waits_for_rival() const {
    const auto has_frame = [](const Candidate& candidate) {
        return candidate.trial.sound_frames > 0 && candidate.trial.flaw != Flaw::unfinished;
    };
    return is_waiting() && (candidates_.front().trial.flaw != Flaw::unfinished ||
                            std::ranges::any_of(candidates_, has_frame));
}

bool Unpacker::is_favoured(const Candidate& candidate) const {
    return candidate.standing == Standing::open && same_kind(candidate.stage, favourite());
}

void Unpacker::hold_trials(Bytes held, FamilySet families, bool must) {
    // A stage that has won before is heard even if a sequence is malformed. For others, that saves the trial.
    const auto is_heard = [&](const Candidate& candidate) {
        return !candidate.out.malformed || (has_evidence_ && is_favoured(candidate));
    };
    const auto first = std::ranges::find_if(candidates_, is_heard);
    const bool contested = std::any_of(first, candidates_.end(), [&](const Candidate& candidate) {
        return &candidate != &*first && is_heard(candidate) && candidate.out.bytes != first->out.bytes;
    });

    bool in_pieces = !held.empty() || is_waiting();
    std::vector<std::uint8_t> joined;
    for (Candidate& candidate : candidates_) {
        const Unpacked& out = candidate.out;
        Trial& trial = candidate.trial = {};
        if (contested && is_heard(candidate)) {
            joined.assign(held.begin(), held.end());
            joined.insert(joined.end(), out.bytes.begin(), out.bytes.end());
            trial = try_as_frames(joined, families);
            trial.note(out.unfinished ? Flaw::unfinished : Flaw::none);
        }
        in_pieces |= trial.flaw == Flaw::unfinished && candidate.standing == Standing::open;
        const bool may_wait = !must && (candidate.standing == Standing::open || in_pieces);
        const bool out_of_time = trial.flaw == Flaw::unfinished && !may_wait;
        if (out.malformed) {
            trial.note(Flaw::malformed);
        } else if (out_of_time || candidate.standing >= Standing::refuted ||
                   (out.unlikely && !is_favoured(candidate))) {
            trial.note(Flaw::noise);
        }
    }
}

Unpacker::Candidate& Unpacker::best() {
    return *std::ranges::max_element(candidates_, {}, [](const Candidate& candidate) {
        return std::tuple(candidate.trial.sound_frames, candidate.trial.flaw);
    });
}

bool Unpacker::should_wait(const Candidate& best) const {
    const Candidate& favoured = candidates_.front();
    const auto may_catch_up = [&](const Candidate& rival) {
        // One checksum in 256 holds by chance, which is too little to overturn what was shown before.
        const bool overturned = &rival == &favoured && best.standing >= Standing::refuted;
        return rival.trial.flaw == Flaw::unfinished && rival.out.bytes != best.out.bytes &&
               (rival.trial.sound_frames == best.trial.sound_frames || overturned);
    };
    const bool unproven = best.trial.flaw == Flaw::unfinished && best.out.bytes != favoured.out.bytes &&
                          best.trial.sound_frames == favoured.trial.sound_frames;
    return unproven || std::ranges::any_of(candidates_, may_catch_up);
}

/// Frames before the place of the disagreement need not wait.
Delivery Unpacker::deliver_agreed() {
    delivered_ = best().out;
    delivered_.events.clear();
    std::vector<std::uint8_t>& agreed = delivered_.bytes;
    for (const Candidate& candidate : candidates_) {
        agreed.erase(std::ranges::mismatch(agreed, candidate.out.bytes).in1, agreed.end());
    }
    delivered_.earlier = std::min(delivered_.earlier, agreed.size());
    for (Candidate& candidate : candidates_) {
        drop_front(candidate.out, agreed.size());
    }
    return delivery();
}

bool Unpacker::demote_losers(const Candidate& winner) {
    const Trial& won = winner.trial;
    bool beats_other_kind = false;
    for (Candidate& other : candidates_) {
        const bool by_proof =
            other.trial.sound_frames < won.sound_frames || (other.out.malformed && !winner.out.malformed);
        const bool differs = other.out.bytes != winner.out.bytes;
        const bool by_flaw = other.trial.flaw < won.flaw && !won.damaged;
        if (lags(other.out, winner.out)) {
            other.owed = winner.out.bytes.back();
        } else if (by_proof || (differs && by_flaw)) {
            // Telnet may change its mode, so no stage is dropped for another of its kind.
            const bool alike = same_kind(other.stage, winner.stage);
            other.standing = alike ? Standing::doubted : after_loss(other.standing, by_proof);
            beats_other_kind |= !alike;
        }
    }
    return beats_other_kind;
}

Delivery Unpacker::deliver(Candidate& winner) {
    const bool beats_other_kind = demote_losers(winner);
    has_evidence_ |= beats_other_kind;
    const bool earned = beats_other_kind || winner.trial.sound_frames > 0;
    const char* rival = nullptr;
    for (Candidate& other : candidates_) {
        const bool agrees = other.out.bytes == winner.out.bytes;
        const bool alike = same_kind(other.stage, winner.stage);
        if (agrees && alike && earned) {
            other.standing = Standing::open;
        } else if (!agrees && !alike && winner.trial.damaged && other.standing == Standing::open &&
                   rival == nullptr) {
            rival = name_of(other.stage);
        }
    }

    std::swap(delivered_, winner.out);
    Delivery result = delivery();
    result.guess = rival != nullptr ? name_of(winner.stage) : nullptr;
    result.rival = rival;

    if (earned) {
        const auto place = candidates_.begin() + (&winner - candidates_.data());
        std::rotate(candidates_.begin(), place, place + 1);
    }
    std::erase_if(candidates_, [](const Candidate& other) { return other.standing == Standing::dropped; });
    for (Candidate& candidate : candidates_) {
        candidate.out.clear();
    }
    waited_ = 0;
    return result;
}

Delivery Unpacker::delivery() const {
    const Bytes bytes = delivered_.bytes;
    return {bytes.first(delivered_.earlier), bytes.subspan(delivered_.earlier), delivered_.offset,
            delivered_.events};
}

}  // namespace rfidwire
