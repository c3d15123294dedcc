#include <gtest/gtest.h>

#include "import/pasted/label.h"

namespace rfidwire::test {
namespace {

Label label_of(std::string_view text) {
    Lexer lexer;
    lexer.split(text);
    return read_label(lexer.tokens);
}

TEST(PastedLabels, GiveADirectionWhereTheirWordsHaveOne) {
    for (const char* text :
         {"TX:", "reader - DEBUG - sent", "ОТПРАВЛЕНО", "the reader receives", "Host =>", "RX to reader"}) {
        EXPECT_EQ(label_of(text).wire, Wire::host) << text;
    }
    for (const char* text : {"onDataReceived(", "Command response:", "the module sends",
                             "Host <=", "收到数据：", "Rec\u0327u :"}) {
        EXPECT_EQ(label_of(text).wire, Wire::reader) << text;
    }
    for (const char* text : {"Read block:", "in reply to", "it sends", "I SerialPort:", "Lähetetty:"}) {
        EXPECT_EQ(label_of(text).wire, std::nullopt) << text;
    }
}

TEST(PastedLabels, OfOnePrintStatementAreAlike) {
    EXPECT_EQ(label_of("10:42:30 got 1 byte:").digest, label_of("10:42:31 got 12 bytes:").digest);
    EXPECT_NE(label_of("Data received:").digest, label_of("Errors received:").digest);
}

}  // namespace
}  // namespace rfidwire::test
