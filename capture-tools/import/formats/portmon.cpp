// Sysinternals Portmon, and AccessPort, which has the same columns and one more.
#include <map>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

constexpr std::size_t kMostOpenRequests = 4096;

class PortmonReader : public LogReader {
public:
    explicit PortmonReader(bool access_port) : access_port_(access_port) {}

    bool recognises(std::string_view line) override {
        return row_.match(line) && row_.has("request") && row_.has("duration") == access_port_;
    }

    void read(const TextLine& line, Log& log) override {
        if (!row_.match(line.text) || (!row_.has("request") && !row_.has("result"))) {
            const bool in_table = seen_row_ || line.text.find("IRP_MJ_") != std::string_view::npos;
            if (in_table && holds_hex_pairs(line.text, 3)) {
                throw log.error(
                    "this line holds hex but is no Portmon row; if it was wrapped, join it to the line "
                    "above");
            }
            log.skipped_lines += trimmed(line.text).empty() ? 0 : 1;
            return;
        }
        seen_row_ = true;
        const std::optional<Time> time = read_time(log);
        const std::uint64_t number = to_number<std::uint64_t>(row_["number"]).value_or(0);
        if (row_.has("request")) {
            read_request(number, time, log);
        } else {
            read_result(number, time, log);
        }
    }

private:
    bool carried_out() const {
        const std::string_view result = row_["result"];
        return result.empty() || result == "SUCCESS" || result == "TIMEOUT";
    }

    /// Portmon shows either the time of day or how long each request took, which leaves out the pauses.
    std::optional<Time> read_time(Log& log) {
        if (row_.has("clock")) {
            return log.time_of(row_["clock"]);
        }
        log.notice("the log has durations and no clock; Options > Clock Time adds one");
        return std::nullopt;
    }

    void read_request(std::uint64_t number, std::optional<Time> time, Log& log) {
        const std::string_view request = row_["request"];
        const std::string port(row_["port"]);
        if (request == "IRP_MJ_READ" && !row_.has("result")) {
            open_reads_[number] = port;
            if (open_reads_.size() > kMostOpenRequests) {
                open_reads_.erase(open_reads_.begin());
            }
        } else if (request == "IRP_MJ_READ") {
            add_data({port, Wire::reader, "", time}, log);
        } else if (request == "IRP_MJ_WRITE" && carried_out()) {
            add_data({port, Wire::host, "", time}, log);
        } else if (request == "IRP_MJ_WRITE") {
            log.notice("a write that failed is left out");
        } else if (request == "IOCTL_SERIAL_SET_BAUD_RATE" && carried_out() && rate_.match(row_["other"])) {
            log.chunks.push_back(
                Chunk::baud_change(port, time, to_number<std::uint32_t>(rate_["rate"]).value_or(0)));
        }
        several_ports_ = several_ports_ || (!last_port_.empty() && port != last_port_);
        last_port_ = port;
    }

    /// The second line of a request, in the form that has two. Only a read's has data.
    void read_result(std::uint64_t number, std::optional<Time> time, Log& log) {
        auto request = open_reads_.extract(number);
        const bool has_data = data_.match(row_["other"]) && !trimmed(data_["hex"]).empty();
        if (!request && has_data && (several_ports_ || last_port_.empty())) {
            log.notice("data is left out because the line of its request, which names the port, is missing");
            ++log.skipped_lines;
        } else if (request || has_data) {
            add_data({request ? request.mapped() : last_port_, Wire::reader, "", time}, log);
        }
    }

    void add_data(Chunk chunk, Log& log) {
        const char* remedy = access_port_ ? "with a larger data limit in the monitor's settings"
                                          : "with Options > Show Hex, and Edit > Max Output Bytes set high";
        if (!data_.match(row_["other"])) {
            return;
        }
        const std::uint64_t length = to_number<std::uint64_t>(data_["length"]).value_or(UINT64_MAX);
        // A read that was cancelled or failed states the length that it asked for.
        if (!data_.has("hex") && !carried_out()) {
            return;
        }
        if (!trimmed(data_["hex"]).empty() && !read_hex_row(data_["hex"], {}, chunk.bytes)) {
            throw log.lost("the data is shown as ASCII text", remedy);
        }
        if (chunk.bytes.size() != length) {
            throw log.lost(fmt::format("the stated length is {}, but {} follow", length,
                                       counted(chunk.bytes.size(), "hex byte")),
                           remedy);
        }
        log.chunks.push_back(std::move(chunk));
    }

    bool access_port_;
    Pattern row_{
        R"(^\s*(?<number>\d+)\s+(?:(?<clock>)" + Clock::stamp_pattern() +
        R"()(?:\s+(?<duration>\d+[.,]\d+))?|\d+[.,]\d+)\s+)"
        R"((?:(?:\S.{0,80}?\s+)?(?<request>(?:IRP_MJ|IOCTL)_\w+)\s+(?<port>\S+)\s*)?)"
        R"((?:(?<result>[A-Z]{4,}(?: [A-Z]{2,}(?=\s|$))*|0x[0-9A-Fa-f]{8})(?:\s+|$))?(?<other>.*)$)"};
    Pattern data_{R"(^Length:? (?<length>\d+)(?:(?::|, Data:)(?<hex>.*))?\s*$)"};
    Pattern rate_{R"(Rate: (?<rate>\d+))"};
    std::map<std::uint64_t, std::string> open_reads_;
    std::string last_port_;
    bool several_ports_ = false;
    bool seen_row_ = false;
};

}  // namespace

std::unique_ptr<LogReader> make_portmon_reader() {
    return std::make_unique<PortmonReader>(false);
}

std::unique_ptr<LogReader> make_accessport_reader() {
    return std::make_unique<PortmonReader>(true);
}

}  // namespace rfidwire
