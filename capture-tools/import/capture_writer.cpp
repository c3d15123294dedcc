#include "import/capture_writer.h"

namespace rfidwire {

void CaptureWriter::add(const Chunk& chunk) {
    constexpr std::size_t kWriteSize = 256 << 10;
    const Time time = chunk.time.value_or(Time::zero());
    const auto [interface, is_new] = interfaces_.try_emplace(chunk.port);
    if (is_new) {
        interface->second =
            encoder_.add_interface(chunk.port.empty() ? unnamed_port_ : chunk.port, chunk.baud);
    } else if (chunk.bytes.empty()) {
        encoder_.add_event(interface->second, time, baud_event(chunk.baud));
    } else {
        encoder_.add_packet(interface->second, {chunk.wire, time, chunk.bytes});
    }
    if (encoder_.size() >= kWriteSize) {
        write_(encoder_.take());
    }
}

}  // namespace rfidwire
