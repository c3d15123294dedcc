#pragma once

#include "protocol/dialogue/pairing.h"

namespace rfidwire {

enum class Integrity : std::uint8_t {
    damaged,  ///< the checksum or the end byte is wrong
    bent,     ///< they hold once a wrong length or missing stuffing is allowed for
    intact,
};

/// One way to read the bytes at some place in a stream as a frame.
struct Reading {
    const Family* family = nullptr;
    const Shape* shape = nullptr;
    Coding coding = Coding::by_rule;
    Integrity integrity = Integrity::damaged;
    std::size_t wire_size = 0;
    Pairing::Found meaning;

    /// Roughly the number of bytes that would have had to come out right by chance.
    int evidence = 0;
    int score = 0;
    int direction_hints = 0;   ///< see DirectionFinder::hints()
    bool provisional = false;  ///< bytes yet to come may give a better reading of the same frame
    bool holds_start = false;  ///< an unstuffed AA BB lies inside it

    const Family* rival_family = nullptr;  ///< another family whose table suits the same bytes
    const Command* rival_command = nullptr;
    bool either_direction = false;

    Fit fit() const { return meaning.message.match.fit; }
    bool holds() const { return integrity != Integrity::damaged; }
};

}  // namespace rfidwire
