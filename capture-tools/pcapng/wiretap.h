#pragma once

#include <string>

#include "wireshark_compat.h"

namespace rfidwire {

/// Safe to call again.
void start_wiretap();

/// The text for a libwiretap error. It frees `detail`.
std::string wiretap_error(int error, char* detail);

}  // namespace rfidwire
