#pragma once

// How the tool has one tshark read many captures. The plugin holds tshark just before it opens its file, and
// forks it for each capture. So tshark's own code reads each one, in a process that has seen no other.
//
// Standard input is a socket of messages. The plugin sends kReady. Then the tool sends a capture's path, and
// the plugin answers kDone or kFailed once that fork has ended, and so has written all its output.
namespace rfidwire::fork_protocol {

/// Without this in its environment, the plugin has no such preference.
constexpr const char* kVariable = "RFIDWIRE_FORK_SERVER";

/// The preference that starts it. The number is this protocol's version: a plugin with another one, or with
/// none, makes tshark refuse the option and end.
constexpr const char* kModule = "rfid_fork_server";
constexpr const char* kPreference = "protocol_1";

/// What tshark is told to read. In each fork it is that fork's capture.
constexpr const char* kCapture = "/dev/stdin";

/// kDone is no exit status: tshark has failed all the same if it wrote to standard error.
enum Answer : char { kReady = 'R', kDone = 'D', kFailed = 'F' };

}  // namespace rfidwire::fork_protocol
