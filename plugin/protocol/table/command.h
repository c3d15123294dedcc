#pragma once

#include <optional>
#include <vector>

#include "protocol/card/card.h"
#include "protocol/table/layout.h"

namespace rfidwire {

/// What a command does, in words that all families share: the value of `rfid.op`.
struct Op {
    const char* name;
    bool writes;  ///< it changes, or may change, a card, a stored key, a setting or an output
};

namespace op {
inline constexpr Op kFindCard{"find_card", false};
inline constexpr Op kAnticollision{"anticollision", false};
inline constexpr Op kSelect{"select", false};
inline constexpr Op kActivate{"activate", false};
inline constexpr Op kHalt{"halt", false};
inline constexpr Op kAuthenticate{"authenticate", false};
inline constexpr Op kCardInfo{"card_info", false};
inline constexpr Op kRead{"read", false};
inline constexpr Op kWrite{"write", true};
inline constexpr Op kWriteKey{"write_key", true};
inline constexpr Op kWriteAfi{"write_afi", true};
inline constexpr Op kWriteDsfid{"write_dsfid", true};
inline constexpr Op kLock{"lock", true};
inline constexpr Op kValueInit{"value_init", true};
inline constexpr Op kValueRead{"value_read", false};
inline constexpr Op kValueIncrement{"value_increment", true};
inline constexpr Op kValueDecrement{"value_decrement", true};
inline constexpr Op kValueRestore{"value_restore", true};
inline constexpr Op kValueTransfer{"value_transfer", true};
inline constexpr Op kValueCopy{"value_copy", true};
inline constexpr Op kTransceive{"transceive", true};
inline constexpr Op kLoadKey{"load_key", false};
inline constexpr Op kStoreKey{"store_key", true};
inline constexpr Op kVersion{"version", false};
inline constexpr Op kReaderInfo{"reader_info", false};
inline constexpr Op kSetBaud{"set_baud", true};
inline constexpr Op kSetAddress{"set_address", true};
inline constexpr Op kConfigure{"configure", true};
inline constexpr Op kSetMode{"set_mode", false};
inline constexpr Op kAntenna{"antenna", false};
inline constexpr Op kBeep{"beep", false};
inline constexpr Op kLed{"led", false};
inline constexpr Op kOutput{"output", true};
inline constexpr Op kReset{"reset", false};
inline constexpr Op kPowerDown{"power_down", true};
inline constexpr Op kSam{"sam", true};
inline constexpr Op kOther{"other", true};
}  // namespace op

/// The cards that a command is for.
enum class Cards : std::uint8_t {
    none,
    type_a,
    classic,
    classic_or_ultralight,
    ultralight,
    type_b,
    vicinity,
    any,
};

enum Trait : std::uint8_t {
    kPolls = 1 << 0,    ///< looks for a card, and is repeated while there is none
    kSelects = 1 << 1,  ///< finds and selects the card by itself
    kNoReply = 1 << 2,
    kUnsolicited = 1 << 3,  ///< only the reader sends it
    kPages = 1 << 4,        ///< its blocks are called pages
    kAutoReport = 1 << 5,   ///< afterwards the reader reports cards unasked
    kBaudNow = 1 << 6,      ///< the new baud rate holds as soon as the reply is sent
};

/// Where a row's layout comes from.
enum class Evidence : std::uint8_t { manual, manual_and_hardware, hardware, related };

enum class Outcome : std::uint8_t {
    ok,
    failed,
    no_card,
    garbled,    ///< the reader found the request's checksum wrong
    rejected,   ///< the reader does not know the command or its arguments
    unsettled,  ///< success for some commands only
};

struct Status {
    std::uint8_t code;
    const char* name;
    Outcome outcome = Outcome::failed;
};

struct Details {
    Cards cards = Cards::none;
    std::uint8_t traits = 0;
    std::uint8_t cascade_level = 1;
    std::optional<std::uint8_t> block_in_sector{};  ///< where the request names only the sector
    std::vector<Status> statuses{};                 ///< these come before the family's
    CardKind finds = CardKind::unknown;             ///< where only one kind of card answers it
};

/// A row of a command table. Rows may share a code; the data and the model then choose one.
struct Command {
    std::uint16_t code;
    const char* name;
    const Op* op;
    Form request{};
    Form reply{};
    Details details{};
    Models models = kAnyModel;
    Evidence evidence = Evidence::manual;

    bool has(Trait trait) const { return (details.traits & trait) != 0; }
    const Form& form(Direction direction) const { return direction == Direction::request ? request : reply; }
};

}  // namespace rfidwire
