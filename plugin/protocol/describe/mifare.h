#pragma once

#include "protocol/card/card.h"
#include "protocol/table/facts.h"

namespace rfidwire {

class Description;

constexpr std::size_t kClassicBlockSize = 16;
constexpr std::size_t kUltralightPageSize = 4;

/// A 4K card has 32 sectors of 4 blocks, then 8 of 16.
std::uint8_t sector_of(std::uint8_t block);
std::optional<std::uint8_t> first_block_of(std::uint8_t sector);

enum class Memory : std::uint8_t { other, classic, ultralight };

/// The memory that a command's block numbers refer to. Some commands serve both kinds, and only the card
/// tells.
Memory memory_of(const Command& command, const Card& card, const Subject& subject);

/// Adds what a block's place or structure says about it. `written` is true in a request to write it.
void explain_classic_block(Description& out, std::uint8_t number, Bytes block, const Card& card,
                           bool written);

/// Notes a write that sets one-way bits.
void check_ultralight_write(Description& out, std::uint8_t page, Bytes data);

/// Notes a key that is in every list of keys to try.
void check_key(Description& out, Bytes key);

}  // namespace rfidwire
