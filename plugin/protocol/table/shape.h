#pragma once

#include <array>
#include <optional>
#include <vector>

#include "protocol/table/field.h"

// The words for a framing. What no family needs yet has its place here too:
// - a checksum of the length alone is a Part in the head, and a second Checksum that ends before it;
// - a frame with no start mark has an empty `start`, and framing/starts lets any byte open it;
// - a preamble is a member of Shape that framing/opening steps over;
// - an ACK is a Shape with a `start` and nothing else. A reply may already lack Part::code;
// - a command that is answered more than once gets a Trait, which keeps its request open in dialogue/pairing.
namespace rfidwire {

/// The parts of a frame. Those up to `other` stand in its head, in any order.
enum class Part : std::uint8_t {
    length,
    code,
    status,
    address,
    sequence,
    device,  ///< a looser address: all zeros and all ones reach any reader, and a reply may carry any
    other,
    start,
    data,
    checksum,
};

enum class ByteOrder : std::uint8_t { low_first, high_first };

struct HeadItem {
    Part part;
    std::uint8_t size = 1;         ///< or 2
    const Field* field = nullptr;  ///< for length, code and status the registry supplies it
    ByteOrder order = ByteOrder::low_first;
};

/// Where a stretch of a frame begins.
struct Edge {
    Part part;
    bool at_last_byte = false;
};
constexpr Edge from(Part part) {
    return {part};
}
/// Senders disagree on whether that byte belongs to it, so both pass.
constexpr Edge from_last_byte_of(Part part) {
    return {part, true};
}

/// The parts that the length counts.
struct Counted {
    Edge first;
    Part last;  ///< the data or the checksum
};

enum class Arithmetic : std::uint8_t {
    exclusive_or,
    sum,
    complement,  ///< makes the sum 0
};

/// One byte, over all from `first` to the end of the data.
struct Checksum {
    Arithmetic arithmetic;
    Edge first;

    std::uint8_t of(Bytes covered) const {
        std::uint8_t result = 0;
        for (const std::uint8_t byte : covered) {
            result = arithmetic == Arithmetic::exclusive_or ? result ^ byte : result + byte;
        }
        return arithmetic == Arithmetic::complement ? -result : result;
    }
};

/// How the frames of one direction are built: start, head, data, checksum, and maybe an end byte.
struct Shape {
    Direction direction;
    std::vector<std::uint8_t> start;
    std::vector<HeadItem> head;
    Counted length;
    Checksum checksum;
    std::optional<std::uint8_t> end{};

    /// Works out the rest.
    void complete();

    struct Place {
        std::uint8_t offset = 0;
        std::uint8_t size = 0;
        ByteOrder order = ByteOrder::low_first;
    };
    std::array<Place, static_cast<std::size_t>(Part::data) + 1> places{};
    std::uint8_t data_offset = 0;
    std::uint8_t uncounted = 0;      ///< the frame's size less its stated length
    std::uint8_t checksum_from = 0;  ///< the offset of the first byte that it covers

    Place place(Part part) const { return places[static_cast<std::size_t>(part)]; }
    bool has(Part part) const { return place(part).size != 0; }
    std::size_t tail_size() const { return end ? 2 : 1; }
    std::size_t overhead() const { return data_offset + tail_size(); }
};

}  // namespace rfidwire
