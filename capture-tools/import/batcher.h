#pragma once

#include <future>

#include "import/capture_builder.h"

namespace rfidwire {

/// Gives chunks to a builder in batches, on another thread, so that reading goes on meanwhile. What the
/// builder throws comes out of a later call.
class Batcher {
public:
    explicit Batcher(CaptureBuilder& builder) : builder_(builder) {}

    void add(Chunk chunk);
    /// Returns when the builder has had every chunk.
    void finish();

private:
    void hand_over();

    CaptureBuilder& builder_;
    std::vector<Chunk> next_;
    std::size_t next_size_ = 0;
    std::vector<Chunk> handed_over_;
    std::future<void> building_;  ///< last, so that it is waited for before the rest goes
};

}  // namespace rfidwire
