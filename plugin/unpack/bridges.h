#pragma once

#include "unpack/unpacked.h"

// The USB serial bridges that send more than the serial bytes.
namespace rfidwire {

/// Towards the host, each USB packet starts with the modem status and the line status.
struct Ftdi {
    static constexpr std::size_t kStatusSize = 2;
    static constexpr std::uint8_t kIdle = 0x60;  ///< the usual line status
    static constexpr std::uint16_t kFullSpeedPacket = 64;
    static constexpr std::uint16_t kHighSpeedPacket = 512;

    std::uint16_t packet_size;
    bool described = false;  ///< the chip is known to be one, so any two bytes are status

    /// The packet size that the usual status at the start of `bytes` stands for; 0 if there is none.
    static std::uint16_t packet_size_by_status(Bytes bytes) {
        if (bytes.size() < kStatusSize) {
            return 0;
        }
        const int speed = bytes[0] & 0x0F;
        return speed == 2 ? kHighSpeedPacket : speed == 1 || bytes[1] == kIdle ? kFullSpeedPacket : 0;
    }

    const char* name() const {
        return packet_size == kHighSpeedPacket ? "FTDI at high speed" : "FTDI at full speed";
    }
    void unpack(Bytes payload, Unpacked& out) const;
};

/// Towards the host, while events are on, an escape byte starts a report of line or modem status.
class Cp210x {
public:
    static constexpr std::uint8_t kLinuxEscape = 0xEC;

    explicit Cp210x(std::uint8_t escape) : escape_(escape) {}

    static bool may_start_event(Bytes bytes) {
        return !bytes.empty() && bytes[0] == kLinuxEscape && (bytes.size() == 1 || bytes[1] <= 3);
    }

    static const char* name() { return "CP210x with events"; }
    void unpack(Bytes payload, Unpacked& out);

private:
    enum class State : std::uint8_t { data, kind, status_of_byte, byte, line_status, modem_status };

    std::uint8_t escape_;
    State state_ = State::data;
};

/// HID reports, both ways. A report's ID is its count of serial bytes, or else names a setting.
struct Cp2110 {
    static constexpr std::size_t kReportSize = 64;

    static const char* name() { return "CP2110"; }
    static void unpack(Bytes payload, Unpacked& out);
    /// Reports what a Set UART Config report holds. It ignores any other.
    static void read_settings(Bytes report, Unpacked& out);
};

}  // namespace rfidwire
