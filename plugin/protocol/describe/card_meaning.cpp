#include "protocol/describe/card_meaning.h"

#include <algorithm>

#include "protocol/describe/card_answers.h"
#include "protocol/describe/payload.h"
#include "protocol/table/neutral_fields.h"

namespace rfidwire {
namespace {

const Field& kUidPart = define({"rfid.uid_part", "Part of the UID", Type::bytes, "UID part"});
const Field& kWholeUid = define({"rfid.uid", "UID", Type::bytes, "whole UID"});
const Field& kCardType = define({"rfid.card_type", "Card type", Type::text});
const Field& kCardFamily = define({"rfid.card_family", "Command for", Type::text});
const Field& kBlockSize = define({"rfid.block_size", "Bytes in a block or page"});

const char* family_name(Cards cards) {
    constexpr std::array<const char*, 8> kNames{nullptr,       "ISO 14443 A", "ISO 14443 A", "ISO 14443 A",
                                                "ISO 14443 A", "ISO 14443 B", "ISO 15693",   nullptr};
    return kNames[static_cast<std::size_t>(cards)];
}

}  // namespace

CardMeaning::CardMeaning(Description& out, const Verdict& verdict, const Card& card, const Facts& facts)
    : out_(out),
      verdict_(verdict),
      card_(card),
      facts_(facts),
      command_(out.message.command),
      memory_(command_ == nullptr ? Memory::other : memory_of(*command_, card, facts.subject)),
      about_{facts.subject, memory_ == Memory::ultralight || (command_ != nullptr && command_->has(kPages))},
      block_(facts.subject.block) {
    if (command_ != nullptr && command_->details.block_in_sector && facts.subject.sector) {
        if (const auto first = first_block_of(*facts.subject.sector)) {
            block_ = *first + *command_->details.block_in_sector;
        }
    }
}

void CardMeaning::explain_uid(Value& value) {
    const Bytes uid = value.bytes;
    const bool selecting = command_->op == &op::kAnticollision || command_->op == &op::kSelect;
    if (uid.size() == 4 && command_->details.cards == Cards::type_a && selecting) {
        const bool tagged = uid.front() == kCascadeTag && command_->details.cascade_level < 3;
        if (tagged || command_->details.cascade_level > 1 || card_.uid_size > 4) {
            value.field = &kUidPart;
            if (tagged) {
                value.remark = "88 is the cascade tag";
                out_.note(Finding::cascade_tag, uid.first(1),
                          "88 is the cascade tag of a longer UID, not a UID byte: the rest comes at the next "
                          "level");
            } else if (card_.identified()) {
                out_.derive(kWholeUid, uid, 0).bytes = card_.uid();
                uid_shown_ = true;
            }
            return;
        }
    }
    uid_shown_ = !card_.identified() || uid.size() == card_.uid_size;
    if (!uid_shown_) {
        value.field = &kUidPart;
    } else if (uid.size() == 7 || uid.size() == 10) {
        explain_maker(out_, uid.first(1));
    }
}

void CardMeaning::explain_vicinity_uid(Value& value) {
    const Bytes sent = value.bytes;
    if (std::ranges::count(sent, 0) == std::ssize(sent)) {
        value.field = &field::kUndecoded;
        value.remark = "no UID";
        return;
    }
    uid_shown_ = true;
    value.bytes = out_.keep(vicinity_uid(sent));
    if (value.bytes.front() == 0xE0) {
        explain_maker(out_, sent.subspan(std::ranges::equal(sent, value.bytes) ? 1 : 6, 1));
    }
}

void CardMeaning::explain_data(Bytes data) {
    if (!block_) {
        return;
    }
    const bool written = is_request() && command_->op == &op::kWrite;
    std::size_t block_size = data.size();
    if (memory_ == Memory::classic && data.size() % kClassicBlockSize == 0) {
        block_size = kClassicBlockSize;
        for (std::size_t at = 0, number = *block_; at < data.size() && number <= UINT8_MAX;
             at += block_size) {
            explain_classic_block(out_, number++, data.subspan(at, block_size), card_, written);
        }
    } else if (memory_ == Memory::ultralight) {
        block_size = kUltralightPageSize;
        if (written) {
            check_ultralight_write(out_, *block_, data);
        }
    } else if (const BlockCount count = facts_.subject.count; count > 0 && data.size() % *count == 0) {
        block_size = data.size() / *count;
    }
    if (block_size < data.size()) {
        out_.add_context(kBlockSize, block_size);
    }
}

void CardMeaning::explain_last_value() {
    Value& value = out_.values.back();
    const Bytes bytes = value.bytes;
    const Role role = value.field->role;
    if (role == Role::uid) {
        explain_uid(value);
    } else if (role == Role::vicinity_uid) {
        explain_vicinity_uid(value);
    } else if (role == Role::data) {
        explain_data(bytes);
    } else if (role == Role::key && is_request()) {
        const Value* stored = facts_[Role::stored_key];
        if (stored == nullptr || stored->field->extract(stored->number) == 0) {
            check_key(out_, bytes);
        }
    } else if (role == Role::atqa) {
        value.remark = usual_cards(static_cast<std::uint16_t>(value.number));
    } else if (role == Role::sak) {
        const CardKind kind = card_.kind == CardKind::desfire ? card_.kind : kind_from_sak(value.number, 0);
        value.remark = (value.number & 0x04) != 0  ? "the UID is not complete"
                       : kind != CardKind::unknown ? name_of(kind)
                                                   : nullptr;
    } else if (role == Role::ats) {
        explain_ats(out_, bytes);
    } else if (role == Role::atqb) {
        explain_atqb(out_, bytes);
    } else if (role == Role::atr) {
        explain_atr(out_, bytes);
    } else if (role == Role::apdu || role == Role::card_frame) {
        explain_payload(out_, bytes, verdict_.payload, card_.kind);
    }
}

void CardMeaning::add_subject() {
    const auto inherit = [&](Role role, const Field& field, std::optional<std::uint8_t> number) {
        if (number && facts_[role] == nullptr) {
            out_.add_context(field, *number);
        }
    };
    const Subject& subject = facts_.subject;
    inherit(Role::block, field::kBlock, block_);
    inherit(Role::block_count, field::kBlockCount, subject.count);
    inherit(Role::sector, field::kSector,
            memory_ == Memory::classic && block_ ? sector_of(*block_) : subject.sector);
    inherit(Role::key_type, field::kKeyType, subject.key_type);
}

void CardMeaning::add_card() {
    if (card_.identified() && !uid_shown_) {
        out_.add_context(field::kUid).bytes = card_.uid();
    }
    if (card_.kind != CardKind::unknown) {
        out_.add_context(kCardType, 0, name_of(card_.kind));
    }
    if (const char* cards = command_ == nullptr ? nullptr : family_name(command_->details.cards)) {
        out_.add_context(kCardFamily, 0, cards);
    }
}

void CardMeaning::check_state() {
    if (command_ == nullptr) {
        return;
    }
    const Bytes data = out_.frame.data();
    const Outcome outcome = out_.message.result.outcome;
    const Cards cards = command_->details.cards;
    if (is_request() && command_->op == &op::kLock) {
        out_.note(Finding::irreversible, data);
    }
    if (verdict_.has(kWrongSector)) {
        out_.note(Finding::wrong_sector, data,
                  "This reaches outside sector {}, the one that is authenticated",
                  verdict_.authenticated_sector);
        out_.tag(fmt::format("sector {} is the authenticated one", verdict_.authenticated_sector));
    }
    if (verdict_.has(kNotSelectedAgain)) {
        out_.note(Finding::no_reselect, data);
        out_.tag("card must be selected again");
    }
    if (verdict_.has(kStuffingInUid)) {
        out_.note(Finding::stuffing_in_uid, data,
                  "The stuffing 00 after AA was taken as a UID byte: the reader gave {}",
                  to_hex(card_.uid()));
        out_.tag("stuffing taken as a UID byte");
    }
    if (out_.message.result.failed() && command_->op == &op::kSelect && card_.cascading) {
        out_.note(
            Finding::cascade_tag, data,
            "The select began with 88, the cascade tag of a longer UID: this card needs every cascade level");
        out_.tag("88 is the cascade tag of a longer UID");
    }
    if (outcome == Outcome::rejected && (cards == Cards::vicinity || cards == Cards::type_b)) {
        out_.note(Finding::card_family_rejected, data,
                  "\"{}\" is for {} cards, and the reader refused it: it may support only other cards",
                  command_->name, family_name(cards));
    }
}

void CardMeaning::add_context() {
    add_subject();
    add_card();
}

}  // namespace rfidwire
