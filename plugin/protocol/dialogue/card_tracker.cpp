#include "protocol/dialogue/card_tracker.h"

#include <algorithm>

namespace rfidwire {
namespace {

std::optional<std::uint8_t> sector_in(const Subject& subject) {
    return subject.block ? sector_of(*subject.block) : subject.sector;
}

/// True if `sent` is what `reported` looks like on the wire, cut to a UID's size.
bool keeps_stuffing(Bytes sent, Bytes reported) {
    std::vector<std::uint8_t> stuffed;
    for (const std::uint8_t byte : reported) {
        stuffed.push_back(byte);
        if (byte == kStuffedByte) {
            stuffed.push_back(0);
        }
    }
    stuffed.resize(sent.size());
    return !std::ranges::equal(sent, reported) && std::ranges::equal(sent, stuffed);
}

}  // namespace

void CardTracker::forget_card() {
    previous_ = card_.identified() ? card_ : previous_;
    card_ = {};
    levels_selected_ = 0;
    authenticated_.reset();
}

void CardTracker::learn_cascade_level(std::size_t level, Bytes part) {
    const std::size_t known = 3 * (level - 1);
    if (card_.uid_size < known) {
        forget_card();
        return;
    }
    card_.cascading = part.front() == kCascadeTag && level < 3;
    part = part.subspan(card_.cascading ? 1 : 0);
    std::fill(std::ranges::copy(part, card_.uid_bytes.begin() + known).out, card_.uid_bytes.end(), 0);
    card_.uid_size = static_cast<std::uint8_t>(known + part.size());
}

void CardTracker::learn_uid(const Command& command, const Facts& facts) {
    std::array<std::uint8_t, 8> turned{};
    Bytes uid;
    if (const Value* plain = facts[Role::uid]) {
        uid = plain->bytes;
    } else if (const Value* vicinity = facts[Role::vicinity_uid]) {
        uid = turned = vicinity_uid(vicinity->bytes);
    } else if (const Value* atqb = facts[Role::atqb]) {
        uid = pupi_of(atqb->bytes);
    }
    // Zeros fill the place of a UID in a request that addresses no tag.
    if (facts.uid_count > 1 || std::ranges::all_of(uid, [](std::uint8_t byte) { return byte == 0; })) {
        return;
    }
    const bool selecting = command.op == &op::kAnticollision || command.op == &op::kSelect;
    if (uid.size() == 4 && command.details.cards == Cards::type_a && selecting) {
        // Some readers use one command for every level.
        const std::size_t level = std::max<std::size_t>(command.details.cascade_level, levels_selected_ + 1);
        if (level > 1 || uid.front() == kCascadeTag) {
            learn_cascade_level(level, uid);
            return;
        }
    }
    // A long UID is authenticated with four of its bytes.
    if (card_.identified() && holds(card_.uid(), uid)) {
        return;
    }
    if (card_.uid_size != 0) {
        forget_card();
    }
    if (command.has(kSelects) && uid.size() < previous_.uid_size && holds(previous_.uid(), uid)) {
        card_ = previous_;
        return;
    }
    card_.uid_size = static_cast<std::uint8_t>(uid.size());
    std::ranges::copy(uid, card_.uid_bytes.begin());
}

void CardTracker::follow_request(const Command& command, const Facts& facts, Verdict& verdict) {
    if (command.has(kPolls) || command.has(kSelects)) {
        forget_card();
    }
    if (command.op == &op::kSelect) {
        must_select_ = false;
        authenticated_.reset();
        const Value* uid = facts[Role::uid];
        if (uid != nullptr && verdict.family().stuffs && card_.identified() &&
            keeps_stuffing(uid->bytes, card_.uid())) {
            verdict.note(kStuffingInUid);
            return;
        }
    }
    learn_uid(command, facts);

    if (memory_of(command, card_, facts.subject) != Memory::classic || command.has(kSelects)) {
        return;
    }
    if (command.op == &op::kAuthenticate || facts.subject.key_type) {
        verdict.note(kNotSelectedAgain, must_select_ && command.op == &op::kAuthenticate);
        authenticated_.reset();
    } else if (const auto sector = sector_in(facts.subject); sector && authenticated_) {
        const int last =
            facts.subject.block.value_or(0) + std::max<int>(facts.subject.count.value_or(1), 1) - 1;
        const bool runs_over = facts.subject.block && (last > UINT8_MAX || sector_of(last) != sector);
        verdict.note(kWrongSector, sector != authenticated_ || runs_over);
        verdict.authenticated_sector = *authenticated_;
    }
}

void CardTracker::follow_success(const Command& command, const Facts& facts, const Verdict& verdict) {
    learn_uid(command, facts);
    if (const Value* atqa = facts[Role::atqa]) {
        atqa_ = static_cast<std::uint16_t>(atqa->number);
    }
    if (command.op == &op::kSelect) {
        must_select_ = false;
        levels_selected_ = card_.cascading ? card_.uid_size / 3 : 0;
    }

    const Cards cards = command.details.cards;
    if (const Value* sak = facts[Role::sak]) {
        card_.kind = kind_from_sak(static_cast<std::uint8_t>(sak->number), atqa_);
    } else if (const Value* type = facts[Role::card_type]) {
        const bool model_has_table = std::ranges::any_of(
            type->field->names, [&](const Named& named) { return named.models == model_set(verdict.model); });
        const bool one_table = !type->field->depends_on_model();
        card_.kind = static_cast<CardKind>(
            one_table || model_has_table ? meaning_of(*type, model_set(verdict.model)).value_or(0) : 0);
    } else if (cards == Cards::classic && (command.op == &op::kAuthenticate || facts.subject.key_type)) {
        card_.kind = has_classic_memory(card_.kind) ? card_.kind : CardKind::classic;
    } else if (card_.kind == CardKind::unknown) {
        if (cards == Cards::vicinity || cards == Cards::ultralight) {
            card_.kind = cards == Cards::vicinity ? CardKind::vicinity : CardKind::ultralight;
        } else if (cards == Cards::type_b || facts[Role::atqb] != nullptr) {
            card_.kind = CardKind::type_b;
        } else if (facts[Role::ats] != nullptr) {
            card_.kind =
                command.details.finds != CardKind::unknown ? command.details.finds : CardKind::iso14443_4;
        }
    }
    if (command.op == &op::kAuthenticate && cards == Cards::classic) {
        authenticated_ = sector_in(facts.subject);
    }
}

Card CardTracker::follow(const Message& message, Direction direction, const Facts& facts, Verdict& verdict) {
    const Command& command = *message.command;
    if (direction == Direction::request) {
        follow_request(command, facts, verdict);
        return card_;
    }
    const Outcome outcome = message.result.outcome;
    if (command.has(kPolls) || (command.has(kSelects) && !verdict.has(kPaired))) {
        forget_card();
    }
    if (outcome == Outcome::ok) {
        follow_success(command, facts, verdict);
    } else if (outcome == Outcome::failed && command.op == &op::kAuthenticate &&
               command.details.cards == Cards::classic) {
        must_select_ = true;
        authenticated_.reset();
    }
    const Card concerned = card_;
    if (outcome == Outcome::no_card || (outcome == Outcome::ok && command.op == &op::kHalt)) {
        forget_card();
    }
    return concerned;
}

}  // namespace rfidwire
