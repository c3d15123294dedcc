#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/error.h"

namespace rfidwire {

/// Above the folders for each version.
std::filesystem::path personal_plugin_folder();

/// Every rfidwire.so in or below `folder`, whether Wireshark would look there or not.
std::vector<std::filesystem::path> plugin_copies(const std::filesystem::path& folder);

/// For the tshark that `check` and `compare` run: the cause and the remedy, or nothing if it loads the
/// plugin.
std::string why_plugin_is_not_loaded();

/// Prints whether plain tshark loads the plugin, and whether the serial ports can be opened.
ExitStatus doctor();

}  // namespace rfidwire
