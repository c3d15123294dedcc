#include <gtest/gtest.h>

#include "import/pasted/readings.h"
#include "import/pasted/run_finder.h"

namespace rfidwire::test {
namespace {

std::vector<rfidwire::Run> runs_of(std::string_view line) {
    Lexer lexer;
    lexer.split(line);
    std::vector<rfidwire::Run> runs;
    RunFinder().find(lexer, 1, runs);
    return runs;
}

std::string sure_bytes(std::string_view line) {
    std::vector<std::uint8_t> bytes;
    read_run(runs_of(line).back(), Notation::hex, false, bytes);
    return to_hex(bytes);
}

TEST(PastedRuns, GoOnAcrossCastsAndComments) {
    EXPECT_EQ(runs_of("{(byte) 0xAA, /* start */ (byte) 0xBB, 2}").size(), 1);
    EXPECT_EQ(runs_of("AA BB (start) 02 and then 10 12").size(), 2);
}

TEST(PastedRuns, LeaveOutLineNumbersLengthsAndWords) {
    for (const char* line : {"17: AA BB 02 10 13", "len 12 AA BB 02 10 13", "1200 AA BB 02 10 13",
                             "AA BB 02 10 13 25 ms", "get a AA BB 02 10 13 dead beef"}) {
        EXPECT_EQ(sure_bytes(line), "AABB021013") << line;
    }
    EXPECT_EQ(sure_bytes("00 AA BB 02 10 13"), "00AABB021013");
}

TEST(PastedRuns, KeepADoubtfulNumberThatAFrameNeeds) {
    EXPECT_EQ(to_hex(whole_frames(runs_of("5 AA BB 02 10 12 bytes").front(), Notation::hex)
                         .value_or(std::vector<std::uint8_t>{})),
              "AABB021012");
    EXPECT_EQ(whole_frames(runs_of("FF AA BB 02 10 12").front(), Notation::hex), std::nullopt);
}

}  // namespace
}  // namespace rfidwire::test
