#include "import/wires.h"

#include "protocol/dialogue/sound_frames.h"

namespace rfidwire {

std::optional<Wire> evident_wire(Bytes bytes) {
    std::optional<Wire> wire;
    for_each_sound_frame(
        bytes.first(std::min(bytes.size(), kEvidentSize)), [&](std::size_t at, std::size_t size) {
            if (const std::optional<Direction> direction = evident_direction(bytes.subspan(at, size))) {
                const Wire own = direction == Direction::request ? Wire::host : Wire::reader;
                wire = wire.value_or(own) == own ? own : Wire::shared;
            }
        });
    return wire;
}

std::optional<Wire> first_of_two(std::optional<Wire> first, std::optional<Wire> second) {
    first = first == Wire::shared ? std::nullopt : first;
    second = second == Wire::shared ? std::nullopt : second;
    return first == second ? std::nullopt : first ? first : opposite(*second);
}

}  // namespace rfidwire
