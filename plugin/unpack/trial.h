#pragma once

#include <algorithm>

#include "protocol/families/families.h"

namespace rfidwire {

/// The worst that some bytes hold, from bad to good.
enum class Flaw : std::uint8_t { malformed, noise, damaged_frame, odd_frame, unfinished, none };

/// How well some bytes read as frames.
struct Trial {
    std::size_t sound_frames = 0;  ///< intact, and with no unknown command
    Flaw flaw = Flaw::none;
    bool damaged = false;  ///< some frame's checksum fails

    void note(Flaw found) { flaw = std::min(flaw, found); }
};

Trial try_as_frames(Bytes bytes, FamilySet families);

}  // namespace rfidwire
