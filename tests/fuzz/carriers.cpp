// The input is a byte with a bit for each stage, then payloads, each after a byte with its size. Size 0 is a
// gap.
#include <algorithm>
#include <bit>

#include "fuzz.h"
#include "unpack/unpacker.h"

namespace rfidwire {
namespace {

const std::array<Stage, 8> kStages{Raw{},
                                   Telnet(Telnet::Mode::binary),
                                   Telnet(Telnet::Mode::text),
                                   Cp210x(Cp210x::kLinuxEscape),
                                   Ftdi{Ftdi::kFullSpeedPacket},
                                   Ftdi{Ftdi::kHighSpeedPacket},
                                   Ftdi{Ftdi::kFullSpeedPacket, true},
                                   Cp2110{}};
constexpr std::size_t kStreamStages = 4;

void require_that_cuts_change_nothing(const Stage& stage, Bytes input) {
    std::array<Stage, 2> stages{stage, stage};
    Unpacked whole;
    Unpacked pieces;
    unpack(stages[0], input, whole);
    for (std::size_t at = 0; at < input.size(); ++at) {
        unpack(stages[1], input.subspan(at, 1), pieces);
    }
    require(whole.bytes == pieces.bytes && whole.malformed == pieces.malformed);
    require(std::ranges::equal(whole.events, pieces.events, {}, &LineEvent::text, &LineEvent::text));
}

}  // namespace

void fuzz(Bytes input) {
    if (input.empty() || input.front() == 0) {
        return;
    }
    const std::uint8_t offered = input.front();
    input = input.subspan(1);
    Unpacker unpacker;
    for (std::size_t index = 0; index < kStages.size(); ++index) {
        if ((offered >> index & 1) != 0) {
            unpacker.offer(kStages[index]);
        }
    }
    require_that_cuts_change_nothing(kStages[offered % kStreamStages], input);

    std::string sent;
    std::string delivered;
    const auto receive = [&](const Delivery& delivery, Bytes payload) {
        delivered.append(as_text(delivery.earlier)).append(as_text(delivery.fresh));
        if (delivery.offset && !payload.empty()) {
            require(as_text(payload).substr(*delivery.offset).starts_with(as_text(delivery.fresh)));
        }
        require(unpacker.has_stages() && delivered.size() <= sent.size());
    };
    while (!input.empty()) {
        const Bytes payload = input.subspan(1, std::min<std::size_t>(input.front(), input.size() - 1));
        input = input.subspan(1 + payload.size());
        sent += as_text(payload);
        const Bytes held = as_bytes(delivered).last(std::min(delivered.size(), payload.size() % 8));
        if (!payload.empty()) {
            receive(unpacker.take(payload, held, kAllFamilies), payload);
            continue;
        }
        if (unpacker.is_waiting()) {
            receive(unpacker.settle(held, kAllFamilies), {});
        }
        require(!unpacker.is_waiting());
        unpacker.restart();
    }
    require(offered != 1 || delivered == sent);
}

}  // namespace rfidwire
