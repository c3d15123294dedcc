#include "unpack/com_port.h"

#include <utility>

namespace rfidwire {
namespace {

constexpr int kFromServer = 100;  ///< added to the client's code
constexpr int kNotifyLineState = 6;
constexpr std::uint8_t kTimeoutError = 0x80;

constexpr std::array kParities{"none", "odd", "even", "mark", "space"};
constexpr std::array kStopBits{"1", "2", "1.5"};

struct Subcommand {
    Setting setting;
    std::size_t size;
    std::span<const char* const> names{};  ///< of the values from 1 on; a number has none
};

// By code, from 1 on.
constexpr std::array<Subcommand, 4> kSubcommands{{{Setting::baud_rate, 4},
                                                  {Setting::data_bits, 1},
                                                  {Setting::parity, 1, kParities},
                                                  {Setting::stop_bits, 1, kStopBits}}};

std::string value_text(const Subcommand& subcommand, std::uint32_t value) {
    if (subcommand.names.empty()) {
        return std::to_string(value);
    }
    return value <= subcommand.names.size() ? subcommand.names[value - 1]
                                            : "unknown value " + std::to_string(value);
}

}  // namespace

void ComPort::read(Bytes command, Unpacked& out) {
    if (command.size() < 2) {
        return;
    }
    const bool from_server = command[0] >= kFromServer;
    const std::size_t code = command[0] - (from_server ? kFromServer : 0);
    const Bytes argument = command.subspan(1);
    if (from_server && code == kNotifyLineState) {
        out.report_errors(argument[0]);
        if ((argument[0] & kTimeoutError) != 0) {
            out.report({"timeout error"});
        }
    }
    if (code == 0 || code > kSubcommands.size() || argument.size() != kSubcommands[code - 1].size) {
        return;
    }
    const Subcommand& subcommand = kSubcommands[code - 1];
    const std::uint32_t value = big_endian(argument);
    // 0 only asks for the setting. Clients send all settings again to change one.
    if (value != 0 && std::exchange(values_[code - 1], value) != value) {
        const auto event = from_server ? setting_changed : setting_requested;
        out.report(event(subcommand.setting, value_text(subcommand, value)));
    }
}

}  // namespace rfidwire
