#pragma once

#include <map>

#include "import/log_reader.h"
#include "protocol/dialogue/packetizer.h"

namespace rfidwire {

/// Regroups a log's chunks into one for each packet, with times that never go back on a port.
class Framer {
public:
    static constexpr std::size_t kMostPorts = 256;

    Framer(ChunkSink output, std::uint32_t baud) : output_(std::move(output)), baud_(baud) {}

    void add(const Chunk& chunk);
    Tally finish();

    std::uint64_t bytes() const { return bytes_; }
    bool has_times() const { return origin_.has_value(); }
    bool has_directions() const { return has_directions_; }
    std::uint64_t clock_steps() const { return clock_steps_; }

private:
    struct Port {
        bool announced = false;
        std::uint32_t baud = 0;
        Time time = kNoTime;  ///< of its last chunk
        Time lag{};           ///< how far the log's clock has stepped back
        Chunk packet;         ///< kept for its memory
        std::unique_ptr<Packetizer> packetizer;
    };

    Port& port_named(const std::string& name);
    void advance_clock(Port& port, const Chunk& chunk);
    void announce(Port& port);
    void interrupt(Port& port, Chunk event);

    ChunkSink output_;
    std::uint32_t baud_;
    std::map<std::string, Port> ports_;
    Port* last_port_ = nullptr;
    std::optional<Time> origin_;
    bool has_directions_ = false;
    std::uint64_t clock_steps_ = 0;
    std::uint64_t bytes_ = 0;
};

}  // namespace rfidwire
