#pragma once

#include "import/pasted/run.h"

namespace rfidwire {

/// Appends the bytes of a run. False, with nothing appended, if the notation cannot read it.
bool read_run(const Run& run, Notation notation, bool with_doubtful, std::vector<std::uint8_t>& bytes);

/// The bytes of a run, if they are sound frames from end to end once some doubtful numbers are left out.
std::optional<std::vector<std::uint8_t>> whole_frames(const Run& run, Notation notation);

}  // namespace rfidwire
