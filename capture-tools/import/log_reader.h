#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <set>

#include "common/text_input.h"
#include "import/clock.h"

namespace rfidwire {

/// Something that happened on a line, as a log tells it.
struct Chunk {
    enum class Kind : std::uint8_t {
        bytes,     ///< one read or write
        baud,      ///< a new rate
        event,     ///< anything else that is worth a line event; `bytes` are its text
        new_port,  ///< from the Framer, before a port's first packet; it has the first rate
    };

    std::string port{};  ///< empty in a log of one port
    Wire wire = Wire::shared;
    std::string channel{};  ///< where the log only has a name for the wire
    std::optional<Time> time{};
    std::vector<std::uint8_t> bytes{};
    std::uint32_t baud = 0;
    Kind kind = Kind::bytes;

    static Chunk baud_change(std::string port, std::optional<Time> time, std::uint32_t baud) {
        return {.port = std::move(port), .time = time, .baud = baud, .kind = Kind::baud};
    }
    /// An event at the same time and place.
    Chunk event(std::string_view text) const {
        return {port, wire, channel, time, {text.begin(), text.end()}, 0, Kind::event};
    }
};

using ChunkSink = std::function<void(const Chunk&)>;

/// What a reader works with: where its chunks go, and how it tells the user of trouble.
class Log {
public:
    Log(std::string name, DateOrder order, std::string wanted_port)
        : clock(order), only_port(std::move(wanted_port)), name_(std::move(name)) {}

    Clock clock;
    const std::string only_port;    ///< from --port; empty for all
    bool is_format_chosen = false;  ///< by --format
    std::deque<Chunk> chunks;
    std::uint64_t line = 0;  ///< the one being read
    std::uint64_t skipped_lines = 0;

    /// Adds a line event for what an analyser saw at this chunk, such as "Framing Error".
    void add_line_fault(const Chunk& at, std::string_view fault);

    /// Adds a write whose fate a later line tells. It, and all after it, wait until then.
    std::uint64_t hold(Chunk write);
    /// The write is over, and `sent` of its bytes left: all by default. `failure` becomes a line event.
    void release(std::uint64_t held, std::size_t sent = SIZE_MAX, std::string_view failure = {});
    bool is_holding() const { return held_.contains(popped_); }
    /// Takes the first chunk away.
    void pop();

    /// Throws if the stamp cannot be read.
    Time time_of(std::string_view stamp);

    /// An error at the present line, or at line `number`.
    Error error(std::string_view what, std::uint64_t number = 0) const;
    /// The log lacks bytes that were on the line. `remedy` says how to record again.
    Error lost(std::string_view what, std::string_view remedy, std::uint64_t number = 0) const;

    /// Counts a line that is no part of the format, and reports it if it may hold bytes.
    void skip(std::string_view text);
    /// Counts and reports the present line, or line `number`.
    void skip_bytes(std::string_view why, std::uint64_t number = 0);

    /// Something for the user to know, told once however often it happens.
    void notice(const std::string& what);
    std::vector<std::string> notices() const;

private:
    std::string name_;
    std::uint64_t popped_ = 0;
    std::set<std::uint64_t> held_;  ///< by place among all the chunks of the log
    std::set<std::string> noticed_;
    std::vector<std::string> notices_;
    std::uint64_t doubtful_lines_ = 0;
    std::uint64_t last_doubtful_ = 0;
    std::vector<std::pair<std::uint64_t, std::uint64_t>>
        more_doubtful_;  ///< ranges of those without a notice
};

/// Turns the lines of one format into chunks.
class LogReader {
public:
    virtual ~LogReader() = default;

    /// True if this line would hardly be found in another format.
    virtual bool recognises(std::string_view line) = 0;
    /// Before the first read(), for formats in which a later line tells how to read an earlier one.
    virtual void prepare(TextInput& /*input*/, Log& /*log*/) {}
    virtual void read(const TextLine& line, Log& log) = 0;
    virtual void finish(Log& /*log*/) {}
    /// True where the times come from one sample clock, and the rows of two wires may be out of order.
    virtual bool needs_sorting() const { return false; }
};

struct Format {
    const char* name;
    std::function<std::unique_ptr<LogReader>()> make;
};

/// The text formats, in the order in which they are tried.
const std::vector<Format>& text_formats();

}  // namespace rfidwire
