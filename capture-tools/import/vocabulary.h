#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/bytes.h"

namespace rfidwire {

/// What a word in a log says of the bytes beside it.
enum class Sense : std::uint8_t {
    none,
    sent,  ///< by whoever wrote the log, unless the label names another
    received,
    sends,  ///< says nothing without its subject
    receives,
    request,
    reply,
    write,  ///< as often the name of a command as a direction
    read,
    host,
    reader,
    to,
    from,
    filler,  ///< says no more than "data"
    field,   ///< names a part of a frame, such as a UID
    length,  ///< stands before a count
    unit,    ///< stands after a quantity
    cast,    ///< stands around each byte in some programming language
    hexlike  ///< could be read as hex
};

/// In any case. Chinese and Japanese words are also found inside a longer one.
Sense sense_of(std::string_view word);

/// The wire that a word such as "TX", "reader" or "Antwort" names.
std::optional<Wire> wire_named(std::string_view word);

/// The words beyond Latin script that formats look for, by which a code page is recognised.
const std::vector<std::string>& foreign_words();

}  // namespace rfidwire
