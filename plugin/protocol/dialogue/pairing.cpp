#include "protocol/dialogue/pairing.h"

#include <compare>
#include <string_view>

namespace rfidwire {
namespace {

bool addresses_agree(const Request& request, const Frame& reply) {
    const bool anyone_may_answer =
        request.address == 0 || (request.command != nullptr && request.command->op == &op::kSetAddress);
    return request.sequence == reply.part(Part::sequence) &&
           (anyone_may_answer || request.address == reply.part(Part::address));
}

// Until a line's family is settled, a request may have been read as a sibling with the same framing.
bool same_framing(const Family& one, const Family& other) {
    return &one == &other || (one.shapes.front().start == other.shapes.front().start &&
                              one.shapes.front().data_offset == other.shapes.front().data_offset);
}

std::optional<Message> read_as_answer(const Request& request, const Frame& reply, ModelBelief belief) {
    if (!same_framing(*request.family, *reply.family) || !addresses_agree(request, reply)) {
        return std::nullopt;
    }
    const bool same_code = !reply.shape->has(Part::code) || command_code(reply) == request.code;
    if (request.family != reply.family) {
        return same_code ? std::optional(read_by_code(reply, belief)) : std::nullopt;
    }
    Message message = read_as(reply, request.command, request.subject.count);
    message.rival = request.rival;
    // A reader that could not trust the request may name no command.
    const bool anonymous = message.result.outcome == Outcome::garbled && reply.part(Part::code) == 0;
    return same_code || anonymous ? std::optional(message) : std::nullopt;
}

/// Of two requests that a reply could answer, it goes to the one that is better at the first point of
/// difference.
struct Claim {
    bool still_in_turn = false;  ///< no reply has gone to another request in its place
    bool fits = false;           ///< the reply has a size that the command allows
    bool by_own_device = false;
    bool fate_agrees = false;  ///< it is refused as garbled if it was damaged, and only then

    // NOLINTNEXTLINE(modernize-use-nullptr): it objects to the 0 in the code that the compiler writes
    auto operator<=>(const Claim&) const = default;
};

Claim claim_of(const Request& request, const Frame& reply, const Message& message) {
    return {!request.passed_over, message.match.fit != Fit::misfit,
            request.device == 0 || request.device == reply.part(Part::device),
            request.damaged == (message.result.outcome == Outcome::garbled)};
}

/// Only a hint: it chooses among requests of one claim, and the pair stays uncertain.
bool is_typical_answer(const Request& request, const Message& message) {
    if (message.result.outcome == Outcome::no_card) {
        return request.command != nullptr && request.command->details.cards != Cards::none;
    }
    return message.match.fit == Fit::exact;
}

}  // namespace

std::uint16_t device_named(const Frame& request) {
    const auto device = static_cast<std::uint16_t>(request.part(Part::device));
    return device == UINT16_MAX ? 0 : device;
}

std::size_t digest_of(const Frame& frame) {
    return std::hash<std::string_view>()(as_text(frame.bytes));
}

Pairing::Found Pairing::find(const Frame& reply, Wire wire, ModelBelief belief) const {
    Found best;
    Claim best_claim;
    for (const Request& request : open_) {
        const std::optional<Message> message = read_as_answer(request, reply, belief);
        const bool same_peer = wire == request.wire && (wire == Wire::peer_a || wire == Wire::peer_b);
        if (!message || same_peer) {
            continue;
        }
        const Claim claim = claim_of(request, reply, *message);
        if (best.request == nullptr || claim > best_claim) {
            best = {&request, *message};
            best_claim = claim;
        } else if (claim == best_claim) {
            const bool retry = request.digest == best.request->digest;
            best.uncertain = best.uncertain || !retry;
            const bool more_typical =
                is_typical_answer(request, *message) && !is_typical_answer(*best.request, best.message);
            const bool sent_ahead = has_times_ && request.time - best.request->time < kShortestTimeOut;
            if (retry || more_typical || !sent_ahead) {
                best.request = &request;
                best.message = *message;
            }
        }
    }
    return best;
}

void Pairing::add(const Request& request, bool awaits_reply) {
    std::erase_if(open_,
                  [&](const Request& old) { return old.passed_over && old.address == request.address; });
    latest_is_open_ = awaits_reply;
    if (awaits_reply) {
        if (open_.size() == kMostOpen) {
            open_.erase(open_.begin());
        }
        open_.push_back(request);
    }
}

void Pairing::close(const Request& request, bool uncertain) {
    latest_is_open_ = latest_is_open_ && &request != &open_.back();
    for (Request& other : open_) {
        // After a guess the rest are passed over too, or one lost reply would shift every later pair.
        other.passed_over =
            other.passed_over || (other.address == request.address && (&other < &request || uncertain));
    }
    open_.erase(open_.begin() + (&request - open_.data()));
}

void Pairing::lose_reply(bool overtaken) {
    for (Request& request : open_) {
        request.passed_over = request.passed_over || !overtaken || &request != &open_.back();
    }
}

}  // namespace rfidwire
