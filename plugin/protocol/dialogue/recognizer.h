#pragma once

#include "protocol/dialogue/conversation.h"

namespace rfidwire {

/// What the bytes at one place in a stream may be.
struct Candidates {
    std::optional<Reading> best;   ///< of the readings that are whole
    bool unfinished = false;       ///< some reading needs more bytes
    FamilySet expected = 0;        ///< families with an unfinished reading whose head suits their table
    bool begun = false;            ///< a real frame seems to start here, whole or not
    std::size_t needs = SIZE_MAX;  ///< with fewer bytes than this, no further reading can become whole
};

/// Tries every family, direction and coding on the bytes at one place. It changes nothing.
class Recognizer {
public:
    Recognizer(const Conversation& conversation, Wire wire) : conversation_(conversation), wire_(wire) {}

    /// False for bytes that no frame of the line's families starts with, on the wire or as hex text.
    bool may_start(std::uint8_t byte) const;
    /// A quick look at the first two bytes, for any family.
    static bool may_start_frame(Bytes bytes);

    /// Changes whenever the same bytes might be read differently.
    std::uint64_t generation() const { return conversation_.turns(); }

    /// `in_step` is true at the start of a stream and after a frame. `ended` is true if no more bytes follow.
    Candidates examine(Bytes bytes, bool in_step, bool ended) const;

    /// The usual case, at a third of the cost: on a known line, an intact frame that fits its layout exactly
    /// and has no stuffing. Where this finds one, examine() would find the same.
    bool read_plain_frame(Bytes bytes, std::optional<Reading>& reading) const;

    /// Reads all of `bytes` as one frame, whatever its length field says.
    std::optional<Reading> stretch(Bytes bytes) const;

    /// True if `reading` takes AA 00 as data from a sender that has been seen to stuff.
    bool against_habit(const Reading& reading) const;
    bool sender_never_stuffs(const Reading& reading) const;

private:
    class Search;

    const Conversation& conversation_;
    Wire wire_;
};

}  // namespace rfidwire
