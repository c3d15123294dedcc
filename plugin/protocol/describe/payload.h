#pragma once

#include "protocol/card/card.h"
#include "protocol/table/facts.h"

namespace rfidwire {

class Description;

/// What a request passes on to the card. Its reply is read the same way.
enum class PayloadKind : std::uint8_t {
    raw,
    apdu,
    apdu_in_block,  ///< after the header of an ISO 14443-4 I-block
    desfire,        ///< a native DESFire command
    apdu_or_desfire,
};

PayloadKind classify_payload(const Facts& request, CardKind card);

/// True for what is built like a command APDU, or like the answer to one.
bool looks_like_payload(Bytes data, Direction direction);

/// Adds the fields of a payload, and hands an APDU over to Wireshark's own dissector.
void explain_payload(Description& out, Bytes payload, PayloadKind kind, CardKind card);

}  // namespace rfidwire
