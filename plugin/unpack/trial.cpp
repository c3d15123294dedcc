#include "unpack/trial.h"

#include "protocol/dialogue/recognizer.h"

namespace rfidwire {
namespace {

/// Each further way to read some bytes is a further chance that a checksum holds by luck.
bool is_sound(const Reading& reading) {
    const bool known = reading.meaning.message.command != nullptr || !reading.shape->has(Part::code);
    return known && reading.integrity == Integrity::intact;
}

}  // namespace

Trial try_as_frames(Bytes bytes, FamilySet families) {
    const Conversation blank({families});
    const Recognizer recognizer(blank, Wire::shared);
    Trial trial;
    for (bool in_step = true; !bytes.empty();) {
        const Recognized found =
            recognizer.may_start(bytes.front()) ? recognizer.examine(bytes, in_step, false) : Recognized{};
        const bool sound = found.best && is_sound(*found.best);
        // A longer reading that suits its table is likelier than an odd one.
        if (sound || (found.best && found.best->holds() && found.expected == 0)) {
            trial.sound_frames += sound ? 1 : 0;
            trial.note(sound ? Flaw::none : Flaw::odd_frame);
        } else if (found.expected != 0 || (!found.best && found.unfinished && in_step)) {
            trial.note(Flaw::unfinished);
            break;
        } else {
            trial.damaged |= found.best.has_value();
            trial.note(found.best ? Flaw::damaged_frame : Flaw::noise);
        }
        in_step = found.best.has_value();
        bytes = bytes.subspan(in_step ? found.best->wire_size : 1);
    }
    return trial;
}

}  // namespace rfidwire
