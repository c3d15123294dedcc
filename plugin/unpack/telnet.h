#pragma once

#include "unpack/com_port.h"

namespace rfidwire {

/// One direction of a Telnet connection (RFC 854).
class Telnet {
public:
    /// Outside binary mode a sender is to put NUL after a bare CR. Some never do, so the negotiation does
    /// not tell which applies.
    enum class Mode : std::uint8_t { binary, text };

    explicit Telnet(Mode mode) : mode_(mode) {}

    static bool may_start_command(Bytes bytes) {
        return !bytes.empty() && bytes[0] == kIac && (bytes.size() == 1 || bytes[1] >= kSubEnd);
    }

    const char* name() const { return mode_ == Mode::binary ? "Telnet" : "Telnet in text mode"; }
    void unpack(Bytes payload, Unpacked& out);

private:
    static constexpr std::uint8_t kIac = 0xFF;
    static constexpr std::uint8_t kSubEnd = 0xF0;

    enum class State : std::uint8_t { data, command, option, sub, sub_command };

    /// Returns where the data ends.
    std::size_t take_data(Bytes payload, std::size_t at, Unpacked& out);
    void take_command(Bytes payload, std::size_t at, Unpacked& out);
    void take_option(std::uint8_t option, Unpacked& out);
    void take_sub(std::uint8_t byte, Unpacked& out);
    void end_sub(Unpacked& out);

    Mode mode_;
    State state_ = State::data;
    std::uint8_t verb_ = 0;
    bool in_step_ = false;  ///< a capture may start, or go on after a gap, between two FF
    bool after_cr_ = false;
    bool negotiated_ = false;
    std::uint16_t sub_size_ = 0;
    std::array<std::uint8_t, 8> sub_{};  ///< the start of a subnegotiation; no setting is longer
    ComPort com_port_;
};

}  // namespace rfidwire
