// The frames are the manuals' examples.
#include "protocol/dialogue/sound_frames.h"

#include <gtest/gtest.h>

#include "traffic.h"

namespace rfidwire::test {
namespace {

TEST(SoundFrames, NeedLengthChecksumAndEnd) {
    EXPECT_EQ(sound_frame_size(hex("AABB 02 10 12 FF")), 5);
    EXPECT_EQ(sound_frame_size(hex("AABB 02 10 13")), 0);
    EXPECT_EQ(sound_frame_size(hex("AABB 03 10 12")), 0);
    EXPECT_EQ(sound_frame_size(hex("02 00 03 25 26 01 01 03")), 8);
    EXPECT_EQ(sound_frame_size(hex("02 00 03 25 26 01 01 04")), 0);
    EXPECT_EQ(framed_size(hex("00 BA 02 31 89 BA BA 02 31 89 7F")), 8);
}

TEST(SoundFrames, MayBeStuffedOrNotOrText) {
    EXPECT_EQ(sound_frame_size(hex("AABB 04 11 AA00 00 BF")), 8);
    EXPECT_EQ(sound_frame_size(hex("AABB 04 11 AA 00 BF")), 7);
    EXPECT_EQ(sound_frame_size(as_bytes("AABB021012")), 10);
}

TEST(SoundFrames, AFaultyOneStillBeginsLikeOne) {
    EXPECT_TRUE(begins_like_frame(hex("BA 02 31 00")));
    EXPECT_TRUE(begins_like_frame(hex("AABB")));
    EXPECT_FALSE(begins_like_frame(hex("BA F0 31 00")));
    EXPECT_FALSE(begins_like_frame(hex("46 FF A6 B8")));
}

TEST(SoundFrames, ShowTheirDirectionOnlyIfTheOtherDoesNotFit) {
    EXPECT_EQ(evident_direction(hex("AABB 0500 0000 0401 05")), Direction::request);
    EXPECT_EQ(evident_direction(hex("AABB 08 10 00 11223344 00 5C")), Direction::reply);
    EXPECT_EQ(evident_direction(hex("AABB 0600 FFFF 0701 00 06")), std::nullopt);
}

}  // namespace
}  // namespace rfidwire::test
