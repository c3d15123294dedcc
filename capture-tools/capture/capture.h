#pragma once

#include "capture/recorder.h"
#include "serial/port.h"

namespace rfidwire {

/// Which names are given decides the hook-up: port and link, the two taps, or the port alone.
struct CaptureOptions {
    std::string port;
    std::string link;
    std::string host_tap;
    std::string reader_tap;
    PortSettings settings;
    RecordingOptions recording;
    Time duration{};  ///< 0 for no limit
};

/// Records until a signal or a limit ends it.
void capture(const CaptureOptions& options);

}  // namespace rfidwire
