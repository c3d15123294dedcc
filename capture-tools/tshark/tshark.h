#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "common/error.h"

namespace rfidwire {

/// No capture can be decoded, so there is no point in trying the next.
class PluginMissing : public Error {
    using Error::Error;
};

using Words = std::vector<std::string>;

struct Finished {
    int status = 0;
    std::string out;
    std::string err;
};

/// Runs a program to its end. `environment` holds NAME=VALUE to set, and NAME to unset.
Finished run_program(const Words& command, const Words& environment = {});

/// The folder above `X.Y/epan/rfidwire.so` for this copy of the tool: the one in WIRESHARK_PLUGIN_DIR, the
/// build folder's, or the user's. Empty to leave it to Wireshark.
std::filesystem::path plugin_folder();

/// `command`, changed so that its Wireshark program loads the plugin of plugin_folder(), even as root.
Words with_plugin(const Words& command);

/// Replaces this process with with_plugin(command).
[[noreturn]] void exec_with_plugin(const Words& command);

/// Runs tshark with the plugin, and with none of the user's preferences, locale or time zone.
Finished run_clean_tshark(const Words& arguments);

/// The plugin's `-z rfid,frames` report of a capture. `options` are further arguments for tshark.
std::string frame_report(const std::string& capture, const Words& options);

}  // namespace rfidwire
