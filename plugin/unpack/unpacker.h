#pragma once

#include "unpack/stage.h"
#include "unpack/trial.h"

namespace rfidwire {

/// What is settled about a wire after a payload. It is valid until the unpacker's next call.
struct Delivery {
    Bytes earlier{};  ///< serial bytes of earlier payloads, which had to wait
    Bytes fresh{};
    std::optional<std::size_t> offset{};  ///< of `fresh` in the payload, if it stands there as it is
    std::span<const LineEvent> events{};

    /// Set if a frame fails its checksum, and another stage would serve as well.
    const char* guess = nullptr;
    const char* rival = nullptr;

    bool has_bytes() const { return !earlier.empty() || !fresh.empty(); }
};

/// Turns the payloads of one wire into serial bytes and line events. A capture often does not say which
/// stage applies, so all that may are run side by side. Where they disagree, the one wins that
///   1. has the most frames whose checksums hold,
///   2. has the least flaw,
///   3. won last, or else was offered first.
class Unpacker {
public:
    /// What speaks against a stage. Each loss is a step down, and a loss by checksum goes to `refuted`.
    enum class Standing : std::uint8_t {
        open,
        doubted,  ///< not waited for once a single payload has held a whole frame
        refuted,  ///< only a checksum makes it win
        refuted_twice,
        dropped,
    };

    /// Adds a stage that may apply, as less likely than those before it.
    void offer(const Stage& stage, Standing standing = Standing::open);
    bool has_stages() const { return !candidates_.empty(); }
    const Stage& favourite() const { return candidates_.front().stage; }
    /// Favours the kind of stage that the line's other wire has, unless this wire has shown its own.
    void follow(const Unpacker& other);

    /// `held` is the end of what was delivered before, from where no frame was found in it yet.
    Delivery take(Bytes payload, Bytes held, FamilySet families);
    /// Decides on what waits, without further bytes.
    Delivery settle(Bytes held, FamilySet families);
    /// Forgets a sequence under way, since bytes are missing. Nothing may be waiting.
    void restart();

    bool is_waiting() const { return waited_ != 0; }
    /// True if the bytes that wait can be decided on, and only some other stage expects more.
    bool waits_for_rival() const;
    /// The bytes that wait, as the favourite has them.
    Bytes waiting() const { return is_waiting() ? candidates_.front().out.bytes : Bytes{}; }

private:
    struct Candidate {
        Stage stage;
        Stage initial;
        Standing standing;
        Unpacked out{};
        /// It was inside a sequence when this byte was delivered for another stage, and has yet to give it.
        std::optional<std::uint8_t> owed{};
        Trial trial{};
    };

    void hold_trials(Bytes held, FamilySet families, bool must);
    bool is_favoured(const Candidate& candidate) const;
    Candidate& best();
    bool should_wait(const Candidate& best) const;
    Delivery deliver_agreed();
    /// Lowers the standing of the stages that `winner` beats. True if one of them is of another kind.
    bool demote_losers(const Candidate& winner);
    Delivery deliver(Candidate& winner);
    Delivery delivery() const;

    std::vector<Candidate> candidates_;  ///< the favourite first
    Unpacked delivered_;
    std::size_t waited_ = 0;  ///< payload bytes since the last decision
    bool has_evidence_ = false;
};

}  // namespace rfidwire
