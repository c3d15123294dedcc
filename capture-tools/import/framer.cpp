#include "import/framer.h"

#include <utility>

namespace rfidwire {

Framer::Port& Framer::port_named(const std::string& name) {
    const auto [entry, is_new] = ports_.try_emplace(name);
    Port& port = entry->second;
    if (is_new) {
        if (ports_.size() > kMostPorts) {
            throw Error("the log names more than {} ports; choose one with --port", kMostPorts);
        }
        port.baud = baud_;
        port.packet.port = name;
        port.packetizer = std::make_unique<Packetizer>([this, &chunk = port.packet](const Packet& packet) {
            chunk.wire = packet.wire;
            chunk.time = packet.time;
            chunk.bytes.assign(packet.bytes.begin(), packet.bytes.end());
            output_(chunk);
        });
    }
    return port;
}

Time Framer::time_of(const Chunk& chunk) {
    if (chunk.time) {
        // A logic analyser counts from its trigger, but pcapng has no time before 0.
        shift_ = shift_.value_or(std::max(-*chunk.time, Time::zero()));
        last_time_ = std::max(*chunk.time + *shift_, Time::zero());
    }
    return last_time_.value_or(kNoTime);
}

void Framer::add(const Chunk& chunk) {
    if (chunk.bytes.empty() && chunk.baud == 0) {
        return;
    }
    Port& port = port_named(chunk.port);
    const Time time = time_of(chunk);
    // Packets of different ports stay in order, except for a frame that is still under way.
    if (Port* last = std::exchange(last_port_, &port); last != nullptr && last != &port) {
        last->packetizer->write_settled();
    }
    if (chunk.baud != 0) {
        if (port.announced && chunk.baud != port.baud) {
            port.packetizer->write_quiet(Time::max());
            output_({.port = chunk.port, .time = time, .baud = chunk.baud});
        }
        port.baud = chunk.baud;
        return;
    }
    if (!std::exchange(port.announced, true)) {
        output_({.port = chunk.port, .time = time, .baud = port.baud});
    }
    bytes_ += chunk.bytes.size();
    port.packetizer->feed(chunk.wire, chunk.bytes, time);
}

Tally Framer::finish() {
    Tally tally;
    for (auto& [name, port] : ports_) {
        port.packetizer->finish();
        tally += port.packetizer->tally();
    }
    return tally;
}

}  // namespace rfidwire
