#pragma once

#include <map>

#include "import/log_reader.h"
#include "protocol/packetizer.h"

namespace rfidwire {

/// Regroups a log's chunks into one for each packet, all with times. A chunk with only a baud rate comes
/// before a port's first packet, and at each change.
class Framer {
public:
    static constexpr std::size_t kMostPorts = 256;

    Framer(ChunkSink output, std::uint32_t baud) : output_(std::move(output)), baud_(baud) {}

    void add(const Chunk& chunk);
    Tally finish();

    std::uint64_t bytes() const { return bytes_; }
    bool has_times() const { return last_time_.has_value(); }

private:
    struct Port {
        bool announced = false;
        std::uint32_t baud = 0;
        Chunk packet;  ///< kept for its memory
        std::unique_ptr<Packetizer> packetizer;
    };

    Port& port_named(const std::string& name);
    Time time_of(const Chunk& chunk);

    ChunkSink output_;
    std::uint32_t baud_;
    std::map<std::string, Port> ports_;
    Port* last_port_ = nullptr;
    std::optional<Time> shift_;
    std::optional<Time> last_time_;
    std::uint64_t bytes_ = 0;
};

}  // namespace rfidwire
