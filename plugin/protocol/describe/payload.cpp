#include "protocol/describe/payload.h"

#include <algorithm>

#include "protocol/describe/description.h"

namespace rfidwire {
namespace {

struct NativeCommand {
    std::uint8_t code;
    const char* name;
    std::size_t min_size;
    std::size_t max_size;
};

constexpr std::size_t kLongest = 64;
constexpr auto kDesfireCommands = std::to_array<NativeCommand>({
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

std::vector<Named> desfire_names() {
    std::vector<Named> names;
    names.reserve(kDesfireCommands.size());
    for (const NativeCommand& command : kDesfireCommands) {
        names.push_back({command.code, command.name});
    }
    return names;
}

const Field& kDesfireCommand =
    define({"rfid.desfire.cmd", "DESFire command", Type::hex, "DESFire", Role::none, 1, desfire_names()});
const Field& kDesfireStatus = define({.filter = "rfid.desfire.status",
                                      .label = "DESFire status",
                                      .type = Type::hex,
                                      .say = "DESFire",
                                      .names = {{0x00, "ok"},
                                                {0x0C, "no changes"},
                                                {0x0E, "out of memory"},
                                                {0x1C, "illegal command"},
                                                {0x1E, "integrity error"},
                                                {0x40, "no such key"},
                                                {0x7E, "length error"},
                                                {0x9D, "permission denied"},
                                                {0x9E, "parameter error"},
                                                {0xA0, "application not found"},
                                                {0xA1, "application integrity error"},
                                                {0xAE, "authentication error"},
                                                {0xAF, "more to come"},
                                                {0xBE, "boundary error"},
                                                {0xC1, "card integrity error"},
                                                {0xCA, "command aborted"},
                                                {0xCD, "card disabled"},
                                                {0xCE, "count error"},
                                                {0xDE, "duplicate"},
                                                {0xEE, "EEPROM error"},
                                                {0xF0, "file not found"},
                                                {0xF1, "file integrity error"}}});
const Field& kStatusWord = define({"rfid.status_word", "Status word", Type::hex, "SW", Role::none, 2});
const Field& kBlockHeader = define({"rfid.block_header", "ISO 14443-4 block header", Type::bytes});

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

bool is_native_desfire(Bytes bytes) {
    const auto* const command = std::ranges::find(kDesfireCommands, bytes.front(), &NativeCommand::code);
    return command != kDesfireCommands.end() && bytes.size() >= command->min_size &&
           bytes.size() <= command->max_size;
}

/// The size of the header of an I-block that is not chained, or 0 for anything else.
std::size_t block_header_size(Bytes bytes) {
    const std::uint8_t pcb = bytes.front();
    const std::size_t size = 1 + (pcb >> 3 & 1) + (pcb >> 2 & 1);
    return (pcb & 0xF2) == 0x02 && size < bytes.size() ? size : 0;
}

void explain_apdu(Description& out, Bytes apdu, CardKind card) {
    if (out.frame.direction() == Direction::reply) {
        if (apdu.size() < 2) {
            return;
        }
        out.add(kStatusWord, apdu.last(2), 1).number = big_endian(apdu.last(2));
        if (apdu[apdu.size() - 2] == 0x91 && card == CardKind::desfire) {
            out.add(kDesfireStatus, apdu.last(1), 1);
        }
        // Wireshark takes any reply that starts with one of these for an ATR.
        if (apdu.front() == 0x3B || apdu.front() == 0x3F) {
            return;
        }
    } else if (apdu[0] == 0x90 && kDesfireCommand.find(apdu[1]) != nullptr && apdu[2] == 0 && apdu[3] == 0) {
        out.add(kDesfireCommand, apdu.subspan(1, 1), 1).remark = "wrapped in an APDU";
    }
    out.handover = {"iso7816", out.extent_of(apdu)};
}

}  // namespace

PayloadKind classify_payload(const Facts& request, CardKind card) {
    if (const Value* frame = request[Role::card_frame]) {
        const std::size_t header = card == CardKind::vicinity ? 0 : block_header_size(frame->bytes);
        return header != 0 && is_apdu(frame->bytes.subspan(header)) ? PayloadKind::apdu_in_block
                                                                    : PayloadKind::raw;
    }
    const Value* payload = request[Role::apdu];
    if (payload == nullptr) {
        return PayloadKind::raw;
    }
    const Bytes bytes = payload->bytes;
    if (card == CardKind::desfire) {
        // Secure messaging changes the sizes, so here the first byte decides. No native code is one of these.
        constexpr std::array<std::uint8_t, 4> kClasses{0x00, 0x80, 0x84, 0x90};
        if (std::ranges::count(kClasses, bytes.front()) == 0) {
            return kDesfireCommand.find(bytes.front()) != nullptr ? PayloadKind::desfire : PayloadKind::raw;
        }
    }
    if (!is_native_desfire(bytes)) {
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

void explain_payload(Description& out, Bytes payload, PayloadKind kind, CardKind card) {
    const bool is_request = out.frame.direction() == Direction::request;
    if (kind == PayloadKind::apdu) {
        explain_apdu(out, payload, card);
    } else if (kind == PayloadKind::desfire) {
        out.add(is_request ? kDesfireCommand : kDesfireStatus, payload.first(1), 1);
    } else if (kind == PayloadKind::apdu_or_desfire && is_request) {
        out.add(kDesfireCommand, payload.first(1), 1).remark = "or an APDU";
        out.note(
            Finding::ambiguous, payload,
            "These bytes are both a native DESFire command and an APDU, and the card's type is not known");
    } else if (const std::size_t header = block_header_size(payload);
               kind == PayloadKind::apdu_in_block && header != 0) {
        out.add(kBlockHeader, payload.first(header), 1);
        explain_apdu(out, payload.subspan(header), card);
    }
}

}  // namespace rfidwire
