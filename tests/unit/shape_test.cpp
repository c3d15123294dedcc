// Framings that no family has yet, with frames from their readers' documents and drivers.
#include <gtest/gtest.h>

#include "protocol/framing/frame.h"
#include "traffic.h"

namespace rfidwire::test {
namespace {

bool is_sound(Shape shape, std::string_view text) {
    shape.complete();
    const Buffer bytes = hex(text);
    const Frame frame{nullptr, &shape, bytes};
    return frame.stated_size() == bytes.size() && frame.checksum_holds();
}

TEST(Shapes, CanSayASum) {
    const Shape sm130{Direction::request,
                      {0xFF, 0x00},
                      {{Part::length}, {Part::code}},
                      {from(Part::code), Part::data},
                      {Arithmetic::sum, from(Part::length)}};
    EXPECT_TRUE(is_sound(sm130, "FF00 01 83 84"));
    EXPECT_FALSE(is_sound(sm130, "FF00 01 83 82"));
}

TEST(Shapes, CanSayAComplement) {
    const Shape pn532{Direction::request,
                      {0x00, 0xFF},
                      {{Part::length}, {Part::other}, {Part::address}, {Part::code}},
                      {from(Part::address), Part::data},
                      {Arithmetic::complement, from(Part::address)}};
    EXPECT_TRUE(is_sound(pn532, "00FF 03 FD D4 14 01 17"));
    EXPECT_FALSE(is_sound(pn532, "00FF 03 FD D4 14 01 E9"));
}

TEST(Shapes, CanSayNoStartAndALengthThatCountsItselfHighFirst) {
    const HeadItem length{.part = Part::length, .size = 2, .order = ByteOrder::high_first};
    const Shape jcp05{Direction::request,
                      {},
                      {length, {Part::address}, {Part::code}},
                      {from(Part::length), Part::data},
                      {Arithmetic::exclusive_or, from(Part::length)}};
    EXPECT_TRUE(is_sound(jcp05, "0004 00 10 14"));
    EXPECT_FALSE(is_sound(jcp05, "0400 00 10 14"));
}

}  // namespace
}  // namespace rfidwire::test
