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
            log.skip(line.text);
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
    /// A read or a write that waits for its result.
    struct Open {
        std::string port;
        std::optional<std::uint64_t> write{};  ///< held in the log
    };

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
        Open open{port};
        if (request == "IRP_MJ_WRITE") {
            const bool has_failed = row_.has("result") && row_["result"] != "SUCCESS";
            Chunk write{port, Wire::host, "", time, data(log)};
            open.write =
                !write.bytes.empty() || has_failed ? std::optional(log.hold(std::move(write))) : std::nullopt;
        }
        if ((open.write || request == "IRP_MJ_READ") && !row_.has("result")) {
            if (const auto old = open_.find(number); old != open_.end() && old->second.write) {
                log.release(*old->second.write);
            }
            open_[number] = open;
            if (open_.size() > kMostOpenRequests) {
                open_.erase(open_.begin());
            }
        } else if (open.write || request == "IRP_MJ_READ") {
            finish_request(open, time, log);
        } else if (request == "IOCTL_SERIAL_SET_BAUD_RATE" && carried_out() && rate_.match(row_["other"])) {
            log.chunks.push_back(
                Chunk::baud_change(port, time, to_number<std::uint32_t>(rate_["rate"]).value_or(0)));
        }
        several_ports_ = several_ports_ || (!last_port_.empty() && port != last_port_);
        last_port_ = port;
    }

    /// The second line of a request, in the form that has two.
    void read_result(std::uint64_t number, std::optional<Time> time, Log& log) {
        if (auto request = open_.extract(number)) {
            finish_request(request.mapped(), time, log);
        } else if (data_.match(row_["other"]) && !trimmed(data_["hex"]).empty()) {
            if (several_ports_ || last_port_.empty()) {
                log.skip_bytes("the line of its request, which names the port, is missing");
            } else {
                finish_request({last_port_}, time, log);
            }
        }
    }

    void finish_request(const Open& request, std::optional<Time> time, Log& log) {
        if (!request.write) {
            log.chunks.push_back({request.port, Wire::reader, "", time, data(log)});
        } else if (row_["result"] == "SUCCESS") {
            log.release(*request.write);
        } else {
            log.release(*request.write, 0, row_["result"]);
        }
    }

    std::vector<std::uint8_t> data(const Log& log) {
        std::vector<std::uint8_t> bytes;
        const char* remedy = access_port_ ? "with a larger data limit in the monitor's settings"
                                          : "with Options > Show Hex, and Edit > Max Output Bytes set high";
        if (!data_.match(row_["other"])) {
            return bytes;
        }
        const std::uint64_t length = to_number<std::uint64_t>(data_["length"]).value_or(UINT64_MAX);
        // A request that was cancelled or failed states the length that it asked for.
        if (!data_.has("hex") && !carried_out()) {
            return bytes;
        }
        if (!trimmed(data_["hex"]).empty() && !read_hex_row(data_["hex"], {}, bytes)) {
            throw log.lost("the data is shown as ASCII text", remedy);
        }
        if (bytes.size() != length) {
            throw log.lost(fmt::format("the stated length is {}, but {} follow", length,
                                       counted(bytes.size(), "hex byte")),
                           remedy);
        }
        return bytes;
    }

    bool access_port_;
    Pattern row_{
        R"(^\s*(?<number>\d+)\s+(?:(?<clock>)" + Clock::stamp_pattern() +
        R"()(?:\s+(?<duration>\d+[.,]\d+))?|\d+[.,]\d+)\s+)"
        R"((?:(?:\S.{0,80}?\s+)?(?<request>(?:IRP_MJ|IOCTL)_\w+)\s+(?<port>\S+)\s*)?)"
        R"((?:(?<result>[A-Z]{4,}(?: [A-Z]{2,}(?=\s|$))*|0x[0-9A-Fa-f]{8})(?:\s+|$))?(?<other>.*)$)"};
    Pattern data_{R"(^Length:? (?<length>\d+)(?:(?::|, Data:)(?<hex>.*))?\s*$)"};
    Pattern rate_{R"(Rate: (?<rate>\d+))"};
    std::map<std::uint64_t, Open> open_;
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
