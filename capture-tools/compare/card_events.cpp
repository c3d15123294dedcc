// Two captures of any families, by what happened to the card.
#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "common/align.h"
#include "common/error.h"
#include "common/text.h"
#include "compare/comparison.h"

namespace rfidwire {
namespace {

struct Detail {
    const char* field;
    std::string_view value;
    std::uint64_t frame;
};

/// Something that happened to a card, however many exchanges the reader needs for it.
struct CardEvent {
    std::string op;
    std::string block;
    std::string sector;
    std::uint64_t frame = 0;
    std::string failure{};  ///< empty for success
    std::vector<Detail> details{};

    std::string place() const {
        return !block.empty() ? " block " + block : !sector.empty() ? " sector " + sector : "";
    }
    std::string words() const { return op + place(); }
};

constexpr std::string_view kUnanswered = "no reply";
constexpr std::string_view kFound = "card found";
constexpr std::string_view kAuthenticate = "authenticate";

bool only_gets_to_the_card(std::string_view op) {
    return op == "find_card" || op == "anticollision" || op == "select" || op == "activate" || op == "halt" ||
           op == "card_info";
}

class Story {
public:
    Story(const Side& side, const Ignored& ignored) : ignored_(ignored) {
        for (const ReportExchange& exchange : side.exchanges) {
            const bool for_card =
                exchange.first().find("rfid.card_family") || exchange.first().find("rfid.payload");
            if (for_card && !exchange.idle) {
                add(exchange);
            }
        }
    }

    std::vector<CardEvent> events;

private:
    void detail(CardEvent& event, const char* field, const ReportFrame* frame,
                const char* label = nullptr) const {
        if (const auto value = frame == nullptr || ignored_.has(field) ? std::nullopt : frame->find(field)) {
            event.details.push_back({label != nullptr ? label : field, *value, frame->packet});
        }
    }

    void add(const ReportExchange& exchange) {
        const ReportFrame& last = exchange.last();
        CardEvent event{unquoted(last.find("rfid.op")), unquoted(last.find("rfid.block")),
                        unquoted(last.find("rfid.sector")), last.packet};
        if (exchange.reply == nullptr || last.find("rfid.success") != "1") {
            event.failure = exchange.reply == nullptr ? kUnanswered : unquoted(last.find("rfid.failure"));
            add_failure(std::move(event), last.find("rfid.no_card").has_value());
            return;
        }
        if (const auto uid = last.find("rfid.uid"); uid && uid != card_) {
            card_ = uid;
            detail(events.emplace_back(CardEvent{std::string(kFound), "", "", last.packet}), "rfid.uid",
                   &last);
        }
        if (event.op == "read" || event.op == "write") {
            add_blocks(event, event.op == "write" && exchange.request != nullptr ? *exchange.request : last);
        } else if (event.op == "value_transfer") {
            add_transfer(std::move(event));
        } else if (!only_gets_to_the_card(event.op) && event.op != kAuthenticate) {
            for (const char* field :
                 {"rfid.value", "rfid.target_block", "rfid.afi", "rfid.dsfid", "rfid.payload"}) {
                detail(event, field, exchange.request);
            }
            detail(event, "rfid.value", exchange.reply,
                   event.op == "value_read" ? nullptr : "rfid.value, afterwards");
            detail(event, "rfid.payload", exchange.reply, "rfid.payload, in reply");
            events.push_back(std::move(event));
        }
    }

    void add_failure(CardEvent event, bool no_card) {
        // Not finding a card is no event, and what fails after a refused key is the same failure.
        const bool follows_refusal = !events.empty() && events.back().op == kAuthenticate &&
                                     event.op != kAuthenticate && events.back().sector == event.sector &&
                                     events.back().frame == last_frame_;
        last_frame_ = event.frame;
        if (!(no_card && only_gets_to_the_card(event.op)) && event.op != "halt" && !follows_refusal) {
            events.push_back(std::move(event));
        }
    }

    /// Some readers change a value in one step; others need a transfer after it, or a restore before.
    void add_transfer(CardEvent event) {
        CardEvent* change =
            !events.empty() && events.back().op.starts_with("value_") && events.back().failure.empty()
                ? &events.back()
                : nullptr;
        if (change == nullptr) {
            events.push_back(std::move(event));
        } else if (change->op == "value_restore" || change->block != event.block) {
            change->op = change->op == "value_restore" ? "value_copy" : change->op;
            change->details.push_back({"rfid.target_block", blocks_.emplace_back(event.block), event.frame});
        }
    }

    /// An event for each block, so that one read of four is the same as four reads.
    void add_blocks(const CardEvent& whole, const ReportFrame& frame) {
        const std::string_view data = frame.find("rfid.data").value_or("");
        const std::optional<std::int64_t> first = to_number(whole.block);
        const std::size_t block_size =
            2 * to_number<std::size_t>(frame.find("rfid.block_size").value_or("")).value_or(0);
        const std::size_t step =
            first && block_size != 0 ? block_size : std::max<std::size_t>(data.size(), 1);
        for (std::size_t at = 0; at == 0 || at < data.size(); at += step) {
            CardEvent& event = events.emplace_back(whole);
            event.block = first ? std::to_string(*first + static_cast<std::int64_t>(at / step)) : "";
            if (!ignored_.has("rfid.data")) {
                event.details.push_back({"rfid.data", data.substr(at, step), frame.packet});
            }
        }
    }

    const Ignored& ignored_;
    std::optional<std::string_view> card_;
    std::uint64_t last_frame_ = 0;
    std::deque<std::string> blocks_;
};

Keys keys_of(const std::vector<CardEvent>& events) {
    const std::hash<std::string> hash;
    Keys keys;
    for (const CardEvent& event : events) {
        // One reader fails at the authentication where another fails at the read that includes it.
        keys.strict.push_back(hash(event.failure.empty() ? event.words() : "failure " + event.sector));
        keys.loose.push_back(hash(event.sector.empty() ? event.words() : event.sector));
    }
    return keys;
}

Difference::Half half(const CardEvent& event) {
    return {event.frame,
            event.words() + (event.failure.empty() ? ": ok" : ": failed (" + event.failure + ")")};
}

Difference::Half half(const Detail& detail) {
    return {detail.frame, std::string(detail.value)};
}

void compare_events(const CardEvent& a, const CardEvent& b, std::vector<Difference>& differences) {
    const bool one_unanswered = (a.failure == kUnanswered) != (b.failure == kUnanswered);
    const bool at_the_key = a.op == kAuthenticate || b.op == kAuthenticate;
    const bool same_act = a.op == b.op && (a.block == b.block || a.block.empty() || b.block.empty());
    if (one_unanswered || a.failure.empty() != b.failure.empty()) {
        differences.push_back(
            {one_unanswered ? "missing_reply" : "status", a.words(), "rfid.success", half(a), half(b)});
    } else if (!same_act && !at_the_key) {
        differences.push_back({"data", a.words(), a.op == b.op ? "rfid.block" : "rfid.op", half(a), half(b)});
    } else {
        for (const Detail& in_a : a.details) {
            const auto in_b = std::ranges::find(b.details, std::string_view(in_a.field), &Detail::field);
            if (in_b != b.details.end() && in_b->value != in_a.value) {
                differences.push_back({"data", a.words(), in_a.field, half(in_a), half(*in_b)});
            }
        }
    }
}

}  // namespace

std::vector<Difference> compare_card_events(const Side& a, const Side& b, const Ignored& ignored) {
    const Story in_a(a, ignored);
    const Story in_b(b, ignored);
    if (in_a.events.empty() && in_b.events.empty()) {
        report("nothing happens to a card in either capture, so there is nothing to differ");
    }
    std::vector<Difference> differences;
    for (const Aligned& step : align_twice(keys_of(in_a.events), keys_of(in_b.events))) {
        if (step.a && step.b) {
            compare_events(in_a.events[*step.a], in_b.events[*step.b], differences);
        } else if (step.a) {
            differences.push_back({"only_in_a", in_a.events[*step.a].words(), "", half(in_a.events[*step.a]),
                                   Difference::Half()});
        } else {
            differences.push_back({"only_in_b", in_b.events[*step.b].words(), "", Difference::Half(),
                                   half(in_b.events[*step.b])});
        }
    }
    return differences;
}

}  // namespace rfidwire
