// sigrok-cli --protocol-decoder-jsontrace, with the uart decoder.
#include <nlohmann/json.hpp>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

class SigrokReader : public LogReader {
public:
    bool recognises(std::string_view line) override {
        return line.find("\"traceEvents\"") != std::string_view::npos;
    }

    bool needs_sorting() const override { return true; }

    // The file is one array that may not fit in memory, so its innermost objects are parsed one by one.
    void read(const TextLine& line, Log& log) override {
        for (const char letter : line.text) {
            if (letter == '{' && !in_string_) {
                event_.clear();
            }
            if (letter == '{' || !event_.empty()) {
                event_ += letter;
            }
            in_string_ = in_string_ != (letter == '"' && !escaped_);
            escaped_ = in_string_ && letter == '\\' && !escaped_;
            if (letter == '}' && !in_string_ && !event_.empty()) {
                read_event(log);
                event_.clear();
            }
        }
        in_string_ = false;
        if (event_.size() > TextInput::kLongestLine) {
            throw log.error("a JSON object that never ends; save the trace again");
        }
    }

    void finish(Log& log) override {
        if (event_.find("\"ph\"") != std::string::npos) {
            log.notice("the trace ends in the middle of an event, which is left out");
        }
    }

private:
    void read_event(Log& log) {
        constexpr double kMicrosecond = 1e-6;
        const auto event = nlohmann::json::parse(event_, nullptr, false);
        const auto text = [&](const char* key) {
            const auto found = event.find(key);
            return found == event.end() ? "" : found->is_string() ? found->get<std::string>() : found->dump();
        };
        if (!event.is_object()) {
            throw log.error("this is not valid JSON; save the trace again");
        }
        // Other rows of the decoder hold bits, warnings and packets.
        const std::string row = text("tid");
        const std::string name = text("name");
        const std::string side = row.substr(0, 2);
        const std::string decoder = text("pid");
        if (text("ph") != "B" || (side != "RX" && side != "TX") ||
            (!log.only_port.empty() && decoder != log.only_port)) {
            return;
        }
        Chunk chunk{decoder, Wire::shared, decoder + " " + side, read_seconds(text("ts"), kMicrosecond)};
        if (chunk.time && (name.ends_with(" error") || name == "Break condition")) {
            log.add_line_fault(chunk, name);
        } else if ((row == side || row == side + " data") && !name.ends_with(" bit")) {
            if (name.size() != 2 || hex_pair(name) < 0 || !chunk.time) {
                throw log.error(fmt::format(
                    "\"{}\" is not a byte in hex with a time; decode again with -P uart:format=hex",
                    name.substr(0, 20)));
            }
            chunk.bytes = {static_cast<std::uint8_t>(hex_pair(name))};
            log.chunks.push_back(std::move(chunk));
        }
    }

    std::string event_;
    bool in_string_ = false;
    bool escaped_ = false;
};

}  // namespace

std::unique_ptr<LogReader> make_sigrok_reader() {
    return std::make_unique<SigrokReader>();
}

}  // namespace rfidwire
