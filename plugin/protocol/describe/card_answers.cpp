#include "protocol/describe/card_answers.h"

#include <bit>

namespace rfidwire {
namespace {

const Field* define_frame_size(const char* filter, std::uint32_t mask) {
    Field size{.filter = filter, .label = "Largest frame", .mask = mask};
    for (const int bytes : {16, 24, 32, 40, 48, 64, 96, 128, 256, 512, 1024, 2048, 4096}) {
        size.names.push_back(
            {static_cast<std::uint32_t>(size.names.size()), std::to_string(bytes) + " bytes"});
    }
    return &define(std::move(size));
}

const Field& define_byte(const char* filter, const char* label, std::vector<const Field*> bits) {
    return define({.filter = filter, .label = label, .type = Type::hex, .bits = std::move(bits)});
}

const Field* define_part(const char* filter, const char* label, std::uint32_t mask) {
    return &define({.filter = filter, .label = label, .mask = mask});
}

const Field& kBitRates =
    define_byte("rfid.bit_rates", "Bit rates",
                {define_flag("rfid.bit_rates.same", "Same rate both ways", 0x80),
                 define_flag("rfid.bit_rates.from_card_848", "848 kbit/s from the card", 0x40),
                 define_flag("rfid.bit_rates.from_card_424", "424 kbit/s from the card", 0x20),
                 define_flag("rfid.bit_rates.from_card_212", "212 kbit/s from the card", 0x10),
                 define_flag("rfid.bit_rates.to_card_848", "848 kbit/s to the card", 0x04),
                 define_flag("rfid.bit_rates.to_card_424", "424 kbit/s to the card", 0x02),
                 define_flag("rfid.bit_rates.to_card_212", "212 kbit/s to the card", 0x01)});

const Field& kAtsLength = define({"rfid.ats.len", "Length (TL)"});
const Field& kAtsFormat = define_byte(
    "rfid.ats.t0", "Format (T0)",
    {define_flag("rfid.ats.has_tc", "TC follows", 0x40), define_flag("rfid.ats.has_tb", "TB follows", 0x20),
     define_flag("rfid.ats.has_ta", "TA follows", 0x10), define_frame_size("rfid.ats.fsci", 0x0F)});
const Field& kAtsTiming = define_byte("rfid.ats.tb", "Timing (TB)",
                                      {define_part("rfid.ats.fwi", "Frame waiting time integer", 0xF0),
                                       define_part("rfid.ats.sfgi", "Start-up guard time integer", 0x0F)});
const Field& kAtsOptions = define_byte(
    "rfid.ats.tc", "Options (TC)",
    {define_flag("rfid.ats.cid", "CID supported", 0x02), define_flag("rfid.ats.nad", "NAD supported", 0x01)});
const Field& kAtsHistory = define({"rfid.ats.historical", "Historical bytes", Type::bytes});

const Field& kPupi = define({"rfid.atqb.pupi", "Card identifier (PUPI)", Type::bytes});
const Field& kApplication = define({"rfid.atqb.application", "Application data", Type::bytes});
const Field& kAtqbProtocol = define_byte("rfid.atqb.protocol", "Protocol",
                                         {define_frame_size("rfid.atqb.frame_size", 0xF0),
                                          define_flag("rfid.atqb.iso14443_4", "ISO 14443-4", 0x01)});
const Field& kAtqbOptions = define_byte("rfid.atqb.options", "Options",
                                        {define_part("rfid.atqb.fwi", "Frame waiting time integer", 0xF0),
                                         define_part("rfid.atqb.adc", "Application data coding", 0x0C),
                                         define_flag("rfid.atqb.nad", "NAD supported", 0x02),
                                         define_flag("rfid.atqb.cid", "CID supported", 0x01)});

const Field& kMaker = define({"rfid.maker", "Chip maker", Type::text});

}  // namespace

void explain_ats(Description& out, Bytes ats) {
    // Some readers leave the CRC on.
    const std::size_t length = ats.front();
    if (length == 0 || (ats.size() != length && ats.size() != length + 2)) {
        return;
    }
    out.add(kAtsLength, ats.first(1), 1);
    if (length == 1) {
        return;
    }
    out.add(kAtsFormat, ats.subspan(1, 1), 1);
    std::size_t at = 2;
    std::uint8_t presence = 0x10;
    for (const Field* optional : {&kBitRates, &kAtsTiming, &kAtsOptions}) {
        if ((ats[1] & presence) != 0 && at < length) {
            out.add(*optional, ats.subspan(at++, 1), 1);
        }
        presence <<= 1;
    }
    if (at < length) {
        out.add(kAtsHistory, ats.subspan(at, length - at), 1);
    }
}

void explain_atqb(Description& out, Bytes atqb) {
    if (const Bytes pupi = pupi_of(atqb); !pupi.empty()) {
        out.add(kPupi, pupi, 1);
        out.add(kApplication, atqb.subspan(5, 4), 1);
        out.add(kBitRates, atqb.subspan(9, 1), 1);
        out.add(kAtqbProtocol, atqb.subspan(10, 1), 1);
        out.add(kAtqbOptions, atqb.subspan(11, 1), 1);
    }
}

void explain_atr(Description& out, Bytes atr) {
    if (atr.size() < 2 || (atr.front() != 0x3B && atr.front() != 0x3F)) {
        return;
    }
    std::size_t at = 1;
    for (bool more = true; more && at < atr.size();) {
        more = (atr[at] & 0x80) != 0;
        at += std::popcount(static_cast<unsigned>(atr[at] >> 4)) + (more ? 0 : 1);
        if (more && at >= atr.size()) {
            return;
        }
    }
    const std::size_t end = at + (atr[1] & 0x0F);
    if (atr.size() == end || atr.size() == end + 1) {
        out.handover = {"iso7816.atr", out.extent_of(atr)};
    }
}

void explain_maker(Description& out, Bytes code) {
    const char* name = maker_name(code.front());
    out.derive(kMaker, code, 1).text =
        name != nullptr ? name : out.keep(fmt::format("code 0x{:02X}", code.front()));
}

}  // namespace rfidwire
