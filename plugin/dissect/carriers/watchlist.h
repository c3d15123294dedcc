#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "dissect/session.h"

namespace rfidwire {

/// A carrier's state for each connection or device that is a line, or may turn out to be one. It spares all
/// other traffic the search for its key: a hint is any number that a packet gives at no cost.
template <typename State>
class Watchlist {
public:
    /// False only if no state was added with this hint.
    bool may_have(std::uint32_t hint) const { return counts_[hint % kSlots] != 0; }

    /// Calls `change` with the key's state, new if need be. The state is kept if that returns true.
    template <typename Change>
    void update(const LineKey& key, std::uint32_t hint, Change change) {
        const auto [found, is_new] = states_.try_emplace(key);
        counts_[hint % kSlots] += is_new ? 1 : 0;
        if (!change(found->second)) {
            states_.erase(found);
            --counts_[hint % kSlots];
        }
    }

    void clear() {
        states_.clear();
        counts_.fill(0);
    }

private:
    static constexpr std::size_t kSlots = 4096;

    std::map<LineKey, State> states_;
    std::array<std::uint32_t, kSlots> counts_{};
};

}  // namespace rfidwire
