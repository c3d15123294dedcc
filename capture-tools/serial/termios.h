#pragma once

#include "serial/port.h"

// termios2, which alone sets rates such as 14400. Its header cannot be included beside <termios.h>.
namespace rfidwire {

/// Sets raw 8-bit mode with no echo and no flow control, after pending output has left.
bool make_raw(int fd, const PortSettings& settings);

/// Nothing if `fd` is not a terminal.
std::optional<Speed> speed_of(int fd);

/// Makes a pty's next change of settings wake its master. Applications may switch that off.
void watch_settings(int master);
bool watches_settings(int master);

void discard_input(int fd);

}  // namespace rfidwire
