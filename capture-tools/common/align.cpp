#include "common/align.h"

#include <algorithm>

namespace rfidwire {
namespace {

using Sequence = std::span<const std::size_t>;
using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

constexpr std::ptrdiff_t kMostEdits = 1000;
constexpr std::ptrdiff_t kUnreached = -1;

/// How far into `a` each diagonal gets with each number of edits. Diagonal i of row d has x - y = 2i - d.
class Frontier {
public:
    Frontier(Sequence a, Sequence b) : a_(a), b_(b) {}

    /// Adds the pairs on the path that gets furthest, and returns where that ends.
    std::pair<std::size_t, std::size_t> advance(Pairs& pairs) {
        std::ptrdiff_t best = 0;
        for (std::ptrdiff_t d = 0; d <= kMostEdits; ++d) {
            std::vector<std::ptrdiff_t>& row = rows_.emplace_back(d + 1);
            std::ptrdiff_t furthest = -1;
            for (std::ptrdiff_t i = 0; i <= d; ++i) {
                row[i] = slide(entry(d, i).first, 2 * i - d);
                const std::ptrdiff_t progress = row[i] == kUnreached ? -1 : 2 * row[i] - (2 * i - d);
                // On a tie, stay nearest the middle.
                if (progress > furthest || (progress == furthest && 2 * i <= d)) {
                    furthest = progress;
                    best = i;
                }
            }
            if (furthest == std::ssize(a_) + std::ssize(b_)) {
                break;
            }
        }
        const std::ptrdiff_t edits = std::ssize(rows_) - 1;
        trace(edits, best, pairs);
        return {rows_.back()[best], rows_.back()[best] - (2 * best - edits)};
    }

private:
    /// Where diagonal i of row d starts, and the diagonal of the row before that leads there.
    std::pair<std::ptrdiff_t, std::ptrdiff_t> entry(std::ptrdiff_t d, std::ptrdiff_t i) const {
        if (d == 0) {
            return {0, 0};
        }
        const std::vector<std::ptrdiff_t>& before = rows_[d - 1];
        const std::ptrdiff_t skip_a = i > 0 && before[i - 1] != kUnreached && before[i - 1] < std::ssize(a_)
                                          ? before[i - 1] + 1
                                          : kUnreached;
        const std::ptrdiff_t skip_b =
            i < d && before[i] != kUnreached && before[i] - (2 * i - d) <= std::ssize(b_) ? before[i]
                                                                                          : kUnreached;
        return skip_a > skip_b ? std::pair(skip_a, i - 1) : std::pair(skip_b, i);
    }

    std::ptrdiff_t slide(std::ptrdiff_t x, std::ptrdiff_t diagonal) const {
        while (x != kUnreached && x < std::ssize(a_) && x - diagonal < std::ssize(b_) &&
               a_[x] == b_[x - diagonal]) {
            ++x;
        }
        return x;
    }

    void trace(std::ptrdiff_t d, std::ptrdiff_t i, Pairs& pairs) const {
        for (; d >= 0; --d) {
            const auto [start, from] = entry(d, i);
            for (std::ptrdiff_t x = rows_[d][i]; x-- > start;) {
                pairs.emplace_back(x, x - (2 * i - d));
            }
            i = from;
        }
        std::ranges::reverse(pairs);
    }

    Sequence a_;
    Sequence b_;
    std::vector<std::vector<std::ptrdiff_t>> rows_;
};

}  // namespace

std::vector<Aligned> align(Sequence a, Sequence b) {
    std::vector<Aligned> steps;
    std::size_t next_a = 0;
    std::size_t next_b = 0;
    const auto skip_to = [&](std::size_t end_a, std::size_t end_b) {
        while (next_a < end_a) {
            steps.push_back({next_a++, std::nullopt});
        }
        while (next_b < end_b) {
            steps.push_back({std::nullopt, next_b++});
        }
    };
    for (std::size_t from_a = 0, from_b = 0; from_a < a.size() && from_b < b.size();) {
        Pairs pairs;
        const auto [used_a, used_b] = Frontier(a.subspan(from_a), b.subspan(from_b)).advance(pairs);
        for (const auto& [x, y] : pairs) {
            skip_to(from_a + x, from_b + y);
            steps.push_back({next_a++, next_b++});
        }
        from_a += used_a;
        from_b += used_b;
    }
    skip_to(a.size(), b.size());
    return steps;
}

std::vector<Aligned> fill_gaps(const std::vector<Aligned>& settled, Sequence a, Sequence b) {
    std::vector<Aligned> steps;
    std::size_t from_a = 0;
    std::size_t from_b = 0;
    const auto align_gap = [&](std::size_t end_a, std::size_t end_b) {
        for (const Aligned& step :
             align(a.subspan(from_a, end_a - from_a), b.subspan(from_b, end_b - from_b))) {
            steps.push_back({step.a ? std::optional(from_a + *step.a) : std::nullopt,
                             step.b ? std::optional(from_b + *step.b) : std::nullopt});
        }
        from_a = end_a + 1;
        from_b = end_b + 1;
    };
    for (const Aligned& step : settled) {
        if (step.a && step.b) {
            align_gap(*step.a, *step.b);
            steps.push_back(step);
        }
    }
    align_gap(a.size(), b.size());
    return steps;
}

std::vector<Aligned> align_twice(const Keys& a, const Keys& b) {
    return fill_gaps(align(a.strict, b.strict), a.loose, b.loose);
}

}  // namespace rfidwire
