#pragma once

#include "protocol/dialogue/place.h"

namespace rfidwire {

enum class Step : std::uint8_t {
    take,  ///< the best reading
    skip,  ///< one byte
    wait,
    look_ahead,  ///< settle all before the inner frame, as if the stream ended there
};

struct PlaceRule {
    const char* name;
    bool (*applies)(Place& place);
    Step step;
};
using PlaceRules = std::span<const PlaceRule>;

/// In the order in which they are asked.
PlaceRules place_rules();

/// The step of the first rule that applies. If none does, the bytes wait.
Step decide(Place& place, PlaceRules rules = place_rules());

}  // namespace rfidwire
