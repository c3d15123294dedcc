#pragma once

#include "capture/capture.h"

// Wireshark's extcap protocol: how the tool appears in the interface list. See extcap(4).
namespace rfidwire {

std::string extcap_interfaces();
std::string extcap_link_types();
/// The options of the capture dialog.
std::string extcap_options();

/// The dialog sends every field; this keeps those of the chosen hook-up.
CaptureOptions for_hookup(CaptureOptions options, const std::string& hookup);

}  // namespace rfidwire
