#pragma once

#include <cstdint>
#include <optional>

namespace rfidwire {

constexpr std::size_t kClassicBlockSize = 16;
constexpr std::size_t kUltralightPageSize = 4;

// A 4K card has 32 sectors of 4 blocks, then 8 of 16.
constexpr std::uint8_t kSmallSectors = 32;
constexpr std::uint8_t kSmallBlocks = 128;

std::uint8_t sector_of(std::uint8_t block);
std::optional<std::uint8_t> first_block_of(std::uint8_t sector);

/// The kinds of memory whose blocks have a meaning.
enum class Memory : std::uint8_t { other, classic, ultralight };

}  // namespace rfidwire
