#include "protocol/card/memory.h"

namespace rfidwire {

std::uint8_t sector_of(std::uint8_t block) {
    return block < kSmallBlocks ? block / 4 : kSmallSectors + (block - kSmallBlocks) / 16;
}

std::optional<std::uint8_t> first_block_of(std::uint8_t sector) {
    if (sector > sector_of(UINT8_MAX)) {
        return std::nullopt;
    }
    return sector < kSmallSectors ? sector * 4 : kSmallBlocks + (sector - kSmallSectors) * 16;
}

}  // namespace rfidwire
