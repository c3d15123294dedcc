// Expected values are from RFC 854 and 2217, Linux's ftdi_sio.c and cp210x.c, and pyserial's CP2110 driver.
#include "unpack/stage.h"

#include <gtest/gtest.h>

namespace rfidwire {
namespace {

using Texts = std::vector<std::string>;

std::vector<std::uint8_t> bytes_from(std::string text) {
    std::erase(text, ' ');
    std::vector<std::uint8_t> bytes;
    for (std::size_t at = 0; at < text.size(); at += 2) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoi(text.substr(at, 2), nullptr, 16)));
    }
    return bytes;
}

Unpacked unpacked(Stage stage, const std::string& payload, std::size_t piece = SIZE_MAX) {
    const std::vector<std::uint8_t> bytes = bytes_from(payload);
    Unpacked out;
    for (Bytes rest = bytes; !rest.empty(); rest = rest.subspan(std::min(piece, rest.size()))) {
        unpack(stage, rest.first(std::min(piece, rest.size())), out);
    }
    return out;
}

Texts events_of(const Unpacked& out) {
    Texts texts;
    for (const LineEvent& event : out.events) {
        texts.push_back(event.text);
    }
    return texts;
}

void expect_in_every_cut(const Stage& stage, const std::string& payload, const std::string& serial,
                         const Texts& events = {}) {
    for (std::size_t piece = 1; piece <= payload.size() / 2; ++piece) {
        const Unpacked out = unpacked(stage, payload, piece);
        EXPECT_EQ(to_hex(out.bytes), serial) << payload << " in pieces of " << piece;
        EXPECT_EQ(events_of(out), events);
        EXPECT_FALSE(out.malformed || out.unfinished);
    }
}

TEST(Stage, TelnetDropsCommandsAndHalvesFF) {
    const Telnet binary(Telnet::Mode::binary);
    expect_in_every_cut(binary, "46 FFFF A6 FFF1 01 FFFBFF 02 FFFA18 00 FFFF F0 FFF0 0D00", "46FFA601020D00");
    expect_in_every_cut(Telnet(Telnet::Mode::text), "0D00 00 0D0A 0D0D00 0D FFFF 00", "0D000D0A0D0D0DFF00");
}

TEST(Stage, TelnetReportsComPortSettings) {
    expect_in_every_cut(Telnet(Telnet::Mode::binary),
                        "FFFA2C 65 0000FFFF00 FFF0 AA FFFA2C 6A 82 FFF0 FFFA2C 65 01 FFF0", "AA",
                        {"baud rate changed to 65280", "overrun error", "timeout error"});
}

TEST(Stage, TelnetKeepsWhatIsNoCommand) {
    const Unpacked out = unpacked(Telnet(Telnet::Mode::binary), "46 FF A6");
    EXPECT_EQ(to_hex(out.bytes), "46FFA6");
    EXPECT_TRUE(out.malformed);
    EXPECT_FALSE(unpacked(Telnet(Telnet::Mode::binary), "FF A6").malformed);
}

TEST(Stage, TelnetLeavesASubnegotiationThatNeverEnds) {
    const Unpacked out = unpacked(Telnet(Telnet::Mode::binary), "FFFA" + std::string(2 * 256, '1') + "AABB");
    EXPECT_EQ(to_hex(out.bytes), "AABB");
    EXPECT_TRUE(out.malformed);
}

TEST(Stage, Cp210xSeparatesEventsFromData) {
    expect_in_every_cut(Cp210x(0xEC), "46 EC00 EC03EC 01 EC0104EC EC0208 00", "46EC01EC00",
                        {"parity error", "framing error"});
    EXPECT_TRUE(unpacked(Cp210x(0xEC), "EC04").malformed);
}

TEST(Stage, FtdiDropsTheStatusOfEachPacket) {
    const std::string data(2 * 62, '7');
    EXPECT_EQ(to_hex(unpacked(Ftdi{64}, "0160" + data + "0100 AA").bytes), data + "AA");
    EXPECT_EQ(to_hex(unpacked(Ftdi{512}, "0260" + data + "0100 AA").bytes), data + "0100AA");
    EXPECT_TRUE(unpacked(Ftdi{64}, "AABB 00").malformed);
    EXPECT_FALSE(unpacked(Ftdi{64, true}, "AABB 00").malformed);
}

TEST(Stage, Cp2110TakesAsManyBytesAsTheReportIdSays) {
    EXPECT_EQ(to_hex(unpacked(Cp2110{}, "02 AABB 000000").bytes), "AABB");
    EXPECT_EQ(to_hex(unpacked(Cp2110{}, "41 01").bytes), "");
    EXPECT_EQ(to_hex(unpacked(Cp2110{}, "05 AABB").bytes), "AABB");
    EXPECT_EQ(events_of(unpacked(Cp2110{}, "50 00002580 01 00 00 01")),
              (Texts{"baud rate changed to 9600", "data bits changed to 5", "parity changed to odd",
                     "stop bits changed to 1.5"}));
}

TEST(Stage, BytesKeepTheirPlaceUnlessTheyAreJoined) {
    EXPECT_EQ(unpacked(Telnet(Telnet::Mode::binary), "FFF1 AABB FFF1").offset, 2);
    EXPECT_EQ(unpacked(Telnet(Telnet::Mode::binary), "AA FFF1 BB").offset, std::nullopt);
    EXPECT_EQ(unpacked(Cp210x(0xEC), "AA EC00").offset, std::nullopt);
}

}  // namespace
}  // namespace rfidwire
