#pragma once

#include <array>

#include "protocol/bytes.h"

namespace rfidwire {

enum class CardKind : std::uint8_t {
    unknown,
    classic,  ///< of unknown size
    mini,
    classic_1k,
    classic_4k,
    ultralight,
    desfire,
    plus,
    iso14443_4,
    iso14443_4_with_classic,
    type_b,
    vicinity,
};

/// For `Named::meaning`.
constexpr std::uint32_t means(CardKind kind) {
    return static_cast<std::uint32_t>(kind);
}

constexpr std::uint8_t kCascadeTag = 0x88;

/// The card in the reader's field, as far as the traffic has shown it.
struct Card {
    std::array<std::uint8_t, 10> uid_bytes{};
    std::uint8_t uid_size = 0;
    bool cascading = false;  ///< more of the UID is to come
    CardKind kind = CardKind::unknown;

    Bytes uid() const { return {uid_bytes.data(), uid_size}; }
    bool identified() const { return uid_size != 0 && !cascading; }
    bool operator==(const Card&) const = default;
};

const char* name_of(CardKind kind);
bool has_classic_memory(CardKind kind);

/// By NXP's identification procedure (AN10833): the SAK decides, and the ATQA only marks a DESFire.
CardKind kind_from_sak(std::uint8_t sak, std::uint16_t atqa);

/// The cards that usually answer with this ATQA, or null. An ATQA does not settle the type.
const char* usual_cards(std::uint16_t atqa);

/// The chip maker with this ISO/IEC 7816-6 code, or null.
const char* maker_name(std::uint8_t code);

/// The card's identifier in an ATQB, or nothing.
Bytes pupi_of(Bytes atqb);

/// An ISO 15693 UID with E0 first, in whichever order it was sent.
std::array<std::uint8_t, 8> vicinity_uid(Bytes sent);

}  // namespace rfidwire
