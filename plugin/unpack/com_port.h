#pragma once

#include <array>

#include "unpack/unpacked.h"

namespace rfidwire {

/// One side's subcommands of Telnet's com port option (RFC 2217), as line events.
class ComPort {
public:
    static constexpr std::uint8_t kOption = 44;

    /// `command` is the subcommand's code and its value.
    void read(Bytes command, Unpacked& out);

private:
    std::array<std::uint32_t, 4> values_{};  ///< by Setting; 0 until one was given
};

}  // namespace rfidwire
