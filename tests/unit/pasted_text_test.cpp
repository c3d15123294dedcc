#include <gtest/gtest.h>

#include "import/pasted/tokens.h"

namespace rfidwire::test {
namespace {

/// The first byte of `word` in each notation; -1 where it is none.
std::vector<int> values_of(std::string_view word) {
    std::vector<Number> numbers;
    return read_number(word, numbers)
               ? std::vector<int>(numbers.front().values.begin(), numbers.front().values.end())
               : std::vector<int>{};
}

TEST(PastedNumbers, ABareOneHasAValueInEachNotationThatCanReadIt) {
    EXPECT_EQ(values_of("10"), (std::vector{16, 16, 10, 10}));
    EXPECT_EQ(values_of("A"), (std::vector{-1, 10, -1, -1}));
    EXPECT_EQ(values_of("012"), (std::vector{-1, -1, 12, 10}));
    EXPECT_EQ(values_of("-86"), (std::vector{-1, -1, 170, 170}));
    EXPECT_EQ(values_of("256"), (std::vector{-1, -1, -1, -1}));
}

TEST(PastedNumbers, AMarkSettlesTheBase) {
    for (const char* word : {"0x10", "&H10", "$10", "10h", "010H", "16#10", "0b00010000", "0o20", "0x10u"}) {
        EXPECT_EQ(values_of(word), std::vector(4, 16)) << word;
    }
    for (const char* word : {"0x", "0xZZ", "each", "u", "-"}) {
        EXPECT_TRUE(values_of(word).empty()) << word;
    }
}

/// The tokens of one kind, with a blank after each.
std::string tokens_of(std::string_view line, Token::Kind kind) {
    Lexer lexer;
    lexer.split(line);
    std::string texts;
    for (const Token& token : lexer.tokens) {
        texts += token.kind == kind ? std::string(token.text) + " " : "";
    }
    return texts;
}

TEST(PastedTokens, TimesDatesAddressesAndCommentsAreNoNumbers) {
    EXPECT_EQ(
        tokens_of("2024-03-14 09:15:20,310 at 192.168.10.20 v1.2 10:42 AA:BB # 01", Token::Kind::number),
        "AA BB ");
    EXPECT_EQ(tokens_of("02 10 12 10:42:30", Token::Kind::time), "10:42:30 ");
    EXPECT_EQ(tokens_of("02:00:03:25:26:01:01:03", Token::Kind::time), "");
    EXPECT_EQ(tokens_of("发送AA-10，[-86]", Token::Kind::number), "AA 10 -86 ");
}

TEST(PastedTokens, OnlyAQuotationOfBytesIsAString) {
    EXPECT_EQ(tokens_of(R"(it's b'\xaaF' or "AA BB" or b'aabb')", Token::Kind::string), R"(b'\xaaF' )");
    EXPECT_EQ(tokens_of("<Buffer aa> <- bb", Token::Kind::leftwards), "<- ");
}

}  // namespace
}  // namespace rfidwire::test
