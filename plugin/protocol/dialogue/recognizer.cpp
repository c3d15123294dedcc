#include "protocol/dialogue/recognizer.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>

namespace rfidwire {
namespace {

constexpr std::array<std::uint8_t, 2> kStuffing{kStuffedByte, 0};
constexpr int kEnoughEvidence = 4;
constexpr std::size_t kLatestEndByte = 2;
constexpr std::size_t kLongestUnknownFrame = 260;

struct Starts {
    std::array<FamilySet, 256> on_wire{};
    std::array<FamilySet, 256> as_text{};
};

const Starts& starts() {
    static const Starts table = [] {
        Starts built;
        for (const Family& family : families()) {
            for (const Shape& shape : family.shapes) {
                const char digit = fmt::format("{:02X}", shape.start.front()).front();
                built.on_wire.at(shape.start.front()) |= family.bit();
                built.as_text.at(digit) |= family.bit();
                built.as_text.at(std::tolower(digit)) |= family.bit();
            }
        }
        return built;
    }();
    return table;
}

/// True where a frame's own bytes say which way it goes.
bool tells_direction(const Family& family, std::size_t size) {
    const Shape& request = family.shapes[0];
    const Shape& reply = family.shapes[1];
    return request.start != reply.start || request.uncounted != reply.uncounted || size < reply.overhead();
}

}  // namespace

/// One examination: each method tries something and keeps what beats the best so far.
class Recognizer::Search {
public:
    Search(const Recognizer& recognizer, Bytes bytes, bool in_step, bool ended)
        : conversation_(recognizer.conversation_),
          wire_(recognizer.wire_),
          bytes_(bytes),
          in_step_(in_step),
          ended_(ended) {}

    template <typename Attempt>
    Candidates run(Attempt attempt) {
        try_shapes(attempt);
        if (recorded() && !(found_.best && found_.best->holds() && found_.best->fit() >= Fit::open)) {
            contrary_ = true;
            try_shapes(attempt);
        }
        return found_;
    }

    void try_by_length(Coding coding) {
        const bool intact = try_coding(coding);
        if (coding == Coding::by_rule && family_->stuffs && holds(bytes_.first(seen_), kStuffing) &&
            (!intact || never_stuffs())) {
            const bool stuffed_unfinished = unfinished_;
            overdue_ = stuffed_unfinished && !never_stuffs();
            try_coding(Coding::unstuffed);
            overdue_ = false;
        }
    }

    void try_to_the_end(Coding coding) {
        if (coding == Coding::by_rule && !contrary_ && begin(coding) && plain_.take_all() &&
            plain_.taken().size() >= shape_->overhead()) {
            try_other_size(plain_.taken().size(), Fit::odd, false);
        }
    }

private:
    template <typename Attempt>
    void try_shapes(Attempt attempt) {
        const FamilySet on_wire = starts().on_wire[bytes_.front()] & conversation_.families();
        const FamilySet as_text = starts().as_text[bytes_.front()] & conversation_.families();
        for (FamilySet left = on_wire | as_text; left != 0; left &= left - 1) {
            family_ = &families()[std::countr_zero(left)];
            for (const Shape& shape : family_->shapes) {
                shape_ = &shape;
                if (contrary_ ==
                    (recorded() && shape.direction != conversation_.directions().direction_of(wire_))) {
                    (this->*attempt)((on_wire & family_->bit()) != 0 ? Coding::by_rule : Coding::hex_text);
                }
            }
        }
    }

    bool recorded() const { return is_recorded(wire_); }
    bool familiar() const { return conversation_.likely_family() == family_; }
    bool stranger() const { return conversation_.likely_family() != nullptr && !familiar(); }
    bool never_stuffs() const { return conversation_.habit(shape_->direction) == Habit::never_stuffs; }

    bool begin(Coding coding) {
        coding_ = coding;
        unfinished_ = false;
        seen_ = 0;
        plain_.reset(bytes_, *family_, *shape_, coding);
        take(shape_->start.size());
        const Bytes start = plain_.taken();
        return !plain_.stuck() && std::equal(start.begin(), start.end(), shape_->start.begin());
    }

    bool take(std::size_t size) {
        const bool as_text = coding_ == Coding::hex_text;
        const bool far_off = !as_text && size > std::max<std::size_t>(bytes_.size(), shape_->data_offset) &&
                             size <= kMaxFrameSize;
        const bool taken = !far_off && plain_.take(size);
        seen_ = std::max(seen_, taken ? plain_.wire_size(size) : plain_.stuck() ? 0 : bytes_.size());
        if (!taken && !plain_.stuck()) {
            found_.needs = std::min(found_.needs, std::max(as_text ? 2 * size : size, bytes_.size() + 1));
        }
        return taken;
    }

    void await(bool expected) {
        if (!plain_.stuck()) {
            unfinished_ = found_.unfinished = true;
            found_.expected |= expected && !contrary_ && !stranger() ? family_->bit() : 0;
        }
    }

    Frame frame(std::size_t size) const {
        const Bytes taken = plain_.taken();
        return {family_, shape_, taken.first(std::min(size, taken.size())), size};
    }

    /// True if the frame is intact at its stated length.
    bool try_coding(Coding coding) {
        if (!begin(coding)) {
            return false;
        }
        const bool as_text = coding == Coding::hex_text;
        if (!take(shape_->data_offset)) {
            await_head(as_text);
            return false;
        }
        const std::size_t stated = frame(shape_->data_offset).stated_size();
        if (contrary_ && !echo_ && !tells_direction(*family_, stated)) {
            return false;
        }
        const bool possible = stated >= shape_->overhead() && stated <= kMaxFrameSize;
        const bool whole = possible && take(stated);
        const bool sound = whole && frame(stated).checksum_holds() && frame(stated).end_holds();
        if (sound) {
            const bool bends = coding == Coding::unstuffed && !never_stuffs();
            offer(frame(stated), bends ? Integrity::bent : Integrity::intact, overdue_);
            return true;
        }

        Frame head = frame(shape_->data_offset);
        head.size = possible ? stated : shape_->overhead();
        const Message promise = conversation_.interpret(head, wire_).message;
        const bool suits = possible && promise.match.fit >= Fit::open;
        if (possible && !whole && (suits || stated <= kLongestUnknownFrame)) {
            await(suits);
        }
        if (as_text || contrary_ || stranger() ||
            (coding == Coding::unstuffed && !never_stuffs() && !ended_)) {
            return false;
        }
        const int markers = static_cast<int>(shape_->start.size());
        found_.begun = found_.begun || (possible && (suits || (markers > 1 && promise.command != nullptr)));
        const bool more_to_try = try_other_sizes(promise, whole ? stated : 0, suits);
        if (whole && (frame(stated).end_holds() || frame(stated).checksum_holds())) {
            offer(frame(stated), Integrity::damaged, more_to_try || overdue_);
        }
        return false;
    }

    void await_head(bool as_text) {
        const Shape::Place length = shape_->place(Part::length);
        const bool has_length = plain_.taken().size() >= std::size_t{length.offset} + length.size;
        const std::size_t stated =
            has_length ? frame(plain_.taken().size()).stated_size() : shape_->overhead();
        const bool likely = !as_text && stated >= shape_->overhead() && stated <= kLongestUnknownFrame;
        await(likely);
        const bool marked = familiar() || (shape_->start.size() > 1 && !stranger());
        found_.begun =
            found_.begun || (likely && marked && !contrary_ && bytes_.size() >= shape_->start.size());
    }

    /// For a frame that does not hold at its stated size. True if a size remains that needs more bytes.
    bool try_other_sizes(const Message& promise, std::size_t failed_size, bool stated_suits) {
        const bool stated_unfinished = unfinished_;
        bool more = false;
        const auto attempt = [&](std::size_t size, Fit least) {
            if (take(size)) {
                try_other_size(size, least, stated_unfinished);
            } else {
                more = true;
                await(false);
            }
        };
        if (!stated_suits && promise.form != nullptr) {
            for (const std::size_t size : listed_sizes(*promise.form, promise.count)) {
                attempt(size + shape_->overhead(), Fit::odd);
            }
        }
        if (failed_size != 0 && !frame(failed_size).end_holds()) {
            for (std::size_t late = 1; late <= kLatestEndByte; ++late) {
                attempt(failed_size + late, Fit::misfit);
            }
        }
        return more;
    }

    void try_other_size(std::size_t size, Fit least, bool provisional) {
        const Frame whole = frame(size);
        if (size != whole.stated_size() && whole.checksum_holds() && whole.end_holds()) {
            offer(whole, Integrity::bent, provisional, least);
        }
    }

    int evidence_for(const Frame& whole, const Reading& reading) const {
        const bool size_stated = whole.size == whole.stated_size();
        const bool names_command = reading.meaning.message.command != nullptr;
        return static_cast<int>(shape_->start.size()) + (shape_->end && whole.end_holds() ? 1 : 0) +
               (names_command ? std::max<int>(1, shape_->place(Part::code).size) : 0) +
               (reading.fit() == Fit::exact ? 2 : 0) + (whole.checksum_holds() ? 2 : 0) -
               (size_stated ? 0 : 1);
    }

    int score_of(const Frame& whole, const Reading& reading) const {
        // An open request, a hint, the likely family or a longer start outweighs one step of fit, and a
        // peer's known part two.
        const bool is_request = shape_->direction == Direction::request;
        const int order = DirectionFinder::is_due(whole, reading.meaning, wire_) ? 12 : is_request ? 1 : 0;
        const bool in_role =
            !recorded() && conversation_.directions().direction_of(wire_) == shape_->direction;
        const int habit = (in_role ? 25 : 0) + (familiar() && reading.fit() >= Fit::open ? 15 : 0);
        return 200 * static_cast<int>(reading.integrity) + 10 * static_cast<int>(reading.fit()) + order +
               14 * reading.direction_hints + habit + 11 * static_cast<int>(shape_->start.size());
    }

    void offer(const Frame& whole, Integrity integrity, bool provisional, Fit least = Fit::unknown) {
        Reading reading{family_,
                        shape_,
                        coding_,
                        integrity,
                        plain_.wire_size(whole.size),
                        conversation_.interpret(whole, wire_)};
        const Request* request = reading.meaning.request;
        if (recorded() && request != nullptr && reading.fit() != Fit::exact &&
            request->digest == digest_of(whole)) {
            echo_ = true;
            return;
        }
        reading.evidence = evidence_for(whole, reading);
        const int context = (familiar() ? 2 : 0) + (in_step_ && reading.holds() ? 1 : 0);
        const int needed = kEnoughEvidence + (whole.size == whole.stated_size() ? 0 : 1);
        if (reading.fit() < least || reading.evidence + context < needed) {
            return;
        }
        if (stranger() &&
            (integrity != Integrity::intact || (reading.fit() != Fit::exact && request == nullptr))) {
            return;
        }
        if (!recorded() && reading.fit() >= Fit::open) {
            reading.direction_hints = conversation_.directions().hints(whole, reading.meaning.message);
        }
        reading.score = score_of(whole, reading);
        reading.provisional = provisional;
        if (family_->stuffs && coding_ != Coding::hex_text) {
            const Bytes inside = bytes_.first(reading.wire_size).subspan(1);
            reading.holds_start = holds(inside, shape_->start);
        }
        if (!found_.best) {
            found_.best = reading;
        } else if (reading.score > found_.best->score) {
            std::swap(*found_.best, reading);
            note_rival(*found_.best, reading);
        } else {
            note_rival(*found_.best, reading);
        }
    }

    void note_rival(Reading& winner, const Reading& loser) const {
        if (loser.integrity != winner.integrity || loser.wire_size != winner.wire_size) {
            return;
        }
        const bool plausible = loser.fit() >= Fit::open || loser.fit() >= winner.fit();
        if (loser.family == winner.family) {
            const bool turned = loser.shape->direction != winner.shape->direction &&
                                loser.direction_hints >= winner.direction_hints;
            winner.either_direction =
                winner.either_direction || (turned && (plausible || loser.meaning.request != nullptr));
            if (winner.rival_family == nullptr) {
                winner.rival_family = loser.rival_family;
                winner.rival_command = loser.rival_command;
            }
        } else if (winner.family == conversation_.likely_family() && winner.fit() >= Fit::open) {
            return;
        } else if (plausible || (winner.fit() < Fit::exact && loser.fit() > Fit::unknown)) {
            const Command* command = loser.meaning.message.command;
            const Command* own = winner.meaning.message.command;
            winner.rival_family = loser.family;
            winner.rival_command =
                command != nullptr && own != nullptr && command->code == own->code ? command : nullptr;
        }
    }

    const Conversation& conversation_;
    Wire wire_;
    Bytes bytes_;
    bool in_step_;
    bool ended_;
    Candidates found_;
    Unwrapper& plain_ = Unwrapper::scratch();

    // The attempt under way.
    const Family* family_ = nullptr;
    const Shape* shape_ = nullptr;
    Coding coding_ = Coding::by_rule;
    bool contrary_ = false;  ///< the capture records the other direction
    bool echo_ = false;      ///< the reader's wire repeats the open request, as two-wire RS-485 does
    bool unfinished_ = false;
    bool overdue_ = false;  ///< the same frame, read as stuffed, still waits for bytes
    std::size_t seen_ = 0;  ///< wire bytes looked at
};

bool Recognizer::may_start(std::uint8_t byte) const {
    const Starts& table = starts();
    return ((table.on_wire[byte] | table.as_text[byte]) & conversation_.families()) != 0;
}

bool Recognizer::may_start_frame(Bytes bytes) {
    const Starts& table = starts();
    return !bytes.empty() &&
           (table.on_wire[bytes[0]] != 0 ||
            (table.as_text[bytes[0]] != 0 && (bytes.size() == 1 || std::isxdigit(bytes[1]) != 0)));
}

Candidates Recognizer::examine(Bytes bytes, bool in_step, bool ended) const {
    return Search(*this, bytes, in_step, ended).run(&Search::try_by_length);
}

bool Recognizer::read_plain_frame(Bytes bytes, std::optional<Reading>& reading) const {
    if (!is_recorded(wire_) || !std::has_single_bit(conversation_.families())) {
        return false;
    }
    const Family& family = families()[std::countr_zero(conversation_.families())];
    const Direction direction = wire_ == Wire::host ? Direction::request : Direction::reply;
    for (const Shape& shape : family.shapes) {
        if (shape.direction != direction || bytes.size() < shape.overhead() ||
            bytes.front() != shape.start.front() || bytes[shape.start.size() - 1] != shape.start.back()) {
            continue;
        }
        const std::size_t size = Frame{&family, &shape, bytes}.stated_size();
        if (size < shape.overhead() || size > std::min(bytes.size(), kMaxFrameSize)) {
            return false;
        }
        const Frame frame{&family, &shape, bytes.first(size)};
        if ((family.stuffs && holds(frame.bytes.subspan(1), Bytes(kStuffing).first(1))) ||
            !frame.checksum_holds() || !frame.end_holds()) {
            return false;
        }
        reading = {&family,           &shape, Coding::by_rule,
                   Integrity::intact, size,   conversation_.interpret(frame, wire_)};
        return reading->fit() == Fit::exact;
    }
    return false;
}

std::optional<Reading> Recognizer::stretch(Bytes bytes) const {
    if (bytes.size() > kMaxFrameSize) {
        return std::nullopt;
    }
    return Search(*this, bytes, false, true).run(&Search::try_to_the_end).best;
}

bool Recognizer::against_habit(const Reading& reading) const {
    return reading.coding == Coding::unstuffed &&
           conversation_.habit(reading.shape->direction) == Habit::stuffs;
}

bool Recognizer::sender_never_stuffs(const Reading& reading) const {
    return conversation_.habit(reading.shape->direction) == Habit::never_stuffs;
}

}  // namespace rfidwire
