#include "import/clock.h"

#include <gtest/gtest.h>

namespace rfidwire {
namespace {

using namespace std::chrono_literals;

TEST(Clock, ReadsEverySpellingOfOneMoment) {
    const auto moment = Clock(DateOrder::unknown).read("2019-09-18 20:28:01.867");
    ASSERT_TRUE(moment);
    for (const char* spelling :
         {"18.09.2019 20:28:01.867", "18/09/2019 20:28:01,867", "9/18/2019 8:28:01.867 PM",
          "18-Sep-19 20:28:01.867", "Sep 18, 2019 20:28:01.867", "2019/9/18 下午 8:28:01.867",
          "2019-09-18T20:28:01.867", "2019年9月18日 20:28:01.867"}) {
        Clock clock(DateOrder::unknown);
        EXPECT_EQ(clock.read(spelling), moment) << spelling;
        EXPECT_TRUE(clock.assumptions().empty()) << spelling;
    }
}

TEST(Clock, TakesTheZoneOfAStampThatHasOne) {
    EXPECT_EQ(Clock(DateOrder::unknown).read("2024-07-06T23:54:02.105977600+02:00"),
              1720302842s + 105977600ns);
}

TEST(Clock, KeepsTheMicrosecondsOfATimeSince1970) {
    EXPECT_EQ(read_seconds("1797746914.113166"), 1797746914s + 113166us);
    EXPECT_EQ(read_seconds("2,375E-05"), 23750ns);
    EXPECT_EQ(read_seconds("1e300"), std::nullopt);
}

TEST(Clock, PassesMidnightButNotASmallStepBack) {
    Clock clock(DateOrder::unknown);
    const Time before = *clock.read("23:59:59.9");
    EXPECT_EQ(*clock.read("00:00:00.1") - before, 200ms);
    EXPECT_EQ(*clock.read("00:00:00.0") - before, 100ms);
}

TEST(Clock, SaysWhichOrderItAssumedAndNoticesWhenThatWasWrong) {
    Clock clock(DateOrder::unknown);
    ASSERT_TRUE(clock.read("01/12/2017 10:42:36"));
    EXPECT_NE(clock.assumptions().at(0).find("assumed day first"), std::string::npos);
    EXPECT_THROW(clock.read("01/13/2017 10:42:36"), WrongDateOrder);
}

}  // namespace
}  // namespace rfidwire
