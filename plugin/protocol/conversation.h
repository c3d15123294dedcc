#pragma once

#include <map>

#include "protocol/card/tracker.h"
#include "protocol/reading.h"
#include "protocol/verdict.h"

namespace rfidwire {

struct LineSettings {
    FamilySet families = kAllFamilies;     ///< a set of one forces that family
    std::array<ModelNumber, 32> models{};  ///< by family; kUnknownModel lets the traffic decide
};

/// Whether a sender follows AA with 00.
enum class Habit : std::uint8_t { unknown, stuffs, never_stuffs };

/// A frame's place in the conversation.
struct Turn {
    Verdict verdict;
    Card card;
    std::uint8_t address = 0;  ///< of the reader, on a bus
    /// For a reply, its request. For a request, the one before it if that is unanswered.
    std::optional<std::uint32_t> related;
    Time response_time{};
    std::uint32_t new_baud = 0;  ///< where this reply puts a new baud rate into effect
};

/// What the frames of one line have shown so far: family, open requests, and each reader's model and card.
class Conversation {
public:
    explicit Conversation(const LineSettings& settings);

    FamilySet families() const { return families_; }
    bool family_known() const { return (families_ & (families_ - 1)) == 0; }
    Habit habit(Direction direction) const { return habits_[static_cast<std::size_t>(direction)]; }
    /// What `wire` is recorded or has been seen to carry.
    std::optional<Direction> direction_of(Wire wire) const;

    /// What `frame` would mean if it came next. Its head is enough for a first opinion.
    Pairing::Found interpret(const Frame& frame) const;

    /// Takes `frame` as the next one. Later turns refer to it by `id`.
    Turn accept(const Frame& frame, const Reading& reading, Wire wire, Time time, std::uint32_t id);

private:
    struct Reader {
        ModelBelief belief;
        CardTracker tracker;
    };

    ModelBelief belief_in(const Family& family, std::uint8_t address) const;
    void note_direction(const Reading& reading, Wire wire, Verdict& verdict);
    void learn_family(const Frame& frame, const Reading& reading);
    void learn_model(const Frame& frame, const Message& message, const Facts& facts, Reader& reader) const;
    void open_request(const Frame& frame, const Reading& reading, const Facts& facts, Request request,
                      Turn& turn);
    void close_request(const Reading& reading, Time time, Turn& turn);

    std::array<ModelNumber, 32> forced_models_;
    FamilySet families_;
    const Family* last_family_ = nullptr;
    std::array<Habit, 2> habits_{Habit::unknown, Habit::stuffs};
    std::optional<Wire> host_peer_;
    bool reports_unasked_ = false;
    bool started_ = false;
    Pairing pairing_;
    std::map<std::uint8_t, Reader> readers_;
    std::vector<Value> values_;
};

}  // namespace rfidwire
