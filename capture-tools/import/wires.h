#pragma once

#include <optional>

#include "protocol/bytes.h"

namespace rfidwire {

/// A shared wire has none, and stays as it is.
constexpr Wire opposite(Wire wire) {
    return wire == Wire::host ? Wire::reader : wire == Wire::reader ? Wire::host : wire;
}

/// How many bytes evident_wire() looks at.
constexpr std::size_t kEvidentSize = 2048;

/// The wire that the first sound frames among `bytes` must be on. Shared if they go both ways; nothing if
/// they do not say.
std::optional<Wire> evident_wire(Bytes bytes);

/// Of two streams that go opposite ways, the wire of the first, by what is known of each.
std::optional<Wire> first_of_two(std::optional<Wire> first, std::optional<Wire> second);

}  // namespace rfidwire
