#pragma once

#include <variant>

#include "unpack/bridges.h"
#include "unpack/telnet.h"

namespace rfidwire {

/// The payload is the serial bytes.
struct Raw {
    static const char* name() { return "raw bytes"; }
    static void unpack(Bytes payload, Unpacked& out) { out.keep(payload, 0, payload.size()); }
};

/// One way in which a carrier packs the bytes of a wire.
using Stage = std::variant<Raw, Telnet, Ftdi, Cp210x, Cp2110>;

inline void unpack(Stage& stage, Bytes payload, Unpacked& out) {
    out.begin_payload();
    std::visit([&](auto& known) { known.unpack(payload, out); }, stage);
}

inline const char* name_of(const Stage& stage) {
    return std::visit([](const auto& known) { return known.name(); }, stage);
}

}  // namespace rfidwire
