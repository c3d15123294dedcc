#include "import/batcher.h"

namespace rfidwire {

void Batcher::add(Chunk chunk) {
    constexpr std::size_t kBatchSize = 1 << 20;
    next_size_ += sizeof chunk + chunk.port.size() + chunk.bytes.size();
    next_.push_back(std::move(chunk));
    if (next_size_ >= kBatchSize) {
        hand_over();
    }
}

void Batcher::finish() {
    hand_over();
    building_.get();
}

void Batcher::hand_over() {
    if (building_.valid()) {
        building_.get();
    }
    handed_over_.swap(next_);
    building_ = std::async(std::launch::async, [this] {
        for (const Chunk& chunk : handed_over_) {
            builder_.add(chunk);
        }
    });
    next_.clear();
    next_size_ = 0;
}

}  // namespace rfidwire
