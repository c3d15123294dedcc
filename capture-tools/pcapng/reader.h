#pragma once

#include <functional>
#include <string>

#include "protocol/dialogue/packetizer.h"

namespace rfidwire {

struct ReadPacket {
    std::uint64_t number;
    std::uint32_t interface;
    std::uint32_t baud;  ///< of the line when the packet was sent; 0 if not recorded
    Packet packet;
};

/// Passes on each packet of link type 147 that has bytes.
void read_serial_capture(const std::string& path, const std::function<void(const ReadPacket&)>& take);

}  // namespace rfidwire
