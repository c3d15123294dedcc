#include "protocol/dialogue/splitter.h"

#include <algorithm>
#include <utility>

namespace rfidwire {
namespace {

// The longest frame, as hex text with spaces.
constexpr std::size_t kFarthestInnerFrame = 3 * kMaxFrameSize;

}  // namespace

/// Decides what to do with the bytes from one possible start of a frame onwards.
class Splitter::Place {
public:
    enum class Step : std::uint8_t { take, skip, wait, look_ahead };

    Place(Bytes bytes, std::ptrdiff_t packet_at, Patience patience, bool overtaken, bool in_step,
          const Recognizer& recognizer, std::span<Pending> pending)
        : found(recognizer.examine(bytes, in_step, patience == Patience::none)),
          bytes_(bytes),
          packet_at_(packet_at),
          patience_(patience),
          overtaken_(overtaken),
          recognizer_(recognizer),
          pending_(pending) {}

    Step decide() {
        const std::optional<Reading>& best = found.best;
        if (best && best->integrity == Integrity::intact && suits(*best) && !best->holds_start &&
            (best->fit() == Fit::exact || found.expected == 0)) {
            return Step::take;
        }
        if (!best && !found.unfinished && packet_at_ != 0 && patience_ == Patience::full) {
            return Step::skip;
        }
        if (const std::optional<Reading> inner = find_inner_frame()) {
            return weigh(*inner);
        }
        try_stretching();
        if (!best) {
            return found.unfinished && patience_ != Patience::none ? Step::wait : Step::skip;
        }
        return patience_ == Patience::none || settled(*best) ? Step::take : Step::wait;
    }

    Recognized found;
    std::size_t inner_at = 0;

private:
    static bool suits(const Reading& reading) { return reading.fit() >= Fit::odd; }

    bool fills_packet(std::size_t at, const Reading& reading) const {
        return packet_at_ == static_cast<std::ptrdiff_t>(at) && at + reading.wire_size == bytes_.size();
    }

    bool is_sure(std::size_t at, const Reading& inner) const {
        const bool marked = inner.shape->start.size() > 1 || inner.shape->end;
        const bool by_itself = inner.integrity == Integrity::intact && (marked || suits(inner));
        return by_itself || (fills_packet(at, inner) && suits(inner));
    }

    std::optional<Reading> sure_frame_at(std::size_t at) {
        if (at >= bytes_.size() || !recognizer_.may_start(bytes_[at])) {
            return std::nullopt;
        }
        const std::size_t size = bytes_.size() - at;
        const bool inside_best = found.best && at < found.best->wire_size;
        if (at < pending_.size() && size >= pending_[at].from && size < pending_[at].until) {
            inner_expected_ = inner_expected_ || (pending_[at].expected && inside_best);
            return std::nullopt;
        }
        const Recognized inner = recognizer_.examine(bytes_.subspan(at), false, false);
        inner_expected_ = inner_expected_ || (inner.expected != 0 && inside_best);
        if (inner.best && is_sure(at, *inner.best)) {
            return inner.best;
        }
        if (at < pending_.size()) {
            const auto narrow = [](std::size_t count) {
                return static_cast<std::uint16_t>(std::min<std::size_t>(count, UINT16_MAX));
            };
            pending_[at] = {narrow(size), narrow(inner.needs), inner.expected != 0};
        }
        return std::nullopt;
    }

    std::optional<Reading> find_inner_frame() {
        const std::size_t reach = found.unfinished ? bytes_.size() : found.best ? found.best->wire_size : 0;
        for (inner_at = 1; inner_at < std::min(reach, kFarthestInnerFrame); ++inner_at) {
            if (std::optional<Reading> inner = sure_frame_at(inner_at)) {
                return inner;
            }
        }
        return std::nullopt;
    }

    /// A sure frame starts inside or after this one. It may be this one's data, or this may be a false start.
    Step weigh(const Reading& inner) {
        const std::size_t inner_end = inner_at + inner.wire_size;
        const std::optional<Reading>& best = found.best;
        if (best && best->holds() && suits(*best) && inner_end < best->wire_size) {
            return Step::take;
        }
        if (found.expected == 0 || patience_ != Patience::full || overtaken_) {
            return Step::look_ahead;
        }
        const bool same_family = (found.expected & inner.family->bit()) != 0;
        const bool start_is_reserved =
            inner.family->stuffs && recognizer_.habit_of_sender(inner) != Habit::never_stuffs;
        const bool stands_alone =
            (same_family && (start_is_reserved || (inner.holds() && fills_packet(inner_at, inner)))) ||
            sure_frame_at(inner_end);
        return stands_alone ? Step::look_ahead : Step::wait;
    }

    /// Where the end of the bytes is known to be the end of a frame, a wrong length field can be overruled.
    void try_stretching() {
        const bool end_is_likely = (patience_ == Patience::nudged || packet_at_ == 0) && found.expected == 0;
        const bool needed = !found.best || !found.best->holds();
        if (needed && (patience_ == Patience::none || end_is_likely)) {
            const std::optional<Reading> stretched = recognizer_.stretch(bytes_);
            if (stretched && (!found.best || found.best->family == stretched->family)) {
                found.best = stretched;
            }
        }
    }

    bool settled(const Reading& best) const {
        const FamilySet waiting = best.holds() ? found.expected & ~best.family->bit() : found.expected;
        if (waiting != 0) {
            return best.holds() && patience_ == Patience::nudged;
        }
        const bool may_hide_frame = inner_expected_ && (!best.holds() || best.holds_start || !suits(best));
        if (!best.provisional && !may_hide_frame && found.expected == 0) {
            return true;
        }
        const bool likely_cut_short = may_hide_frame && !best.holds() && best.holds_start;
        return patience_ == Patience::nudged ||
               (fills_packet(0, best) && !likely_cut_short &&
                !(best.coding == Coding::unstuffed && recognizer_.habit_of_sender(best) == Habit::stuffs));
    }

    Bytes bytes_;
    std::ptrdiff_t packet_at_;
    Patience patience_;
    bool overtaken_;
    const Recognizer& recognizer_;
    std::span<Pending> pending_;
    bool inner_expected_ = false;  ///< a likely frame starts inside this one, and is not whole yet
};

Splitter::Cut Splitter::peek(Bytes bytes, std::ptrdiff_t packet_at, Patience patience,
                             const Recognizer& recognizer) const {
    Cut cut;
    if (stuffing_due_ && bytes.front() == 0) {
        cut.kind = PieceKind::stuffing;
        cut.size = 1;
    } else if (horizon_ == 0 && recognizer.read_plain_frame(bytes, cut.reading)) {
        cut.kind = PieceKind::frame;
        cut.size = cut.reading->wire_size;
    } else {
        cut = search(bytes, packet_at, patience, recognizer);
    }
    return cut;
}

Splitter::Cut Splitter::search(Bytes bytes, std::ptrdiff_t packet_at, Patience patience,
                               const Recognizer& recognizer) const {
    using enum Place::Step;
    // Only bytes that have waited are looked at twice.
    if (packet_at > 0) {
        pending_.resize(std::min(bytes.size(), kFarthestInnerFrame));
    }
    Cut junk{.horizon = horizon_};
    for (std::size_t& at = junk.size; at < (junk.horizon != 0 ? junk.horizon : bytes.size());) {
        if (!recognizer.may_start(bytes[at])) {
            ++at;
            continue;
        }
        const bool bounded = junk.horizon != 0;
        const Bytes rest = (bounded ? bytes.first(junk.horizon) : bytes).subspan(at);
        const std::ptrdiff_t rest_at = bounded ? -1 : packet_at - static_cast<std::ptrdiff_t>(at);
        Place place(rest, rest_at, bounded ? Patience::none : patience, overtaken_, in_step_ && at == 0,
                    recognizer, std::span(pending_).subspan(std::min(at, pending_.size())));
        const Place::Step step = place.decide();
        if (step == look_ahead) {
            junk.horizon = at + place.inner_at;
        } else if (step == take && at == 0) {
            const Reading& reading = *place.found.best;
            const std::size_t size = reading.wire_size;
            const bool end_is_seen = size < bytes.size() || packet_at == 0 || patience != Patience::full;
            const bool bare = reading.family->stuffs && bytes[size - 1] == kStuffedByte && end_is_seen;
            return {PieceKind::frame, size, reading, bare, junk.horizon};
        } else if (step == skip && (at == 0 || !place.found.begun)) {
            junk.kind = place.found.begun ? PieceKind::truncated : junk.kind;
            ++at;
        } else {
            break;
        }
    }
    return junk;
}

void Splitter::commit(const Cut& cut, Bytes bytes) {
    horizon_ = cut.horizon > cut.size ? cut.horizon - cut.size : 0;
    in_step_ = cut.kind == PieceKind::frame || cut.kind == PieceKind::stuffing;
    stuffing_due_ = cut.reading && cut.reading->family->stuffs && bytes[cut.size - 1] == kStuffedByte;
    overtaken_ = false;
    pending_.erase(pending_.begin(),
                   pending_.begin() + static_cast<std::ptrdiff_t>(std::min(cut.size, pending_.size())));
}

}  // namespace rfidwire
