#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "protocol/table/command.h"

namespace rfidwire {

/// The fields between a frame's start and its data.
enum class Part : std::uint8_t {
    length,
    code,
    status,
    address,
    sequence,
    device,  ///< a looser address: all zeros and all ones reach any reader, and a reply may carry any
    other,
};

struct HeadItem {
    Part part;
    std::uint8_t size = 1;         ///< or 2
    const Field* field = nullptr;  ///< for length, code and status the registry supplies it
};

/// How the frames of one direction are built: start, head, data, XOR checksum, and maybe an end byte.
struct Shape {
    Direction direction;
    std::vector<std::uint8_t> start;
    std::vector<HeadItem> head;
    std::uint8_t uncounted;      ///< the frame's size less its stated length
    std::uint8_t checksum_from;  ///< the offset of the first byte in the XOR
    std::optional<std::uint8_t> end{};

    // The registry works out the rest.
    struct Place {
        std::uint8_t offset = 0;
        std::uint8_t size = 0;
    };
    std::array<Place, static_cast<std::size_t>(Part::other) + 1> places{};
    std::uint8_t data_offset = 0;

    Place place(Part part) const { return places[static_cast<std::size_t>(part)]; }
    bool has(Part part) const { return place(part).size != 0; }
    std::size_t tail_size() const { return end ? 2 : 1; }
    std::size_t overhead() const { return data_offset + tail_size(); }
};

/// Stands for the status of a failure in a family that inverts the code and has no status byte.
constexpr std::uint8_t kInvertedCode = 0xFF;

struct Model {
    const char* name;
    const char* version_mark = nullptr;  ///< found in its version reply
    bool commands_known = false;         ///< it is known to have no command but those whose rows name it
};

/// A set of families: bit n is `families()[n]`.
using FamilySet = std::uint32_t;
constexpr FamilySet kAllFamilies = ~FamilySet{0};

struct Family {
    const char* filter;
    const char* short_name;
    const char* title;
    std::vector<Shape> shapes;
    bool stuffs = false;                ///< AA after the start is followed by 00
    bool failure_inverts_code = false;  ///< in place of a status byte
    std::size_t max_data = kMaxFrameSize;
    std::vector<Status> statuses{};
    std::vector<Status> reasons{};  ///< for the byte that a failed reply carries, if it does
    std::vector<Model> models{};
    std::vector<Command> commands{};

    // The registry works out the rest.
    std::uint8_t index = 0;
    std::unordered_map<std::uint16_t, std::span<const Command>> by_code{};
    Form failure{};
    const Field* code_field = nullptr;
    const Field* start_field = nullptr;
    const Field* end_field = nullptr;

    FamilySet bit() const { return FamilySet{1} << index; }
    /// The rows with this code.
    std::span<const Command> rows(std::uint16_t code) const;
    /// Appends rows that share their models and their evidence.
    void add(Models of_models, Evidence evidence, std::vector<Command> group);
    /// Works out the rest, once all rows are there.
    void complete();
};

/// One of a family's models, counted from 1.
using ModelNumber = std::uint8_t;
constexpr ModelNumber kUnknownModel = 0;

inline Models model_set(ModelNumber model) {
    return model == kUnknownModel ? kAnyModel : static_cast<Models>(1U << (model - 1));
}

}  // namespace rfidwire
