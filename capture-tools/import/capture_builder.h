#pragma once

#include <map>

#include "import/log_reader.h"
#include "pcapng/encoder.h"

namespace rfidwire {

/// Turns chunks into pcapng: an interface for each port, a packet for each frame.
class CaptureBuilder {
public:
    static constexpr std::size_t kMostPorts = 256;

    /// `unnamed_port` names the interface of a log that has no port names.
    CaptureBuilder(std::function<void(Bytes)> write, std::string unnamed_port, std::uint32_t baud)
        : write_(std::move(write)), unnamed_port_(std::move(unnamed_port)), baud_(baud) {}

    void add(const Chunk& chunk);
    Tally finish();

    std::uint64_t bytes() const { return bytes_; }
    bool has_made_up_times() const { return made_up_times_; }

private:
    struct Port {
        std::optional<std::uint32_t> interface;
        std::uint32_t baud = 0;
        std::unique_ptr<Packetizer> packetizer;
    };

    Port& port_named(const std::string& name);
    Time time_of(const Chunk& chunk);
    void write_packet(std::uint32_t interface, const Packet& packet);

    std::function<void(Bytes)> write_;
    std::string unnamed_port_;
    std::uint32_t baud_;
    PcapngEncoder encoder_;
    std::map<std::string, Port> ports_;
    Port* last_port_ = nullptr;
    std::optional<Time> shift_;
    std::optional<Time> last_time_;
    std::uint64_t bytes_ = 0;
    bool made_up_times_ = false;
};

}  // namespace rfidwire
