#pragma once

#include "protocol/card/card.h"
#include "protocol/dialogue/message.h"
#include "protocol/dialogue/verdict.h"

namespace rfidwire {

/// Follows the card in one reader's field: which it is, and which sector is authenticated.
class CardTracker {
public:
    /// Takes the next frame, whose command is known. Returns the card that the frame concerns.
    Card follow(const Message& message, Direction direction, const Facts& facts, Verdict& verdict);

    const Card& card() const { return card_; }

private:
    void follow_request(const Command& command, const Facts& facts, Verdict& verdict);
    void follow_success(const Command& command, const Facts& facts, const Verdict& verdict);
    void learn_uid(const Command& command, const Facts& facts);
    void learn_cascade_level(std::size_t level, Bytes part);
    void forget_card();

    Card card_;
    Card previous_;  ///< a command that selects by itself may name this one again, by four bytes of its UID
    std::uint16_t atqa_ = 0;
    std::size_t levels_selected_ = 0;
    std::optional<std::uint8_t> authenticated_;
    bool must_select_ = false;
};

}  // namespace rfidwire
