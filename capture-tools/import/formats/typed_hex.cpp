// Bytes as people type or paste them. Lines become runs of numbers, which wait to be judged together.
#include <algorithm>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/pasted/directions.h"
#include "import/pasted/dump.h"
#include "import/pasted/judge.h"
#include "import/pasted/run_finder.h"
#include "import/pasted/stamps.h"
#include "protocol/dialogue/sound_frames.h"

namespace rfidwire {
namespace {

using Kind = Token::Kind;

// How much is judged together.
constexpr std::size_t kMostRuns = 4096;
constexpr std::size_t kMostText = 1 << 20;
constexpr std::size_t kLongestOffset = 8;

/// The 00 01 02 … that a hex editor has above its columns.
bool is_ruler(const Run& run) {
    std::int16_t column = 0;
    return run.numbers.size() >= 8 && !run.is_row &&
           std::ranges::all_of(
               run.numbers, [&](const Number& number) { return number.in(Notation::short_hex) == column++; });
}

class PastedReader : public LogReader {
public:
    explicit PastedReader(bool dumps_only) : dumps_only_(dumps_only) {}

    bool recognises(std::string_view line) override {
        if (dumps_only_) {
            return dump_.starts_at(without_heading(line));
        }
        lexer_.split(line);
        return !lexer_.numbers.empty();
    }

    void prepare(TextInput& input, Log& /*log*/) override {
        // Arduino's monitor puts -> after every time. It is a direction only if some line has the other
        // arrow.
        arrow_is_prompt_ = std::ranges::none_of(input.head_lines(), [&](const std::string& line) {
            lexer_.split(line);
            return lexer_.tokens.size() > 1 && lexer_.tokens[0].kind == Kind::time &&
                   lexer_.tokens[1].kind == Kind::leftwards;
        });
    }

    void read(const TextLine& line, Log& log) override {
        const std::string_view row = without_heading(line.text);
        if (row.size() != line.text.size()) {
            read_text(line.text.substr(0, line.text.size() - row.size()), log);
        }
        // A * and a closing offset speak of the row before them.
        const std::size_t times_full = std::max(runs_.size() / kMostRuns, text_size_ / kMostText);
        if (times_full > (row.size() > kLongestOffset && last_row_ != "*" ? 0 : 1)) {
            settle(log);
        }
        text_size_ += line.text.size();
        if (!runs_.empty() && is_ruler(runs_.back()) && dump_.starts_at(row)) {
            runs_.pop_back();
        }
        if (dump_.take(row, line.indent, line.number, runs_.size())) {
            Run& run = runs_.emplace_back(Run{.line = line.number, .time = stamps_.time(), .is_row = true});
            finder_.inherit(run);
            run.tentative = false;
        } else if (trimmed(row) == "*" && !runs_.empty() && runs_.back().line + 1 == line.number &&
                   runs_.back().words >= 8) {
            throw log.lost("* stands for rows that are left out, and no offset says how many", "with od -v");
        } else {
            read_text(row, log);
        }
        last_row_ = trimmed(row).substr(0, 2);
    }

    void finish(Log& log) override {
        settle(log);
        judge_.finish(log);
    }

private:
    /// text2pcap's direction and time may stand on the line of the first row.
    std::string_view without_heading(std::string_view line) {
        return line.find(" 0000") != std::string_view::npos && heading_.match(line) &&
                       dump_.starts_at(heading_["row"])
                   ? heading_["row"]
                   : line;
    }

    void read_text(std::string_view text, Log& log) {
        lexer_.split(text);
        std::vector<Token>& tokens = lexer_.tokens;
        if (arrow_is_prompt_ && tokens.size() > 1 && tokens[0].kind == Kind::time && tokens[1].text == "->") {
            tokens.erase(tokens.begin() + 1);
        }
        const std::size_t first = runs_.size();
        finder_.find(lexer_, log.line, runs_);
        const std::span<Run> found = std::span(runs_).subspan(first);
        const bool may_be_data = std::ranges::any_of(found, [](const Run& run) {
            return run.alone || run.marked || run.words >= 3 || run.numbers.size() >= 5;
        });
        if (may_be_data) {
            dump_.interrupt();
        }
        stamps_.read(tokens, may_be_data, log);
        for (Run& run : found) {
            run.time = stamps_.time();
        }
        if (!lexer_.comment.empty() && holds_frame(lexer_.comment)) {
            commented_.push_back(log.line);
        }
        lines_with_text_ +=
            std::ranges::any_of(
                tokens,
                [](const Token& token) { return token.kind == Kind::word || token.kind == Kind::number; })
                ? 1
                : 0;
    }

    bool holds_frame(std::string_view comment) {
        Lexer& lexer = comment_lexer_;
        lexer.split(comment.substr(std::min(comment.find_first_not_of("#/;- "), comment.size())));
        std::vector<std::uint8_t> bytes;
        for (const Number& number : lexer.numbers) {
            bytes.push_back(static_cast<std::uint8_t>(number.in(Notation::hex)));
        }
        return framed_size(bytes) != 0;
    }

    void settle(Log& log) {
        dump_.settle(runs_, log);
        const std::uint64_t skipped = log.skipped_lines;
        judge_.judge(runs_, log);
        overrule_directions(runs_);
        stamps_.settle(runs_);
        for (const std::uint64_t line : std::exchange(commented_, {})) {
            log.skip_bytes("a frame stands in a comment", line);
        }
        std::uint64_t data_lines = 0;
        const Run* last = nullptr;
        for (Run& run : runs_) {
            if (run.bytes) {
                data_lines += !run.is_row && (last == nullptr || last->line != run.line) ? 1 : 0;
                last = &run;
                log.chunks.push_back({std::move(run.port), run.wire, "", run.time, *std::move(run.bytes)});
            }
        }
        log.skipped_lines =
            std::max(log.skipped_lines, skipped + lines_with_text_ - std::min(data_lines, lines_with_text_));
        runs_.clear();
        text_size_ = lines_with_text_ = 0;
    }

    bool dumps_only_;
    Pattern heading_{R"(^(?:[IO]\s+)?(?:)" + Clock::stamp_pattern() + R"(\s+)?(?<row>0000.*)$)"};
    Lexer lexer_;
    Lexer comment_lexer_;
    RunFinder finder_;
    Dump dump_;
    Judge judge_;
    Stamps stamps_;
    bool arrow_is_prompt_ = true;
    std::string last_row_;

    // Since the last judgement.
    std::vector<Run> runs_;
    std::vector<std::uint64_t> commented_;
    std::size_t text_size_ = 0;
    std::uint64_t lines_with_text_ = 0;
};

}  // namespace

std::unique_ptr<LogReader> make_dump_reader() {
    return std::make_unique<PastedReader>(true);
}

std::unique_ptr<LogReader> make_typed_hex_reader() {
    return std::make_unique<PastedReader>(false);
}

}  // namespace rfidwire
