#include "common/error.h"

#include <gtest/gtest.h>

namespace rfidwire {
namespace {

TEST(Printable, EscapesWhatATerminalWouldObey) {
    EXPECT_EQ(printable("a\x1B[2J\nb"), "a\\x1B[2J\\x0Ab");
    EXPECT_EQ(printable(std::string_view("\0\xFF", 2)), "\\x00\\xFF");
}

TEST(Printable, KeepsLettersOfAnyScript) {
    EXPECT_EQ(printable("Lesegerät 读卡器"), "Lesegerät 读卡器");
}

}  // namespace
}  // namespace rfidwire
