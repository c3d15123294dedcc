// One reader for every format that is a header and rows of hex, and the descriptions that drive it.
#include <glib.h>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"
#include "import/vocabulary.h"

namespace rfidwire {
namespace {

/// The groups of `header`, all optional, are: time; pause, the seconds since the last record; host or reader,
/// whichever takes part; word, which wire_named() must know; channel, a free name for the wire; port; peer, a
/// network address; fault, of the line; length, in bytes; offset, of the first byte in its direction; hex, a
/// row on the header's own line; lossy, which takes part if the data is not hex. "TIME" stands for any time
/// stamp.
struct Description {
    const char* name;
    const char* header;
    RowStyle rows{};
    const char* remedy = "with the program's hex display";
    const char* row_prefix = nullptr;  ///< what stands before the hex in a row
    const char* signature = nullptr;   ///< recognises the format, where a header alone would not
    const char* remarks = nullptr;     ///< lines that are part of the format but hold no data
    bool short_fractions = false;      ///< a nine-digit fraction that starts with 000 is microseconds
};

constexpr RowStyle kDump{16, true};
constexpr RowStyle kSplitDump{16, true, true};

const std::array<Description, 10> kDescriptions{{
    {"eltima",
     R"(^\s*\[(?<time>TIME)\]\s+(?:-\s+)?(?:(?<host>Written)|(?<reader>Read)) data(?:\s+\((?<port>[^)]+)\))?\s*$)",
     kDump},
    {"hhd",
     R"(^\s*(?<word>[^\s:\d\[]+?)\s?(?::|：)\s*(?<time>TIME)(?:\s+\((?:\+(?<pause>\d+[.,]\d+))?[^)]*\))?\s*$)",
     kDump},
    {.name = "docklight",
     .header = R"(^\s*(?<time>TIME) \[(?:(?<host>TX)|(?<reader>RX)|(?<channel>[^\]]+))\] -(?: (?<hex>.*))?$)",
     .remedy = "with Docklight's HEX log"},
    {.name = "sscom",
     .header =
         R"(^\s*\[(?<time>TIME)\](?:(?<host>发|OUT)(?:→|->)◇|(?<reader>收|IN)(?:←|<-)◆)(?<hex>.*?)(?:□)?\s*$)",
     .remedy = "with SSCOM's HEX display and HEX sending"},
    {.name = "uartassist",
     .header =
         R"(^\s*\[(?<time>TIME)\]\s*#\s*(?:(?<host>SEND)|(?<reader>RECV))\s+(?:HEX|(?<lossy>ASCII))(?:/(?<length>\d+))?)"
         R"((?i:\s+(?:to|from)\s+(?:all\b[^<>]*?|(?<peer>[^<>]+?)))?\s*[<>]*\s*$)",
     .remedy = "with HEX chosen for both sending and receiving"},
    {.name = "socat",
     .header =
         R"(^(?:(?<host>>)|(?<reader><)) (?<time>TIME)\s+length=(?<length>\d+) from=(?<offset>\d+) to=\d+\s*$)",
     .rows = {SIZE_MAX, true},
     .remedy = "with socat -x, since -v alone prints text",
     .remarks = R"(^(?:--|TIME socat\[.*)\s*$)",
     .short_fractions = true},
    {.name = "pyserial",
     .header =
         R"(^(?<time>\d{6}\.\d{3}) (?:(?<host>TX)|(?<reader>RX))\s+(?:[0-9A-F]{4}\s+(?<hex>.*)|(?<lossy>(?!<empty>)\S.*))$)",
     .rows = kSplitDump,
     .remedy = "without the spy's raw option",
     .remarks = R"(^\d{6}\.\d{3} (?!TX|RX)\S+|^\d{6}\.\d{3} RX\s+<empty>)"},
    {.name = "interceptty",
     .header =
         R"(^(?:\[(?<time>\d\d:\d\d \d\d\.\d+)\])?\s*(?:(?<host><)|(?<reader>>))\s+0x(?<hex>[0-9a-fA-F]{2})(?: \(.*)?\s*$)",
     .signature = R"(^(?:\[[\d: .]+\])?\s*(?:< |> \t)0x[0-9a-f]{2} \(.*\)\s*$)"},
    {.name = "jpnevulator",
     .header =
         R"(^(?:(?<time>\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+):(?: (?<channel>\S+))?|(?<channel>[A-Za-z/][\w/.-]{2,}))\s*$)",
     .rows = {SIZE_MAX, true},
     .row_prefix = R"(^(?:[0-9A-F]{8}\t)?(?<hex>.*)$)",
     .signature = R"(^(?:\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}:(?: \S+)?|/dev/\S+)\s*$)"},
    {.name = "sigrok-text",
     .header =
         R"(^(?:\d+-\d+ )?(?<channel>uart-\d+): (?:(?<hex>[0-9A-F]{2})|(?<fault>\w+ error|Break condition)|(?<lossy>[^01\s]|\[[0-9A-F]{2}\]|\d{3,8}))\s*$)",
     .remedy = "with -P uart:format=hex --protocol-decoder-jsontrace",
     .remarks = R"(^(?:\d+-\d+ )?uart-\d+: (?:[01]|St(?:art|op) bit|Parity bit)\s*$)"},
}};

Pattern compile(const char* expression) {
    std::string text = expression;
    if (const std::size_t at = text.find("TIME"); at != std::string::npos) {
        text.replace(at, 4, Clock::stamp_pattern());
    }
    return Pattern(text);
}

std::optional<Pattern> compile_if_any(const char* expression) {
    return expression == nullptr ? std::nullopt : std::optional(compile(expression));
}

class HeadedReader : public LogReader {
public:
    explicit HeadedReader(const Description& format)
        : format_(format),
          header_(compile(format.header)),
          row_prefix_(compile_if_any(format.row_prefix)),
          signature_(compile_if_any(format.signature)),
          remarks_(compile_if_any(format.remarks)),
          short_fractions_(format.short_fractions) {}

    bool recognises(std::string_view line) override {
        return signature_ ? signature_->match(line) : is_header(line);
    }

    void read(const TextLine& line, Log& log) override {
        if (trimmed(line.text).empty()) {
            return;
        }
        if (is_header(line.text)) {
            finish(log);
            begin_record(log);
            return;
        }
        const std::string_view row =
            row_prefix_ && row_prefix_->match(line.text) ? (*row_prefix_)["hex"] : line.text;
        if (starts_with_hex_pair(trimmed(row)) && !(time_.match(row) && !holds_hex_pairs(row, 4))) {
            add_row(row, log);
        } else if (!remarks_ || !remarks_->match(line.text)) {
            skip(line.text, log);
        }
    }

    void finish(Log& log) override {
        if (record_ && length_ && *length_ != size_) {
            throw log.lost(
                fmt::format("the stated length is {}, but {} follow", *length_, counted(size_, "hex byte")),
                format_.remedy, record_line_);
        }
        record_.reset();
    }

private:
    bool is_header(std::string_view line) {
        return header_.match(line) && (!header_.has("word") || wire_named(header_["word"]));
    }

    Time read_time(std::string_view stamp, Log& log) {
        // socat 1.7.4 prints microseconds in nine digits.
        const std::size_t point = stamp.rfind('.');
        if (short_fractions_ && point != std::string_view::npos && stamp.size() - point == 10) {
            short_fractions_ = stamp.substr(point, 4) == ".000";
            if (short_fractions_) {
                return log.time_of(std::string(stamp).erase(point + 1, 3));
            }
        }
        return log.time_of(stamp);
    }

    /// HHD's seconds sometimes lag behind its fractions. Its pauses bridge that, until the clock is right
    /// again.
    void set_time(Time stamp, Log& log) {
        const std::optional<Time> pause = read_seconds(header_["pause"]);
        const Time since_last = stamp - std::exchange(last_stamp_, stamp);
        if (pause && stamp < last_time_) {
            log.notice("the clock steps back; the stated pause is used in its place");
            stamp =
                std::min<Time>(*last_time_ + std::max(*pause, since_last), std::chrono::seconds(UINT32_MAX));
        }
        last_time_ = stamp;
    }

    /// A header that states where its bytes start shows whether some are missing before it.
    void check_offset(Log& log) {
        std::optional<std::uint64_t>& next = next_offset_[static_cast<std::size_t>(record_->wire)];
        const auto offset = to_number<std::uint64_t>(header_["offset"]);
        if (offset && next && *offset != 0 && *offset != *next) {
            throw log.lost(fmt::format("the data goes on at offset {} in place of {}", *offset, *next),
                           format_.remedy);
        }
        next = offset;
        offset_ = &next;
    }

    /// Not every header names its peer, so the first peer shares the line of those that name none.
    std::string port() {
        if (header_.has("peer")) {
            peer_ = header_["peer"];
            std::erase(peer_, ' ');
            first_peer_ = first_peer_.empty() ? peer_ : first_peer_;
        }
        return peer_ != first_peer_ ? peer_ : std::string(header_["port"]);
    }

    void begin_record(Log& log) {
        if (header_.has("lossy")) {
            throw log.lost("the data is shown as text", format_.remedy);
        }
        if (header_.has("time")) {
            set_time(read_time(header_["time"], log), log);
        }
        const Wire wire = header_.has("host")     ? Wire::host
                          : header_.has("reader") ? Wire::reader
                                                  : wire_named(header_["word"]).value_or(Wire::shared);
        record_ = {port(), wire, std::string(header_["channel"]), last_time_};
        if (header_.has("fault")) {
            log.add_line_fault(*record_, header_["fault"]);
        }
        check_offset(log);
        record_line_ = log.line;
        length_ = to_number<std::uint64_t>(header_["length"]);
        size_ = 0;
        seen_header_ = true;
        if (!trimmed(header_["hex"]).empty()) {
            add_row(header_["hex"], log);
        }
    }

    void add_row(std::string_view row, Log& log) {
        if (!record_ && seen_header_) {
            throw log.error(
                "hex with no header that can be read before it, so its direction is not known; mend the line "
                "above");
        }
        if (!record_) {
            log.skip_bytes("it stands before the first header");
            return;
        }
        Chunk chunk = *record_;
        if (!read_hex_row(row, format_.rows, chunk.bytes)) {
            throw log.lost("the data is not all hex", format_.remedy);
        }
        size_ += chunk.bytes.size();
        if (*offset_) {
            **offset_ += chunk.bytes.size();
        }
        log.chunks.push_back(std::move(chunk));
    }

    void skip(std::string_view text, Log& log) {
        const bool awaits_rows = record_ && size_ == 0 && format_.signature == nullptr;
        const bool like_a_header =
            seen_header_ && !g_ascii_isalpha(trimmed(text).front()) && holds_hex_pairs(text, 3);
        if (awaits_rows && length_) {
            throw log.lost("the data is not hex", format_.remedy);
        }
        if (like_a_header) {
            throw log.lost("this line holds data that cannot be read", format_.remedy);
        }
        if (awaits_rows) {
            log.notice("a header has no hex after it");
        }
        finish(log);
        log.skip(text);
    }

    const Description& format_;
    Pattern header_;
    std::optional<Pattern> row_prefix_;
    std::optional<Pattern> signature_;
    std::optional<Pattern> remarks_;
    Pattern time_ = compile(R"(^\s*TIME)");
    bool short_fractions_;

    std::optional<Chunk> record_;
    std::uint64_t record_line_ = 0;
    std::optional<std::uint64_t> length_;
    std::uint64_t size_ = 0;
    std::string first_peer_;
    std::string peer_;
    Time last_stamp_{};
    std::optional<Time> last_time_;
    std::array<std::optional<std::uint64_t>, kWireCount> next_offset_;
    std::optional<std::uint64_t>* offset_ = nullptr;
    bool seen_header_ = false;
};

}  // namespace

std::vector<Format> headed_formats() {
    std::vector<Format> formats;
    formats.reserve(kDescriptions.size());
    for (const Description& description : kDescriptions) {
        formats.push_back(
            {description.name, [&description] { return std::make_unique<HeadedReader>(description); }});
    }
    return formats;
}

}  // namespace rfidwire
