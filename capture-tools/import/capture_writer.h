#pragma once

#include <map>

#include "import/log_reader.h"
#include "pcapng/encoder.h"

namespace rfidwire {

/// Turns a Framer's chunks into pcapng: an interface for each port, a packet for each chunk.
class CaptureWriter {
public:
    /// `unnamed_port` names the interface of a log that has no port names.
    CaptureWriter(std::function<void(Bytes)> write, std::string unnamed_port)
        : write_(std::move(write)), unnamed_port_(std::move(unnamed_port)) {}

    void add(const Chunk& chunk);
    void finish() { write_(encoder_.take()); }

private:
    std::function<void(Bytes)> write_;
    std::string unnamed_port_;
    PcapngEncoder encoder_;
    std::map<std::string, std::uint32_t> interfaces_;
};

}  // namespace rfidwire
