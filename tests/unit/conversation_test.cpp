// What only the traffic around a frame settles: family, direction and pairing.
#include <gtest/gtest.h>

#include "traffic.h"

namespace rfidwire::test {
namespace {

using Summaries = std::vector<std::string>;

Summaries summaries(const std::vector<Sent>& packets) {
    Summaries all;
    for (const Seen& frame : frames_of(decode(packets))) {
        all.push_back(frame.summary);
    }
    return all;
}

Sent shared(std::string_view text) {
    return {Wire::shared, hex(text)};
}

TEST(Conversation, KeepsItsFamily) {
    const std::vector<Seen> pieces =
        decode({host("AABB 02 10 12"), reader("AABB 03 10 FF EC"), host("BA 02 31 89")});
    EXPECT_EQ(pieces.at(2).kind, PieceKind::noise);
    EXPECT_EQ(decode({host("AABB 02 10 12"), host("AABB 02 20 22")}).at(1).family, "sl013");
}

TEST(Conversation, FollowsAnApplicationThatTriesSeveralFamilies) {
    const std::vector<Sent> packets{host("AABB 0500 0000 0401 05"), host("BA 02 F0 48"),
                                    host("AABB 02 10 12"), reader("AABB 08 10 00 11223344 00 5C")};
    for (const std::vector<Sent>& cut : {packets, byte_by_byte(packets)}) {
        const std::vector<Seen> pieces = decode(cut);
        ASSERT_EQ(pieces.size(), 4);
        EXPECT_EQ(pieces[1].family, "sl015");
        EXPECT_EQ(pieces[3].summary, "Select: ok, UID 11223344, MIFARE Classic 1K");
    }
}

TEST(Conversation, LearnsTheFamilyFromHowAForeignRequestIsRefused) {
    const std::vector<Seen> pieces = decode({host("AABB 02 10 12"), reader("AABB 02 EF ED"),
                                             host("AABB 02 20 22"), reader("AABB 06 20 11223344 62")});
    EXPECT_EQ(pieces.at(1).family, "yhy502");
    EXPECT_EQ(pieces.at(1).related, 0);
    EXPECT_EQ(pieces.at(3).summary, "Get card ID: ok, UID 11223344");
}

TEST(Conversation, TellsARetryFromAReplyOnOneWire) {
    const Sent select = shared("AABB 0C00 0000 1102 00A40000023F00 8A");
    EXPECT_EQ(
        summaries({select, select, shared("AABB 0800 0000 1102 00 9000 83")}),
        (Summaries{"COS command, 00A40000023F00", "COS command, 00A40000023F00 [previous request unanswered]",
                   "COS command: ok, 9000, SW 0x9000"}));

    // Block 20 is also the status for no card, but this reader answers with an ID of its own.
    const Sent read = shared("AABB 0600 0000 0802 14 1E");
    const std::vector<Seen> pieces =
        decode({shared("AABB 0500 0000 0402 06"), shared("AABB 0700 1112 0301 00 0101 01"), read, read,
                shared("AABB 0600 0000 0802 17 1D"), shared("AABB 0600 1112 0802 17 1E")});
    EXPECT_EQ(pieces.at(3).summary, "Read block 20 [previous request unanswered]");
    EXPECT_EQ(pieces.at(4).summary, "Read block 23 [previous request unanswered]");
    EXPECT_TRUE(pieces.at(5).summary.starts_with("Read block 20: failed")) << pieces[5];
}

TEST(Conversation, DoubtsEveryDirectionThatRestsOnAGuess) {
    const Sent either = shared("AABB 0600 FFFF 0701 00 06");
    const std::vector<Seen> pieces = decode({either, either, either, shared("AABB 0500 FFFF 0402 06"),
                                             shared("AABB 0600 FFFF 0402 00 06"), either});
    for (std::size_t index = 0; index < 6; ++index) {
        EXPECT_EQ(pieces.at(index).has("rfid.ambiguous"), index < 3) << index;
    }
}

TEST(Conversation, GivesNoPeerItsRoleByAGuess) {
    const Sent led_off{Wire::peer_a, hex("AABB 0600 0000 0701 00 06")};
    const Sent led_ok{Wire::peer_b, hex("AABB 0600 1112 0701 00 05")};
    const Summaries all = summaries({led_ok,
                                     led_off,
                                     led_ok,
                                     {Wire::peer_a, hex("AABB 0600 0000 0802 04 0E")},
                                     {Wire::peer_b, hex("AABB 0600 1112 0802 17 1E")}});
    EXPECT_EQ(all.at(3), "Read block 4");
    EXPECT_EQ(all.at(4), "Read block 4: failed (0x17 read failed)");
}

TEST(Conversation, TakesNoEchoForAReply) {
    const std::vector<Seen> pieces =
        decode({host("AABB 0600 0000 0102 52 51"), reader("AABB 0600 0000 0102 52 51"),
                reader("AABB 0600 0000 0102 14 17")});
    EXPECT_TRUE(pieces.at(1).has("rfid.direction_conflict"));
    EXPECT_EQ(pieces.at(2).summary, "Find card: failed (0x14 request failed, no card)");
}

TEST(Conversation, CountsAReplyThatWasCutShort) {
    const std::vector<Sent> packets{host("AABB 0600 0000 0B02 04 0D"), reader("AABB 0A00 0000 0B02 00 0400"),
                                    host("AABB 0600 0000 0B02 05 0C"),
                                    reader("AABB 0A00 0000 0B02 00 05000000 0C")};
    for (const std::vector<Sent>& cut : {packets, byte_by_byte(packets)}) {
        EXPECT_EQ(summaries(cut).back(), "Read value block 5: ok, value 5");
    }
}

TEST(Conversation, PairsARetryWithTheReplyAndOneLostReplyShiftsNothing) {
    const Sent four = host("AABB 0600 0000 0E02 04 08");
    const Sent five = host("AABB 0600 0000 0E02 05 09");
    const Sent ok = reader("AABB 0600 0000 0E02 00 0C");
    EXPECT_EQ(decode({four, four, ok}).at(2).related, 1);

    const std::vector<Seen> pieces = decode({four, five, ok, four, ok});
    EXPECT_TRUE(pieces.at(2).has("rfid.pairing_uncertain"));
    EXPECT_EQ(pieces.at(4).related, 3);
}

TEST(Conversation, GivesAReplyThatNamesNoCommandToTheRequestThatItIsTypicalOf) {
    const Seen no_card = decode({host("AA 00 03 87 18 0A 96 BB"), host("AA 00 03 25 26 00 00 BB"),
                                 reader("AA 00 02 01 83 80 BB")})
                             .at(2);
    EXPECT_EQ(no_card.related, 1);
    EXPECT_TRUE(no_card.has("rfid.pairing_uncertain"));
    const std::vector<Seen> set_address =
        decode({host("AA 00 01 0A 0B BB"), host("AA 00 02 80 02 80 BB"), reader("AA 00 02 00 02 00 BB")});
    EXPECT_EQ(set_address.at(2).related, 1);
}

TEST(Conversation, PairsBySequenceAndAddressOnABus) {
    const std::vector<Seen> pieces =
        decode({host("02 80 01 30 02 00 26 95 03"), host("02 80 02 22 01 00 A1 03"),
                reader("02 80 02 02 00 52 D2 03"), reader("02 80 01 03 00 0400 86 03")});
    EXPECT_EQ(pieces.at(2).summary, "Get ports: ok, ports 0x52 [reader 2]");
    EXPECT_EQ(pieces.at(3).related, 0);
}

TEST(Conversation, SaysWhenAFrameGoesAgainstTheRecordedDirection) {
    EXPECT_TRUE(decode({reader("AABB 0500 0000 0401 05")}).at(0).has("rfid.direction_conflict"));
    EXPECT_TRUE(decode({reader("BA 02 31 89")}).at(0).has("rfid.direction_conflict"));
}

}  // namespace
}  // namespace rfidwire::test
