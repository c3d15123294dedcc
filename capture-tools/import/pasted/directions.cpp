#include "import/pasted/directions.h"

#include "import/wires.h"

namespace rfidwire {
namespace {

/// One direction on both requests and replies is a prompt, a logger's name or a quotation mark.
bool labels_say_nothing(std::span<const Run> runs) {
    std::optional<Wire> only;
    std::vector<std::uint8_t> bytes;
    for (const Run& run : runs) {
        if (!run.bytes || run.wire == Wire::shared) {
            continue;
        }
        if (only.value_or(run.wire) != run.wire) {
            return false;
        }
        only = run.wire;
        if (bytes.size() < kEvidentSize) {
            bytes.insert(bytes.end(), run.bytes->begin(), run.bytes->end());
        }
    }
    return evident_wire(bytes) == Wire::shared;
}

}  // namespace

void overrule_directions(std::span<Run> runs) {
    const bool all = labels_say_nothing(runs);
    for (Run& run : runs) {
        if (all || (run.bytes && run.tentative && run.wire != Wire::shared &&
                    evident_wire(*run.bytes).value_or(run.wire) != run.wire)) {
            run.wire = Wire::shared;
        }
    }
}

}  // namespace rfidwire
