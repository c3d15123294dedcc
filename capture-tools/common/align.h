#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace rfidwire {

/// One step of an alignment: an item of each sequence, or of only one.
struct Aligned {
    std::optional<std::size_t> a;
    std::optional<std::size_t> b;
};

/// Pairs equal keys in order, leaving as few unpaired as it can. Each stretch with up to 1,000 unpaired items
/// is aligned exactly (Myers, 1986), so time grows with the length and memory stays small.
std::vector<Aligned> align(std::span<const std::size_t> a, std::span<const std::size_t> b);

/// Keeps the pairs of `settled`, and aligns what lies between them by these keys.
std::vector<Aligned> fill_gaps(const std::vector<Aligned>& settled, std::span<const std::size_t> a,
                               std::span<const std::size_t> b);

/// Keys of two kinds for each item of a sequence.
struct Keys {
    std::vector<std::size_t> strict;
    std::vector<std::size_t> loose;
};

/// Aligns by the strict keys, and then what is left between their pairs by the loose ones.
std::vector<Aligned> align_twice(const Keys& a, const Keys& b);

}  // namespace rfidwire
