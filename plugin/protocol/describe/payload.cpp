#include "protocol/describe/payload.h"

#include <algorithm>

#include "protocol/describe/description.h"

namespace rfidwire {
namespace {

std::vector<Named> desfire_names() {
    std::vector<Named> names;
    names.reserve(desfire_commands().size());
    for (const DesfireCommand& command : desfire_commands()) {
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
