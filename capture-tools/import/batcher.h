#pragma once

#include <future>

#include "import/log_reader.h"

namespace rfidwire {

/// Gives chunks to a sink in batches, on another thread, so that the caller goes on meanwhile. What the sink
/// throws comes out of a later call. The alignment keeps the two threads off each other's cache lines.
class alignas(128) Batcher {
public:
    explicit Batcher(ChunkSink sink) : sink_(std::move(sink)) {}

    void add(const Chunk& chunk);
    /// Returns when the sink has had every chunk.
    void finish();

private:
    /// Chunks, packed so that they pass quickly from one core's cache to another's.
    struct Batch {
        struct Head {
            std::optional<Time> time;
            std::size_t port_size;
            std::size_t size;
            std::uint32_t baud;
            Wire wire;
            Chunk::Kind kind;
        };
        std::vector<Head> heads;
        std::vector<std::uint8_t> bytes;  ///< of each chunk, after its port's name
    };

    static Batch deliver(const ChunkSink& sink, Batch batch);
    void hand_over();

    ChunkSink sink_;
    Batch next_;
    std::future<Batch> delivering_;  ///< gives the batch back empty, for its memory to be used again
};

}  // namespace rfidwire
