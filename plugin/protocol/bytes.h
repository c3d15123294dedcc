#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>

namespace rfidwire {

using Bytes = std::span<const std::uint8_t>;

/// Since the Unix epoch, or since any fixed moment where only differences matter.
using Time = std::chrono::nanoseconds;

/// The numbers are those of `rfid.direction`.
enum class Direction : std::uint8_t { request = 0, reply = 1 };

/// One stream of bytes on a line, named for who sends on it.
enum class Wire : std::uint8_t {
    host,
    reader,
    shared,  ///< both send on it, as on RS-485
    peer_a,  ///< one end of a network connection; which end is the host has to be learned
    peer_b,
};
constexpr std::size_t kWireCount = 5;

/// Appends upper-case hex digits with nothing between them.
void append_hex(std::string& text, Bytes bytes);
std::string to_hex(Bytes bytes);

std::uint32_t little_endian(Bytes bytes);
std::uint32_t big_endian(Bytes bytes);

}  // namespace rfidwire
