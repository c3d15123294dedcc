#pragma once

#include "protocol/dialogue/reading.h"
#include "protocol/dialogue/verdict.h"

namespace rfidwire {

/// Works out which way the frames of one line go, where the capture does not say.
class DirectionFinder {
public:
    /// What `wire` is recorded or has been seen to carry.
    std::optional<Direction> direction_of(Wire wire) const;

    /// True if the order of frames speaks for this reading: it is the reply to an open request.
    static bool is_due(const Frame& frame, const Pairing::Found& meaning, Wire wire);

    /// How many things other than layout and order speak for the direction in which `frame` is read.
    int hints(const Frame& frame, const Message& message) const;

    /// Takes `frame` as the next one, and notes how sure its direction is. `waiting` is true while the
    /// latest request is unanswered.
    void accept(const Frame& frame, const Reading& reading, Wire wire, Time time, bool waiting,
                Verdict& verdict);

private:
    std::optional<Wire> host_peer_;
    std::array<std::optional<std::uint16_t>, 2> devices_{};  ///< the ID that each end last put in a frame
    bool anchored_ = false;  ///< the last frame's direction was settled, so order can be built on it
};

}  // namespace rfidwire
