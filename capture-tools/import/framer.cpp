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

void Framer::announce(Port& port) {
    if (!std::exchange(port.announced, true)) {
        output_({.port = port.packet.port, .baud = port.baud, .kind = Chunk::Kind::new_port});
    }
}

void Framer::interrupt(Port& port, Chunk event) {
    announce(port);
    port.packetizer->write_quiet(Time::max());
    event.time = port.time;
    output_(event);
}

void Framer::advance_clock(Port& port, const Chunk& chunk) {
    // Two threads may log in the wrong order by this much.
    constexpr Time kJitter = std::chrono::milliseconds(5);
    constexpr Time kLatest = std::chrono::seconds(UINT32_MAX);
    // A logic analyser counts from its trigger, but pcapng has no time before 0.
    origin_ = origin_.value_or(std::min(*chunk.time, Time::zero()));
    const Time time = std::min(std::clamp(*chunk.time - *origin_, Time::zero(), kLatest) + port.lag, kLatest);
    if (const Time step = port.time - time; step > kJitter && chunk.kind == Chunk::Kind::bytes) {
        port.lag += step;
        ++clock_steps_;
        interrupt(port, chunk.event(fmt::format(
                            "the log's clock steps back by {:.3f} s; later times are moved by that",
                            std::chrono::duration<double>(step).count())));
    }
    port.time = std::max(port.time, time);
}

void Framer::add(const Chunk& chunk) {
    if (chunk.bytes.empty() && chunk.baud == 0) {
        return;
    }
    Port& port = port_named(chunk.port);
    // Packets of different ports stay in order, except for a frame that is still under way.
    if (Port* last = std::exchange(last_port_, &port); last != nullptr && last != &port) {
        last->packetizer->write_settled();
    }
    if (chunk.time) {
        advance_clock(port, chunk);
    }
    if (chunk.kind == Chunk::Kind::bytes) {
        announce(port);
        has_directions_ = has_directions_ || is_recorded(chunk.wire);
        bytes_ += chunk.bytes.size();
        port.packetizer->feed(chunk.wire, chunk.bytes, port.time);
    } else if (chunk.kind == Chunk::Kind::event ||
               (std::exchange(port.baud, chunk.baud) != chunk.baud && port.announced)) {
        interrupt(port, chunk);
    }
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
