#pragma once

#include <span>

#include "common/error.h"

namespace rfidwire {

/// Parses the command line and runs what it asks for.
ExitStatus run_command_line(std::span<char*> arguments);

}  // namespace rfidwire
