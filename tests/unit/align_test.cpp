#include "common/align.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace rfidwire {
namespace {

using Sequence = std::vector<std::size_t>;

/// The textbook table, as a second opinion.
std::size_t longest_common(const Sequence& a, const Sequence& b) {
    std::vector<Sequence> table(a.size() + 1, Sequence(b.size() + 1));
    for (std::size_t x = 0; x < a.size(); ++x) {
        for (std::size_t y = 0; y < b.size(); ++y) {
            table[x + 1][y + 1] = a[x] == b[y] ? table[x][y] + 1 : std::max(table[x][y + 1], table[x + 1][y]);
        }
    }
    return table.back().back();
}

/// Also checks that each item appears once, in order, and that pairs are equal.
std::size_t count_pairs(const Sequence& a, const Sequence& b) {
    std::size_t next_a = 0;
    std::size_t next_b = 0;
    std::size_t pairs = 0;
    for (const Aligned& step : align(a, b)) {
        EXPECT_TRUE(!step.a || *step.a == next_a++);
        EXPECT_TRUE(!step.b || *step.b == next_b++);
        pairs += step.a && step.b && a[*step.a] == b[*step.b] ? 1 : 0;
    }
    EXPECT_EQ(std::pair(next_a, next_b), std::pair(a.size(), b.size()));
    return pairs;
}

TEST(Align, PairsAsManyAsCanBePaired) {
    std::mt19937 random(1);
    for (int round = 0; round < 500; ++round) {
        Sequence a(random() % 20);
        Sequence b(random() % 20);
        std::ranges::generate(a, [&] { return random() % 4; });
        std::ranges::generate(b, [&] { return random() % 4; });
        ASSERT_EQ(count_pairs(a, b), longest_common(a, b)) << "round " << round;
    }
}

TEST(Align, GoesOnPastItsLimitOfEdits) {
    Sequence a;
    Sequence b;
    for (std::size_t key = 0; key < 9000; ++key) {
        a.push_back(key);
        b.push_back(key % 3 == 0 ? key + 10000 : key);
    }
    EXPECT_EQ(count_pairs(a, b), 6000);
}

}  // namespace
}  // namespace rfidwire
