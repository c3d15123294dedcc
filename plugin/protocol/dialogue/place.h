#pragma once

#include "protocol/dialogue/recognizer.h"

namespace rfidwire {

/// How much longer the splitter may wait for bytes.
enum class Patience : std::uint8_t {
    full,
    nudged,  ///< the other end has spoken, so a frame that is whole is not going to grow
    none,    ///< the stream has ended or has a gap
};

/// What was found in bytes that wait. Without it, each byte that arrives would have them all examined again.
struct Recollection {
    /// A place further on that holds no sure frame yet.
    struct Pending {
        std::uint16_t from = 0;   ///< it holds while the bytes from that place on are at least so many,
        std::uint16_t until = 0;  ///< and fewer than this
        bool expected = false;
    };

    std::vector<Pending> pending;     ///< by place in the bytes not yet cut
    std::optional<Recognized> front;  ///< it holds until the bytes that it needs have come

    void clear() {
        pending.clear();
        front.reset();
    }
};

/// What is known of the bytes from one possible start of a frame onwards. It decides nothing; place_rules
/// does.
class Place {
public:
    struct Circumstances {
        std::ptrdiff_t packet_at = -1;  ///< where the latest packet starts; negative if that is behind
        Patience patience = Patience::full;
        bool overtaken = false;  ///< the other end has sent a frame while these bytes waited
    };
    /// A frame that starts inside or after this one, and that could hardly be chance.
    struct Inner {
        std::size_t at;
        Reading reading;

        std::size_t end() const { return at + reading.wire_size; }
    };

    Place(Bytes bytes, const Circumstances& circumstances, const Recognized& recognized,
          const Recognizer& recognizer, std::span<Recollection::Pending> pending = {})
        : found(recognized), now(circumstances), bytes_(bytes), recognizer_(recognizer), pending_(pending) {}

    Recognized found;
    const Circumstances now;

    // These search when they are first asked.
    const std::optional<Inner>& inner();
    /// The best reading, also with a wrong length overruled where the end of the bytes is a frame's end.
    const std::optional<Reading>& best_with_any_length();
    /// A likely frame starts inside the best reading, and is not whole yet.
    bool expects_inner();

    bool has_sure_frame_at(std::size_t at) { return sure_frame_at(at).has_value(); }
    bool fills_packet(std::size_t at, const Reading& reading) const {
        return now.packet_at == static_cast<std::ptrdiff_t>(at) && at + reading.wire_size == bytes_.size();
    }
    Habit habit_of_sender(const Reading& reading) const { return recognizer_.habit_of_sender(reading); }

private:
    std::optional<Reading> sure_frame_at(std::size_t at);
    bool is_still_pending(std::size_t at);

    Bytes bytes_;
    const Recognizer& recognizer_;
    std::span<Recollection::Pending> pending_;
    std::optional<Inner> inner_;
    bool searched_ = false;
    bool stretched_ = false;
    bool expects_inner_ = false;
};

/// The longest frame, as hex text with spaces.
constexpr std::size_t kFarthestInnerFrame = 3 * kMaxFrameSize;

}  // namespace rfidwire
