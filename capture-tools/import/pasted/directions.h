#pragma once

#include <span>

#include "import/pasted/run.h"

namespace rfidwire {

/// Takes the direction from runs whose frames show that their label cannot be one. The decoder then infers
/// it.
void overrule_directions(std::span<Run> runs);

}  // namespace rfidwire
