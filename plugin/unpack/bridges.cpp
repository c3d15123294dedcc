#include "unpack/bridges.h"

#include <algorithm>
#include <array>

namespace rfidwire {
namespace {

Bytes packet_at(Bytes payload, std::size_t at, std::size_t packet_size) {
    return payload.subspan(at, std::min(packet_size, payload.size() - at));
}

}  // namespace

void Ftdi::unpack(Bytes payload, Unpacked& out) const {
    for (std::size_t at = 0; at < payload.size(); at += packet_size) {
        const Bytes packet = packet_at(payload, at, packet_size);
        out.malformed |= packet.size() < kStatusSize || (!described && packet_size_by_status(packet) == 0);
        // Like Linux, which takes an error only from a packet with data.
        if (packet.size() > kStatusSize) {
            out.report_errors(packet[1]);
            out.keep(payload, at + kStatusSize, packet.size() - kStatusSize);
        }
    }
}

void Cp210x::unpack(Bytes payload, Unpacked& out) {
    constexpr std::array kAfterKind{State::data, State::status_of_byte, State::line_status,
                                    State::modem_status};
    for (std::size_t at = 0; at < payload.size(); ++at) {
        const std::uint8_t byte = payload[at];
        switch (state_) {
            case State::data: {
                const std::size_t end =
                    std::min(as_text(payload).find(static_cast<char>(escape_), at), payload.size());
                out.keep(payload, at, end - at);
                at = end;
                state_ = at < payload.size() ? State::kind : State::data;
                break;
            }
            case State::kind:
                if (byte == 0) {
                    out.restore(escape_);
                }
                out.malformed |= byte >= kAfterKind.size();
                state_ = byte < kAfterKind.size() ? kAfterKind[byte] : State::data;
                break;
            case State::status_of_byte:
            case State::line_status:
                out.report_errors(byte);
                state_ = state_ == State::status_of_byte ? State::byte : State::data;
                break;
            case State::byte:
                out.keep(payload, at, 1);
                [[fallthrough]];
            case State::modem_status:
                state_ = State::data;
                break;
        }
    }
    out.unfinished = state_ != State::data;
}

void Cp2110::unpack(Bytes payload, Unpacked& out) {
    for (std::size_t at = 0; at < payload.size(); at += kReportSize) {
        const Bytes report = packet_at(payload, at, kReportSize);
        if (report[0] < kReportSize) {
            out.malformed |= report[0] >= report.size();
            out.keep(payload, at + 1, std::min<std::size_t>(report[0], report.size() - 1));
        } else {
            read_settings(report, out);
        }
    }
}

void Cp2110::read_settings(Bytes report, Unpacked& out) {
    constexpr std::uint8_t kUartConfig = 0x50;
    constexpr std::size_t kSize = 9;
    constexpr std::array kParities{"none", "odd", "even", "mark", "space"};
    constexpr std::array kDataBits{"5", "6", "7", "8"};
    if (report.size() < kSize || report[0] != kUartConfig) {
        return;
    }
    const std::uint8_t parity = report[5];
    const std::uint8_t data_bits = report[7];
    const std::uint8_t long_stop = report[8];
    if (parity >= kParities.size() || data_bits >= kDataBits.size() || long_stop > 1) {
        return;
    }
    const char* stop_bits = long_stop == 0 ? "1" : data_bits == 0 ? "1.5" : "2";
    out.report(setting_changed(Setting::baud_rate, std::to_string(big_endian(report.subspan(1, 4)))));
    out.report(setting_changed(Setting::data_bits, kDataBits[data_bits]));
    out.report(setting_changed(Setting::parity, kParities[parity]));
    out.report(setting_changed(Setting::stop_bits, stop_bits));
}

}  // namespace rfidwire
