#include "protocol/card/payload.h"

#include <algorithm>

namespace rfidwire {
namespace {

constexpr std::size_t kLongest = 64;
constexpr auto kDesfireCommands = std::to_array<DesfireCommand>({
    {0x0A, "authenticate", 2, 2},
    {0x0C, "credit", 6, 18},
    {0x1A, "authenticate ISO", 2, 2},
    {0x1C, "limited credit", 6, 18},
    {0x3B, "write record", 9, kLongest},
    {0x3C, "read signature", 2, 2},
    {0x3D, "write data", 9, kLongest},
    {0x45, "get key settings", 1, 1},
    {0x51, "get card UID", 1, 1},
    {0x54, "change key settings", 9, 17},
    {0x55, "roll key set", 2, 10},
    {0x56, "initialise key set", 3, 11},
    {0x57, "finalise key set", 3, 11},
    {0x5A, "select application", 4, 4},
    {0x5C, "set configuration", 3, kLongest},
    {0x5F, "change file settings", 5, 18},
    {0x60, "get version", 1, 1},
    {0x61, "get ISO file IDs", 1, 1},
    {0x64, "get key version", 2, 2},
    {0x69, "get delegated application information", 3, 3},
    {0x6A, "get application IDs", 1, 1},
    {0x6C, "get value", 2, 2},
    {0x6D, "get DF names", 1, 1},
    {0x6E, "get free memory", 1, 1},
    {0x6F, "get file IDs", 1, 1},
    {0x71, "authenticate EV2, first", 3, 9},
    {0x77, "authenticate EV2, again", 2, 2},
    {0x8B, "write record, ISO chaining", 9, kLongest},
    {0x8D, "write data, ISO chaining", 9, kLongest},
    {0xA7, "abort transaction", 1, 1},
    {0xAA, "authenticate AES", 2, 2},
    {0xAB, "read records, ISO chaining", 8, 8},
    {0xAD, "read data, ISO chaining", 8, 8},
    {0xAF, "additional frame", 1, kLongest},
    {0xBA, "update record, ISO chaining", 12, kLongest},
    {0xBB, "read records", 8, 8},
    {0xBD, "read data", 8, 8},
    {0xC0, "create cyclic record file", 11, 13},
    {0xC1, "create linear record file", 11, 13},
    {0xC4, "change key", 18, 42},
    {0xC6, "change key EV2", 19, 43},
    {0xC7, "commit transaction", 1, 1},
    {0xC8, "commit reader ID", 17, 25},
    {0xC9, "create delegated application", 11, kLongest},
    {0xCA, "create application", 6, 24},
    {0xCB, "create backup data file", 8, 10},
    {0xCC, "create value file", 18, 18},
    {0xCD, "create standard data file", 8, 10},
    {0xDA, "delete application", 4, 4},
    {0xDC, "debit", 6, 18},
    {0xDF, "delete file", 2, 2},
    {0xEB, "clear record file", 2, 2},
    {0xF5, "get file settings", 2, 2},
    {0xFC, "format card", 1, 1},
});

/// By the four cases of ISO 7816-4, in their short form.
bool is_apdu(Bytes bytes) {
    constexpr std::size_t kHeader = 4;
    // ISO 7816-3 forbids instructions 6X and 9X, but DESFire's wrapped commands have them.
    if (bytes.size() < kHeader || ((bytes[1] >> 4 == 6 || bytes[1] >> 4 == 9) && bytes[0] != 0x90)) {
        return false;
    }
    if (bytes.size() <= kHeader + 1) {
        return true;
    }
    const std::size_t with_body = kHeader + 1 + bytes[kHeader];
    return bytes[kHeader] != 0 && (bytes.size() == with_body || bytes.size() == with_body + 1);
}

}  // namespace

std::span<const DesfireCommand> desfire_commands() {
    return kDesfireCommands;
}

std::size_t block_header_size(Bytes bytes) {
    const std::uint8_t pcb = bytes.front();
    const std::size_t size = 1 + (pcb >> 3 & 1) + (pcb >> 2 & 1);
    return (pcb & 0xF2) == 0x02 && size < bytes.size() ? size : 0;
}

PayloadKind classify_card_frame(Bytes bytes, CardKind card) {
    const std::size_t header = card == CardKind::vicinity ? 0 : block_header_size(bytes);
    return header != 0 && is_apdu(bytes.subspan(header)) ? PayloadKind::apdu_in_block : PayloadKind::raw;
}

PayloadKind classify_card_command(Bytes bytes, CardKind card) {
    const auto* const native = std::ranges::find(kDesfireCommands, bytes.front(), &DesfireCommand::code);
    const bool has_native_code = native != kDesfireCommands.end();
    if (card == CardKind::desfire) {
        // Secure messaging changes the sizes, so here the first byte decides. No native code is one of these.
        constexpr std::array<std::uint8_t, 4> kClasses{0x00, 0x80, 0x84, 0x90};
        if (std::ranges::count(kClasses, bytes.front()) == 0) {
            return has_native_code ? PayloadKind::desfire : PayloadKind::raw;
        }
    }
    if (!has_native_code || bytes.size() < native->min_size || bytes.size() > native->max_size) {
        return is_apdu(bytes) ? PayloadKind::apdu : PayloadKind::raw;
    }
    return is_apdu(bytes) ? PayloadKind::apdu_or_desfire : PayloadKind::desfire;
}

bool looks_like_payload(Bytes data, Direction direction) {
    if (data.size() < 2) {
        return false;
    }
    const std::uint8_t first = data[data.size() - 2];
    const bool ends_in_status_word = first == 0x90 || first == 0x91 || (first > 0x60 && first <= 0x6F);
    return direction == Direction::reply ? ends_in_status_word : is_apdu(data);
}

}  // namespace rfidwire
