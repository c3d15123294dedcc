#include "unpack/trial.h"

#include "protocol/recognizer.h"

namespace rfidwire {

Trial try_as_frames(Bytes bytes, FamilySet families) {
    const Conversation blank({families});
    const Recognizer recognizer(blank, Wire::shared);
    Trial trial;
    for (bool in_step = true; !bytes.empty();) {
        const Candidates found =
            recognizer.may_start(bytes.front()) ? recognizer.examine(bytes, in_step, false) : Candidates{};
        if (found.best && found.best->holds()) {
            ++trial.sound_frames;
            trial.note(found.best->integrity == Integrity::intact ? Flaw::none : Flaw::bent_frame);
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
