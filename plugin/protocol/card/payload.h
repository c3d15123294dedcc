#pragma once

#include "protocol/card/card.h"

namespace rfidwire {

/// What a request passes on to the card. Its reply is read the same way.
enum class PayloadKind : std::uint8_t {
    raw,
    apdu,
    apdu_in_block,  ///< after the header of an ISO 14443-4 I-block
    desfire,        ///< a native DESFire command
    apdu_or_desfire,
};

/// Of what a reader sends to the card as it is.
PayloadKind classify_card_frame(Bytes bytes, CardKind card);
/// Of what a reader wraps in ISO 14443-4 blocks itself.
PayloadKind classify_card_command(Bytes bytes, CardKind card);

/// True for what is built like a command APDU, or like the answer to one.
bool looks_like_payload(Bytes data, Direction direction);

/// The size of the header of an I-block that is not chained, or 0 for anything else.
std::size_t block_header_size(Bytes bytes);

struct DesfireCommand {
    std::uint8_t code;
    const char* name;
    std::size_t min_size;
    std::size_t max_size;
};

std::span<const DesfireCommand> desfire_commands();

}  // namespace rfidwire
