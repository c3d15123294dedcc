#include "protocol/dialogue/direction_finder.h"

namespace rfidwire {

std::optional<Direction> DirectionFinder::direction_of(Wire wire) const {
    if (is_recorded(wire)) {
        return wire == Wire::host ? Direction::request : Direction::reply;
    }
    if (wire == Wire::shared || !host_peer_) {
        return std::nullopt;
    }
    return wire == host_peer_ ? Direction::request : Direction::reply;
}

bool DirectionFinder::is_due(const Frame& frame, const Pairing::Found& meaning, Wire wire) {
    const Request* request = meaning.request;
    if (request == nullptr || is_recorded(wire)) {
        return request != nullptr;
    }
    const bool other_device = request->device != 0 && request->device != frame.part(Part::device);
    // "LED off" and "LED ok" are the same bytes. Any other repetition is a retry.
    const bool plain_success = meaning.message.result.succeeded() && meaning.message.match.fit == Fit::exact;
    return !other_device && (plain_success || request->digest != digest_of(frame));
}

int DirectionFinder::hints(const Frame& frame, const Message& message) const {
    const bool is_request = frame.direction() == Direction::request;
    const std::optional<std::uint16_t> own = devices_[is_request ? 0 : 1];
    const std::optional<std::uint16_t> other = devices_[is_request ? 1 : 0];
    const bool by_device = own && other && own != other && own == frame.part(Part::device);
    const bool by_payload = message.command != nullptr && message.command->op == &op::kTransceive &&
                            message.result.succeeded() && looks_like_payload(frame.data(), frame.direction());
    return (by_device ? 1 : 0) + (by_payload ? 1 : 0);
}

void DirectionFinder::accept(const Frame& frame, const Reading& reading, Wire wire, Time time, bool waiting,
                             Verdict& verdict) {
    const Direction direction = frame.direction();
    if (is_recorded(wire)) {
        verdict.note(kAgainstRecordedDirection, direction != direction_of(wire));
        return;
    }
    // A request is what comes next, unless one is open. A late "failure" may be the host moving on.
    const Request* request = reading.meaning.request;
    const bool late_failure = request != nullptr && reading.meaning.message.result.failed() &&
                              (time == kNoTime || time - request->time >= kShortestTimeOut);
    const bool order_helps = anchored_ && (direction == Direction::reply ? !late_failure : !waiting);
    const bool uncertain = reading.either_direction && !direction_of(wire) && !order_helps;
    verdict.note(kDirectionInferred);
    verdict.note(kDirectionUncertain, uncertain);
    anchored_ = !uncertain;

    if (!reading.either_direction && reading.holds() && reading.fit() >= Fit::open) {
        devices_[static_cast<std::size_t>(direction)] = frame.part(Part::device);
        if (wire != Wire::shared && !host_peer_) {
            const bool a_is_host = (wire == Wire::peer_a) == (direction == Direction::request);
            host_peer_ = a_is_host ? Wire::peer_a : Wire::peer_b;
        }
    }
}

}  // namespace rfidwire
