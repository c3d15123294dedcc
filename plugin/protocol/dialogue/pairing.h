#pragma once

#include <vector>

#include "protocol/dialogue/message.h"
#include "protocol/table/facts.h"

namespace rfidwire {

/// No host gives up on a reply this soon, so a request that follows within it was sent ahead of that reply.
constexpr Time kShortestTimeOut = std::chrono::milliseconds(100);

/// The one reader that a request names by its device ID, or 0 for any.
std::uint16_t device_named(const Frame& request);

std::size_t digest_of(const Frame& frame);

/// A request that waits for its reply.
struct Request {
    std::uint32_t id = 0;  ///< the caller's name for it
    Time time{};
    Wire wire = Wire::shared;
    const Family* family = nullptr;
    const Command* command = nullptr;
    const Command* rival = nullptr;
    std::uint16_t code = 0;
    std::uint8_t address = 0;
    std::uint8_t sequence = 0;
    std::uint16_t device = 0;  ///< see device_named()
    Subject subject{};
    PayloadKind payload = PayloadKind::raw;
    std::uint32_t baud = 0;
    std::size_t digest = 0;  ///< to tell a retry from a new request
    bool damaged = false;
    bool passed_over = false;  ///< a reply has gone to another request in its place
};

/// Finds the request that each reply on one line answers.
class Pairing {
public:
    /// When more are open, the oldest is given up.
    static constexpr std::size_t kMostOpen = 32;

    struct Found {
        const Request* request = nullptr;  ///< valid until the next add() or close()
        Message message;
        bool uncertain = false;  ///< a different request would suit the reply as well
    };

    /// Bytes have come. Until some have a time, nothing shows that a host sent ahead.
    void note_time(Time time) { has_times_ = has_times_ || time != kNoTime; }

    Found find(const Frame& reply, Wire wire, ModelBelief belief) const;

    /// The latest request, if it is still unanswered.
    const Request* unanswered() const { return latest_is_open_ ? &open_.back() : nullptr; }

    /// `awaits_reply` is false for a command that is never answered.
    void add(const Request& request, bool awaits_reply);
    void close(const Request& request, bool uncertain);
    /// A reply was cut short. `overtaken` is true if the latest request came after it.
    void lose_reply(bool overtaken);

private:
    std::vector<Request> open_;
    bool latest_is_open_ = false;
    bool has_times_ = false;
};

}  // namespace rfidwire
