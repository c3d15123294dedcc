// Saleae Logic 1 and 2: the exports of the Async Serial analyzer, a row a byte.
#include <glib.h>

#include <algorithm>
#include <map>

#include "common/text.h"
#include "import/formats/formats.h"
#include "import/hex_row.h"

namespace rfidwire {
namespace {

constexpr const char* kRemedy = "or export again, with the analyzer's radix set to hexadecimal";

/// Splits a CSV row. False if a quote is still open at its end.
bool split_row(std::string_view row, char separator, std::vector<std::string>& cells) {
    cells.assign(1, {});
    bool quoted = false;
    bool was_quoted = false;
    const auto end_cell = [&] {
        cells.back() = was_quoted || cells.back() == " " ? cells.back() : std::string(trimmed(cells.back()));
    };
    for (std::size_t at = 0; at < row.size(); ++at) {
        if (quoted && row[at] == '"') {
            quoted = row.substr(at).starts_with("\"\"");
            cells.back().append(quoted ? 1 : 0, '"');
            at += quoted ? 1 : 0;
        } else if (row[at] == '"' && !was_quoted && trimmed(cells.back()).empty()) {
            quoted = was_quoted = true;
            cells.back().clear();
        } else if (row[at] == separator && !quoted) {
            end_cell();
            was_quoted = false;
            cells.emplace_back();
        } else if (quoted || !was_quoted) {
            cells.back() += row[at];
        }
    }
    end_cell();
    return !quoted;
}

struct Columns {
    static constexpr std::size_t kNone = SIZE_MAX;
    // As in Logic 2, whose rows people quote without their header.
    std::size_t name = 0;
    std::size_t type = 1;
    std::size_t time = 2;
    std::size_t value = 4;
    std::vector<std::pair<std::size_t, std::string>> errors{};  ///< with their titles
};

class SaleaeReader : public LogReader {
public:
    bool recognises(std::string_view line) override { return header_.match(line) || bare_row_.match(line); }

    bool needs_sorting() const override { return true; }

    void prepare(TextInput& input, Log& /*log*/) override {
        input.keep_no_break_spaces = true;
        // A lone digit is a number or a letter, and only the other values tell which.
        for (const std::string& indented : input.head_lines()) {
            const std::string_view line = unindented(indented);
            if (read_header(line) || !start_rows(line) || !split_row(line, separator_, cells_) ||
                !take_fault().empty() || !is_data_row()) {
                continue;
            }
            const std::string& value = cells_[columns_.value];
            const bool digits = to_number<unsigned>(value).has_value();
            if (digits ? value.size() > 1 : !value.starts_with("0x") && !value.starts_with("0b")) {
                decimal_ = digits;
                break;
            }
        }
        separator_ = 0;
    }

    void read(const TextLine& line, Log& log) override {
        if (open_row_.empty() && (trimmed(line.text).empty() || read_header(line.text))) {
            row_end_ = line.end;
            return;
        }
        if (!start_rows(line.text)) {
            log.skip(line.text);
            return;
        }
        open_row_ += line.text;
        // Logic 1 quotes nothing, so there a quote is a value.
        if (!split_row(open_row_, separator_, cells_) && columns_.type != Columns::kNone) {
            continue_row(line.end, log);
            return;
        }
        read_row(log);
        open_row_.clear();
        row_end_ = line.end;
    }

    void finish(Log& log) override {
        if (!open_row_.empty()) {
            throw log.error("a quote is never closed; export the table again");
        }
    }

private:
    bool read_header(std::string_view line) {
        if (!header_.match(line)) {
            return false;
        }
        separator_ = header_["separator"].front();
        split_row(line, separator_, cells_);
        columns_ = {Columns::kNone, Columns::kNone, Columns::kNone, Columns::kNone};
        const std::map<std::string, std::size_t*> places{
            {"name", &columns_.name},     {"analyzer name", &columns_.name},
            {"type", &columns_.type},     {"start_time", &columns_.time},
            {"time [s]", &columns_.time}, {"data", &columns_.value},
            {"value", &columns_.value},   {"decoded protocol result", &columns_.value}};
        for (std::size_t column = 0; column < cells_.size(); ++column) {
            const std::string title = lower_case(trimmed(cells_[column]));
            if (const auto place = places.find(title); place != places.end()) {
                *place->second = column;
            } else if (title.ends_with("error")) {
                columns_.errors.emplace_back(column, title);
            }
        }
        return true;
    }

    bool start_rows(std::string_view line) {
        if (separator_ == 0 && bare_row_.match(line)) {
            separator_ = bare_row_["separator"].front();
        }
        return separator_ != 0;
    }

    std::string_view cell(std::size_t column) const {
        return column < cells_.size() ? std::string_view(cells_[column]) : "";
    }

    bool has_data_type() const {
        return columns_.type == Columns::kNone || lower_case(trimmed(cell(columns_.type))) == "data";
    }

    bool is_data_row() const { return !cell(columns_.value).empty() && has_data_type(); }

    /// A line break inside quotes is the value. Saving may have turned an LF into the file's line end.
    void continue_row(LineEnd end, Log& log) {
        constexpr std::size_t kLongestRow = 4096;
        if (open_row_.size() > kLongestRow) {
            finish(log);
        }
        if (end == LineEnd::cr && row_end_ == LineEnd::cr) {
            log.notice("with these line ends the bytes 0A and 0D look the same; 0A is assumed");
        }
        open_row_ += end == LineEnd::cr && row_end_ != LineEnd::cr ? '\r' : '\n';
    }

    std::optional<std::uint8_t> read_value(std::string_view value, Log& log) const {
        static const std::map<std::string_view, std::uint8_t> named{
            {"\\0", 0},     {"\\t", '\t'}, {"\\n", '\n'}, {"\\r", '\r'},
            {"\\\\", '\\'}, {"' '", ' '},  {"COMMA", ','}};
        if (const auto found = named.find(value); found != named.end()) {
            return found->second;
        }
        if (value.size() > 2 &&
            (value.starts_with("0x") || value.starts_with("0X") || value.starts_with("\\x"))) {
            return to_number<std::uint8_t>(value.substr(2), 16);
        }
        if (value.starts_with("0b")) {
            std::string digits(value.substr(2));
            std::erase(digits, ' ');
            return to_number<std::uint8_t>(digits, 2);
        }
        if (value.size() > 2 && value.front() == '\'' && value.back() == '\'') {
            return to_number<std::uint8_t>(value.substr(1, value.size() - 2));
        }
        if (to_number(value) && !decimal_) {
            throw log.error(
                "the digits may be numbers or letters; export again with the radix set to hexadecimal");
        }
        if (decimal_ == true) {
            return to_number<std::uint8_t>(value);
        }
        if (value == ".") {
            log.notice(
                "a \".\" is read as 2E, but some versions write it for any unprintable byte; hexadecimal is "
                "safe");
        }
        const gunichar letter = g_utf8_get_char_validated(value.data(), std::ssize(value));
        const bool one_byte = letter <= UINT8_MAX && value.size() == (letter < 0x80 ? 1 : 2);
        return one_byte ? std::optional<std::uint8_t>(letter) : std::nullopt;
    }

    /// No-break spaces are kept for the values' sake, and must not make a second analyser.
    std::string analyser_name() const {
        constexpr std::string_view kNoBreakSpace = "\u00A0";
        std::string name;
        for (std::string_view rest = cell(columns_.name); !rest.empty();) {
            const bool space = rest.starts_with(kNoBreakSpace);
            name += space ? ' ' : rest.front();
            rest.remove_prefix(space ? kNoBreakSpace.size() : 1);
        }
        return std::string(trimmed(name));
    }

    /// Logic 1 has a column for each kind of error, or names it after the value; Logic 2 has one column.
    std::string take_fault() {
        std::string fault;
        for (const auto& [column, title] : columns_.errors) {
            if (const std::string said = lower_case(cell(column)); !said.empty() && said != "false") {
                fault += (fault.empty() ? "" : ", ") + (title != "error"        ? title
                                                        : said.ends_with(title) ? said
                                                                                : said + " error");
            }
        }
        if (fault_.match(cell(columns_.value))) {
            fault = fault_["fault"];
            cells_[columns_.value] = std::string(fault_["value"]);
        }
        return fault;
    }

    void read_row(Log& log) {
        const std::string fault = take_fault();
        const bool has_hex = hex_in_brackets_.match(open_row_);
        const std::optional<Time> time = log.clock.read(cell(columns_.time));
        Chunk chunk{"", Wire::shared, analyser_name(), time};
        if (time && !fault.empty()) {
            log.add_line_fault(chunk, fault);
            if (!has_hex && cell(columns_.value).empty()) {
                return;
            }
        }
        if (!has_hex && (!is_data_row() || !time)) {
            if (time && has_data_type()) {
                throw log.lost("a row has no value", kRemedy);
            }
            if (cell(columns_.value).starts_with("0x")) {
                log.time_of(cell(columns_.time));
            }
            log.skip(open_row_);
            return;
        }
        const std::optional<std::uint8_t> byte =
            has_hex ? std::optional<std::uint8_t>(hex_pair(hex_in_brackets_["hex"]))
                    : read_value(cell(columns_.value), log);
        if (!byte) {
            throw log.lost(
                fmt::format("the value \"{}\" is not one byte", cell(columns_.value).substr(0, 20)), kRemedy);
        }
        chunk.time = time ? *time : log.time_of(cell(columns_.time));
        chunk.bytes = {*byte};
        log.chunks.push_back(std::move(chunk));
    }

    // A time and a value among the first titles, in any order.
    Pattern header_{R"((?i)^(?=(?:.{0,200}[,;\t|])?[ "]*(?:Time \[s\]|start_time)[ "]*(?:[,;\t|]|$)))"
                    R"((?=(?:.{0,200}[,;\t|])?[ "]*(?:Value|data|Decoded Protocol Result)[ "]*(?:[,;\t|]|$)))"
                    R"([^,;\t|]*(?<separator>[,;\t|]))"};
    Pattern bare_row_{R"((?i)^"?[^",;\t]+"?(?<separator>[,;\t])[ "]*data[ "]*[,;\t][ "]*-?\d)"};
    Pattern hex_in_brackets_{R"(\(0x(?<hex>[0-9A-Fa-f]{2})\)[^(]{0,40}(?:\([a-z &]+\))?$)"};
    Pattern fault_{
        R"((?i)^(?<value>.*?) ?\(?(?<fault>(?:framing|parity)(?: error)?(?: & (?:framing|parity))? error)\)?$)"};
    char separator_ = 0;
    Columns columns_;
    std::optional<bool> decimal_;
    std::vector<std::string> cells_;
    std::string open_row_;
    LineEnd row_end_ = LineEnd::none;
};

}  // namespace

std::unique_ptr<LogReader> make_saleae_reader() {
    return std::make_unique<SaleaeReader>();
}

}  // namespace rfidwire
