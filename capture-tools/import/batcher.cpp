#include "import/batcher.h"

#include <utility>

namespace rfidwire {

void Batcher::add(const Chunk& chunk) {
    constexpr std::size_t kBatchSize = 2 << 20;
    next_.heads.push_back(
        {chunk.time, chunk.port.size(), chunk.bytes.size(), chunk.baud, chunk.wire, chunk.kind});
    next_.bytes.insert(next_.bytes.end(), chunk.port.begin(), chunk.port.end());
    next_.bytes.insert(next_.bytes.end(), chunk.bytes.begin(), chunk.bytes.end());
    if (next_.heads.size() * sizeof(Batch::Head) + next_.bytes.size() >= kBatchSize) {
        hand_over();
    }
}

void Batcher::finish() {
    hand_over();
    delivering_.get();
}

Batcher::Batch Batcher::deliver(const ChunkSink& sink, Batch batch) {
    Chunk chunk;
    Bytes rest = batch.bytes;
    for (const Batch::Head& head : batch.heads) {
        const Bytes bytes = rest.subspan(head.port_size, head.size);
        chunk.port = as_text(rest.first(head.port_size));
        chunk.bytes.assign(bytes.begin(), bytes.end());
        chunk.time = head.time;
        chunk.baud = head.baud;
        chunk.wire = head.wire;
        chunk.kind = head.kind;
        sink(chunk);
        rest = rest.subspan(head.port_size + head.size);
    }
    batch.heads.clear();
    batch.bytes.clear();
    return batch;
}

void Batcher::hand_over() {
    Batch empty = delivering_.valid() ? delivering_.get() : Batch{};
    delivering_ = std::async(std::launch::async, deliver, sink_, std::exchange(next_, std::move(empty)));
}

}  // namespace rfidwire
