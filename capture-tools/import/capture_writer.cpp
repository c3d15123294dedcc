#include "import/capture_writer.h"

namespace rfidwire {

void CaptureWriter::add(const Chunk& chunk) {
    constexpr std::size_t kWriteSize = 256 << 10;
    const Time time = chunk.time.value_or(kNoTime);
    std::uint32_t& interface = interfaces_[chunk.port];
    if (chunk.kind == Chunk::Kind::bytes) {
        encoder_.add_packet(interface, {chunk.wire, time, chunk.bytes});
    } else if (chunk.kind == Chunk::Kind::new_port) {
        interface = encoder_.add_interface(chunk.port.empty() ? unnamed_port_ : chunk.port, chunk.baud);
    } else {
        encoder_.add_event(
            interface, time,
            chunk.kind == Chunk::Kind::baud ? baud_event(chunk.baud) : std::string(as_text(chunk.bytes)));
    }
    if (encoder_.size() >= kWriteSize) {
        write_(encoder_.take());
    }
}

}  // namespace rfidwire
