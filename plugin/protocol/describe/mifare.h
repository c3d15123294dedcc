#pragma once

#include "protocol/card/card.h"
#include "protocol/table/facts.h"

namespace rfidwire {

class Description;

/// Adds what a block's place or structure says about it. `written` is true in a request to write it.
void explain_classic_block(Description& out, std::uint8_t number, Bytes block, const Card& card,
                           bool written);

/// Notes a write that sets one-way bits.
void check_ultralight_write(Description& out, std::uint8_t page, Bytes data);

/// Notes a key that is in every list of keys to try.
void check_key(Description& out, Bytes key);

}  // namespace rfidwire
