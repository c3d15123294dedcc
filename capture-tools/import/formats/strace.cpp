// strace of the application: the reads and writes on the descriptors that are serial ports.
#include <map>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"
#include "protocol/probe.h"

namespace rfidwire {
namespace {

constexpr const char* kRemedy = "with strace -f -ttt -xx -s 65536";
constexpr std::size_t kMostRemembered = 4096;

/// All the quoted strings among a call's arguments, joined.
std::string strings_in(std::string_view arguments) {
    std::string joined;
    for (std::size_t quote = 0; (quote = arguments.find('"')) != std::string_view::npos;) {
        arguments.remove_prefix(quote + 1);
        joined += unescape(arguments, '"');
    }
    return joined;
}

template <typename Map>
void bound(Map& map) {
    if (map.size() > kMostRemembered) {
        map.erase(map.begin());
    }
}

/// Which descriptors are serial ports. Threads share descriptors and processes do not, and the log does not
/// say which a number is; so a task sees a port that another opened, unless it has a descriptor of its own.
class Descriptors {
public:
    /// Empty for a descriptor that is known to be something else; nothing if the log has not shown it.
    std::optional<std::string> port(int task, int fd) const {
        if (const auto own = opened_.find({fd, task}); own != opened_.end()) {
            return own->second.is_port ? own->second.path : "";
        }
        const auto shared = ports_.find(fd);
        return shared == ports_.end() ? std::nullopt : std::optional(shared->second);
    }

    void open(int task, int fd, const std::string& path, bool is_port) {
        opened_[{fd, task}] = {path, is_port};
        if (is_port) {
            ports_[fd] = path;
        }
        bound(opened_);
        bound(ports_);
    }

    void make_port(int task, int fd) {
        const auto own = opened_.find({fd, task});
        open(task, fd, own != opened_.end() ? std::string(own->second.path) : fmt::format("fd {}", fd), true);
    }

    void close(int task, int fd) {
        if (const auto own = opened_.extract({fd, task}); own && own.mapped().is_port) {
            ports_.erase(fd);
        }
    }

private:
    struct Opened {
        std::string path;
        bool is_port;
    };
    std::map<std::pair<int, int>, Opened> opened_;
    std::map<int, std::string> ports_;
};

class StraceReader : public LogReader {
public:
    bool recognises(std::string_view line) override {
        return line_.match(line) && line_.has("call") && result_.match(line_["arguments"]);
    }

    void read(const TextLine& line, Log& log) override {
        if (trimmed(line.text).empty()) {
            return;
        }
        if (dump_.match(line.text)) {
            if (transfer_ && dump_.has("hex") && !read_hex_row(dump_["hex"], {16, true, true}, dumped_)) {
                throw log.lost("this row of a dump cannot be read", kRemedy);
            }
            return;
        }
        finish_transfer(log);
        if (!line_.match(line.text)) {
            ++log.skipped_lines;
            return;
        }
        task_ = to_number<int>(line_["task"]).value_or(0);
        if (line_.has("time")) {
            const Time time = log.time_of(line_["time"]);
            // With -r the stamps are small, and count from the line before.
            time_ = line_.has("relative")
                        ? std::min<Time>(time_.value_or(Time{}) + time, std::chrono::hours(500000))
                        : time;
        }
        join_call(log);
    }

    void finish(Log& log) override {
        finish_transfer(log);
        if (!found_port_ && unknown_fd_) {
            throw log.error(fmt::format(
                "the log does not show which descriptor is the serial port; name it, as in --port {}, "
                "or record with strace -y",
                *unknown_fd_));
        }
    }

private:
    struct Unfinished {
        std::string arguments;
        bool sent = false;
    };

    /// A call that another task interrupts is split over two lines.
    void join_call(Log& log) {
        constexpr std::string_view kUnfinished = "<unfinished ...>";
        const std::string_view arguments = trimmed(line_["arguments"]);
        if (line_.has("resumed")) {
            auto start = unfinished_.extract(task_);
            if (start) {
                read_call(line_["resumed"], start.mapped().arguments + std::string(arguments),
                          start.mapped().sent, log);
            }
        } else if (arguments.ends_with(kUnfinished)) {
            Unfinished start{std::string(arguments.substr(0, arguments.size() - kUnfinished.size()))};
            // The reply may be logged before this write is seen to end.
            if (line_["call"] == "write" && whole_write_.match(start.arguments)) {
                read_call("write", fmt::format("{}) = {}", start.arguments, whole_write_["size"]), false,
                          log);
                start.sent = true;
            }
            unfinished_[task_] = std::move(start);
            bound(unfinished_);
        } else if (line_.has("call")) {
            read_call(line_["call"], arguments, false, log);
        }
    }

    void read_call(std::string_view call, std::string_view arguments, bool sent, Log& log) {
        const int result = result_.match(arguments) ? to_number<int>(result_["result"]).value_or(-1) : -1;
        if (call == "open" || call == "openat") {
            const std::string path = strings_in(arguments.substr(0, arguments.rfind(')')));
            const bool for_terminal = terminal_flags_.match(arguments) && path != "/dev/tty";
            descriptors_.open(task_, result, path,
                              port_path_.match(path) || for_terminal || path == log.only_port);
            return;
        }
        if (!descriptor_.match(arguments)) {
            return;
        }
        const int fd = to_number<int>(descriptor_["fd"]).value_or(-1);
        const std::string_view rest = descriptor_["rest"];
        if (call == "close") {
            descriptors_.close(task_, fd);
        } else if (call.starts_with("dup") ||
                   (call.starts_with("fcntl") && rest.find("F_DUPFD") != std::string_view::npos)) {
            const std::string port = port_of(fd, log).value_or("");
            descriptors_.open(task_, result, port, !port.empty());
        } else if (call == "ioctl" && result == 0 && set_speed_.match(rest)) {
            set_speed(fd, log);
        } else if (call == "read" || call == "readv" || call == "write" || call == "writev") {
            begin_transfer(fd, call.starts_with("write") ? Wire::host : Wire::reader, rest, result, sent,
                           log);
        }
    }

    std::optional<std::string> port_of(int fd, const Log& log) {
        std::optional<std::string> port = descriptors_.port(task_, fd);
        std::string_view decorated = descriptor_["path"];
        const std::string path = unescape(decorated, '<');
        if (log.only_port == std::to_string(fd) || (!path.empty() && path == log.only_port)) {
            return log.only_port;
        }
        if (!path.empty() && port.value_or("").empty()) {
            // The first three descriptors are the user's terminal.
            port = fd > 2 && port_path_.match(path) ? path : "";
        }
        return port;
    }

    void set_speed(int fd, Log& log) {
        if (fd > 2 && port_of(fd, log).value_or("").empty()) {
            descriptors_.make_port(task_, fd);
        }
        if (const std::string port = port_of(fd, log).value_or(""); !port.empty()) {
            log.chunks.push_back(
                Chunk::baud_change(port, time_, to_number<std::uint32_t>(set_speed_["baud"]).value_or(0)));
        }
    }

    void begin_transfer(int fd, Wire wire, std::string_view rest, int result, bool sent, Log& log) {
        std::optional<std::string> port = port_of(fd, log);
        if (port == "" || (result <= 0 && !sent)) {
            return;
        }
        const std::string data = strings_in(rest);
        if (!port && fd > 2 && wire == Wire::host && probe(as_bytes(data), kAllFamilies) == Likeness::ours) {
            descriptors_.make_port(task_, fd);
            port = port_of(fd, log);
        }
        if (!port) {
            unknown_fd_ = fd > 2 && (wire == Wire::host || !unknown_fd_) ? fd : unknown_fd_;
        } else if (sent && result != std::ssize(data)) {
            log.notice("an interrupted write sent fewer bytes than it was given, but all are imported");
        } else if (!sent) {
            found_port_ = true;
            transfer_ = {*port, wire, "", time_, {data.begin(), data.end()}};
            transfer_size_ = result;
            transfer_line_ = log.line;
        }
    }

    /// The rows of a dump, if there is one, follow the call and hold all of its bytes.
    void finish_transfer(Log& log) {
        if (!transfer_) {
            return;
        }
        if (dumped_.size() > transfer_->bytes.size()) {
            transfer_->bytes = dumped_;
        }
        if (transfer_->bytes.size() < transfer_size_) {
            throw log.lost(fmt::format("strace cut the string after {} of {} bytes", transfer_->bytes.size(),
                                       transfer_size_),
                           kRemedy, transfer_line_);
        }
        transfer_->bytes.resize(transfer_size_);
        log.chunks.push_back(*std::exchange(transfer_, std::nullopt));
        dumped_.clear();
    }

    Pattern line_{
        R"(^(?:\[pid\s+(?<task>\d+)\]\s+|(?<task>\d+)(?:<[^>]*>)?\s+)?\s*)"
        R"((?:(?<time>\d\d:\d\d:\d\d(?:\.\d+)?|\d{9,}(?:\.\d+)?|(?<relative>\d+\.\d+))\s+(?:\(\+\s*[\d.]+\)\s+)?)?)"
        R"((?:(?:(?<call>[a-z_0-9]+)\(|<\.\.\. (?<resumed>\w+) resumed>)(?<arguments>.*)|(?:\+\+\+|---) .*)$)"};
    Pattern result_{R"(\)\s+= (?<result>-?\d+)[^"]{0,300}$)"};
    Pattern descriptor_{R"(^(?<fd>\d+)(?:<(?<path>[^>]*)>+)?(?<rest>.*)$)"};
    Pattern whole_write_{R"(", (?<size>\d+)\s*$)"};
    Pattern dump_{R"(^\s*(?:\| [0-9a-f]{5,}\s+(?<hex>.*?)\s?\||\* \d+ bytes in buffer \d+)\s*$)"};
    Pattern port_path_{R"(^/dev/(?:tty[A-Za-z.]|pts/\d|serial|rfcomm|cu[.a]))"};
    Pattern terminal_flags_{R"(O_RDWR[|\w]{0,100}O_NOCTTY)"};
    Pattern set_speed_{
        R"(^, [\w ]*TCSETS[WF]?2?, (?:.*?c_ospeed=(?<baud>\d+)|.*?(?:c_cflag=|\{)B(?<baud>\d+)))"};

    Descriptors descriptors_;
    std::map<int, Unfinished> unfinished_;
    int task_ = 0;
    std::optional<Time> time_;
    std::optional<Chunk> transfer_;
    std::size_t transfer_size_ = 0;
    std::uint64_t transfer_line_ = 0;
    std::vector<std::uint8_t> dumped_;
    std::optional<int> unknown_fd_;
    bool found_port_ = false;
};

}  // namespace

std::unique_ptr<LogReader> make_strace_reader() {
    return std::make_unique<StraceReader>();
}

}  // namespace rfidwire
