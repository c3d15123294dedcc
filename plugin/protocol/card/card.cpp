#include "protocol/card/card.h"

#include <algorithm>
#include <map>

namespace rfidwire {
namespace {

template <typename Key, typename Mapped>
Mapped look_up(const std::map<Key, Mapped>& table, Key key) {
    const auto found = table.find(key);
    return found == table.end() ? Mapped{} : found->second;
}

}  // namespace

const char* name_of(CardKind kind) {
    constexpr std::array kNames{
        "unknown",           "MIFARE Classic",
        "MIFARE Mini",       "MIFARE Classic 1K",
        "MIFARE Classic 4K", "MIFARE Ultralight or NTAG",
        "MIFARE DESFire",    "MIFARE Plus",
        "ISO 14443-4 card",  "ISO 14443-4 card with MIFARE Classic emulation",
        "ISO 14443 B card",  "ISO 15693 tag",
    };
    static_assert(kNames.size() == means(CardKind::vicinity) + 1);
    return kNames[means(kind)];
}

bool has_classic_memory(CardKind kind) {
    return (kind >= CardKind::classic && kind <= CardKind::classic_4k) ||
           kind == CardKind::iso14443_4_with_classic;
}

CardKind kind_from_sak(std::uint8_t sak, std::uint16_t atqa) {
    static const std::map<std::uint8_t, CardKind> kinds{
        {0x00, CardKind::ultralight},
        {0x08, CardKind::classic_1k},
        {0x09, CardKind::mini},
        {0x10, CardKind::plus},
        {0x11, CardKind::plus},
        {0x18, CardKind::classic_4k},
        {0x19, CardKind::classic},
        {0x20, CardKind::iso14443_4},
        {0x28, CardKind::iso14443_4_with_classic},
        {0x38, CardKind::iso14443_4_with_classic},
        {0x88, CardKind::classic_1k},
    };
    return sak == 0x20 && atqa == 0x0344 ? CardKind::desfire : look_up(kinds, sak);
}

const char* usual_cards(std::uint16_t atqa) {
    static const std::map<std::uint16_t, const char*> cards{
        {0x0002, "usually MIFARE Classic 4K"},
        {0x0004, "usually MIFARE Classic 1K"},
        {0x0042, "usually MIFARE Classic 4K, 7-byte UID"},
        {0x0044, "Ultralight, NTAG or Classic 1K, 7-byte UID"},
        {0x0344, "usually MIFARE DESFire"},
    };
    return look_up(cards, atqa);
}

const char* maker_name(std::uint8_t code) {
    static const std::map<std::uint8_t, const char*> makers{
        {0x01, "Motorola"},
        {0x02, "STMicroelectronics"},
        {0x03, "Hitachi"},
        {0x04, "NXP"},
        {0x05, "Infineon"},
        {0x06, "Cylink"},
        {0x07, "Texas Instruments"},
        {0x08, "Fujitsu"},
        {0x09, "Matsushita"},
        {0x0A, "NEC"},
        {0x0B, "Oki"},
        {0x0C, "Toshiba"},
        {0x0D, "Mitsubishi"},
        {0x0E, "Samsung"},
        {0x0F, "Hynix"},
        {0x10, "LG Semiconductors"},
        {0x12, "Inside Technology"},
        {0x15, "Atmel"},
        {0x16, "EM Microelectronic-Marin"},
        {0x17, "KSW Microtec"},
        {0x1A, "Sony"},
        {0x1D, "Shanghai Fudan"},
        {0x1F, "Melexis"},
        {0x20, "Renesas"},
        {0x21, "Tagsys"},
        {0x23, "Shanghai Belling"},
        {0x2B, "Maxim"},
    };
    return look_up(makers, code);
}

Bytes pupi_of(Bytes atqb) {
    return atqb.size() >= 12 && atqb.front() == 0x50 ? atqb.subspan(1, 4) : Bytes{};
}

std::array<std::uint8_t, 8> vicinity_uid(Bytes sent) {
    constexpr std::uint8_t kFirstByte = 0xE0;
    std::array<std::uint8_t, 8> uid{};
    std::ranges::copy(sent.first(uid.size()), uid.begin());
    // Tags send the low byte first, and most readers pass that on.
    if (uid.front() != kFirstByte || uid.back() == kFirstByte) {
        std::ranges::reverse(uid);
    }
    return uid;
}

}  // namespace rfidwire
