#include "import/pasted/dump.h"

#include "common/text.h"
#include "import/hex_row.h"
#include "import/wires.h"
#include "protocol/dialogue/sound_frames.h"

namespace rfidwire {
namespace {

using Buffer = std::vector<std::uint8_t>;
using Row = Dump::Row;
using Rows = std::span<const Row>;

constexpr const char* kRemedy = "with hexdump -Cv";
constexpr std::uint64_t kLongestRepeat = 64 << 10;

/// The first stands for hex in the order of the wire, in groups of any size.
constexpr std::array<Dump::Cells, 7> kCells{
    {{16, 2, 1}, {16, 4, 2}, {16, 8, 4}, {8, 3, 1}, {8, 6, 2}, {10, 0, 1}, {2, 8, 1}}};

bool read_cell(std::string_view cell, const Dump::Cells& cells, Buffer& bytes) {
    if (cells.digits == 2) {
        for (; hex_pair(cell) >= 0; cell.remove_prefix(2)) {
            bytes.push_back(static_cast<std::uint8_t>(hex_pair(cell)));
        }
        return cell.empty();
    }
    // xxd -e leaves its last cell short.
    const std::size_t size = cells.base == 16 ? cell.size() / 2 : cells.bytes;
    const bool fits = cells.digits == 0 || cell.size() == cells.digits ||
                      (cells.base == 16 && cell.size() < cells.digits && cell.size() % 2 == 0);
    const std::optional<std::int64_t> value = to_number(cell, cells.base);
    if (!fits || !value || *value < INT8_MIN || *value >= std::int64_t{1} << (8 * size)) {
        return false;
    }
    for (std::size_t place = 0; place < size; ++place) {
        bytes.push_back(static_cast<std::uint8_t>(*value >> (8 * place)));
    }
    return true;
}

/// The bytes of a row, up to its text column.
std::optional<Buffer> read_cells(std::string_view text, const Dump::Cells& cells) {
    constexpr std::size_t kWidestWithColumn = 64;
    Buffer bytes;
    for (text = trimmed(text); !text.empty();) {
        const std::string_view cell = text.substr(0, text.find_first_of(cells.base == 16 ? " \t-" : " \t"));
        const std::size_t before = bytes.size();
        if (!read_cell(cell, cells, bytes) || cell.empty()) {
            bytes.resize(before);
            break;
        }
        text.remove_prefix(cell.size());
        // Follow Stream has a blank between the halves of its column, and od has > and < around it.
        std::string column(bytes.size() > kWidestWithColumn ? ""
                                                            : trimmed(text).substr(0, 4 * kWidestWithColumn));
        if (column.size() == bytes.size() + 2 && column.front() == '>' && column.back() == '<') {
            column.front() = column.back() = '|';
        }
        const std::size_t leading =
            std::ranges::find_if(bytes, [](std::uint8_t byte) { return byte != ' '; }) - bytes.begin();
        if (is_text_column(column, bytes.data(), bytes.size()) ||
            (leading < 8 && column.size() > 8 - leading && column[8 - leading] == ' ' &&
             is_text_column(column.erase(8 - leading, 1), bytes.data(), bytes.size()))) {
            return bytes;
        }
        const std::size_t blanks = text.size() - unindented(text).size();
        text.remove_prefix(text.starts_with('-') ? 1 : blanks);
        // A column that mail has garbled is still known by its place.
        if (cells.digits == 2 && (blanks > 2 || (blanks == 2 && bytes.size() % 16 == 0)) &&
            text.size() <= 3 * bytes.size() + 3 && !holds_hex_pairs(text, 3)) {
            return bytes;
        }
    }
    return text.empty() || (!bytes.empty() && (text.starts_with('|') || text.starts_with(';')))
               ? std::optional(bytes)
               : std::nullopt;
}

/// A dump as one way of reading has it.
struct Trial {
    Dump::State state;
    std::vector<Buffer> rows{};  ///< as far as it could be read
    std::string fault{};
    std::size_t framed = 0;
    bool padded = false;  ///< it ends in a zero that may only fill the last cell

    bool read(const Row& row, bool side) {
        std::optional<std::uint64_t>& next = state.next[side ? 1 : 0];
        if (row.offset.empty()) {
            state.repeats = true;
            rows.emplace_back();
            return true;
        }
        const std::optional<std::uint64_t> offset = to_number<std::uint64_t>(row.offset, state.offset_base);
        std::optional<Buffer> bytes = read_cells(row.cells, state.cells);
        if (!offset || !bytes) {
            fault = "the data is not all hex";
            return false;
        }
        if (next && *offset != *next && (*offset != 0 || state.repeats) &&
            !bridge(*next, *offset, bytes->empty())) {
            fault = fmt::format("the data goes on at offset {} in place of {}", *offset, *next);
            return false;
        }
        next = *offset + bytes->size();
        padded = state.cells.bytes > 1 && !row.colon && !bytes->empty() && bytes->back() == 0;
        state.repeats = false;
        state.last_row = *bytes;
        rows.push_back(*std::move(bytes));
        return true;
    }

    /// Fills in the rows of a *, or takes back the padding that a closing offset shows.
    bool bridge(std::uint64_t from, std::uint64_t to, bool is_closing) {
        if (to < from) {
            const bool is_padding = is_closing && from - to < state.cells.bytes && !rows.empty() &&
                                    rows.back().size() > from - to;
            if (is_padding) {
                rows.back().resize(rows.back().size() - (from - to));
            }
            return is_padding;
        }
        const Buffer& row = state.last_row;
        if (!state.repeats || rows.empty() || row.empty() || (to - from) % row.size() != 0 ||
            to - from > kLongestRepeat) {
            return false;
        }
        for (; from < to; from += row.size()) {
            rows.back().insert(rows.back().end(), row.begin(), row.end());
        }
        return true;
    }

    Buffer joined(const std::vector<bool>& sides, bool side) const {
        Buffer bytes;
        for (std::size_t at = 0; at < rows.size(); ++at) {
            bytes.insert(bytes.end(), rows[at].begin(),
                         sides[at] == side ? rows[at].end() : rows[at].begin());
        }
        return bytes;
    }
};

Trial try_reading(Rows rows, const std::vector<bool>& sides, Dump::State state) {
    Trial trial{std::move(state)};
    for (std::size_t at = 0; at < rows.size() && trial.read(rows[at], sides[at]); ++at) {
    }
    trial.framed = framed_size(trial.joined(sides, false)) + framed_size(trial.joined(sides, true));
    return trial;
}

/// The way that reads the most rows, then the one with the most frames, then the usual one.
Trial best_reading(Rows rows, const std::vector<bool>& sides) {
    constexpr std::size_t kWidthOfOd = 7;
    const bool like_od = rows.front().offset.size() == kWidthOfOd && !rows.front().colon;
    std::optional<Trial> best;
    for (const Dump::Cells& cells : kCells) {
        for (const int base : like_od ? std::array{8, 16, 10} : std::array{16, 8, 10}) {
            Trial trial = try_reading(rows, sides, {cells, base});
            if (!best ||
                std::pair(trial.rows.size(), trial.framed) > std::pair(best->rows.size(), best->framed)) {
                best = std::move(trial);
            }
        }
    }
    return *std::move(best);
}

}  // namespace

bool Dump::starts_at(std::string_view text) {
    if (!row_.match(text) || !cells_.match(row_["cells"]) ||
        row_["offset"].find_first_not_of('0') != std::string_view::npos) {
        return false;
    }
    return row_["offset"].size() > 4 || row_.has("colon") || cells_.has("pairs");
}

bool Dump::take(std::string_view text, std::size_t indent, std::uint64_t line, std::size_t run) {
    if (offset_width_ != 0 && trimmed(text) == "*") {
        rows_.push_back({line, run, indent, "", ""});
        return true;
    }
    if ((offset_width_ == 0 && !text.starts_with('0')) || !row_.match(text)) {
        return false;
    }
    const std::string_view offset = row_["offset"];
    const bool has_cells = cells_.match(row_["cells"]);
    const bool goes_on = offset.size() == offset_width_ && (has_cells || row_["cells"].empty()) &&
                         (offset.starts_with('0') || row_["cells"].size() > 32);
    // An excerpt starts anywhere.
    const bool is_excerpt = has_cells && offset.starts_with("00") &&
                            (row_.has("colon") || (offset.size() > 5 && cells_.has("pairs")));
    if (!goes_on && !is_excerpt && !starts_at(text)) {
        return false;
    }
    rows_.push_back(
        {line, run, indent, std::string(offset), std::string(row_["cells"]), row_.has("colon"), !goes_on});
    offset_width_ = offset.size();
    return true;
}

/// Follow Stream indents one side. Rows that start again after a heading are not that, however they stand.
std::vector<bool> Dump::sides_of(Rows rows) {
    std::vector<bool> sides;
    const std::size_t margin =
        margin_.emplace(margin_.value_or(std::ranges::min(rows, {}, &Row::indent).indent));
    const bool is_follow_stream = rows.front().offset.size() == 8 && !rows.front().colon;
    for (const Row& row : rows) {
        sides.push_back(is_follow_stream && row.indent > margin);
    }
    // A first row that has lost its indentation in pasting is no side.
    const auto first_indented = std::ranges::find(sides, true);
    if (rows.front().starts_dump && first_indented != sides.end() &&
        to_number(rows[first_indented - sides.begin()].offset, 16) != 0 &&
        std::ranges::all_of(first_indented, sides.end(), std::identity())) {
        margin_ = rows.back().indent;
        sides.assign(sides.size(), false);
    }
    return sides;
}

void Dump::settle_dump(Rows rows, std::span<Run> runs, const Log& log) {
    const bool is_new = rows.front().starts_dump;
    if (is_new) {
        margin_.reset();
        margin_wire_.reset();
    }
    const std::vector<bool> sides = sides_of(rows);
    Trial trial = is_new ? best_reading(rows, sides) : try_reading(rows, sides, state_);
    if (trial.rows.size() < rows.size()) {
        throw log.lost(trial.fault, kRemedy, rows[trial.rows.size()].line);
    }
    if (trial.state.repeats || trial.padded) {
        throw log.lost("the dump lacks its last offset, which says where it ends", kRemedy, rows.back().line);
    }
    const bool is_pairs = starts_with_hex_pair(rows.front().cells);
    if (is_new && trial.framed == 0 && (trial.state.cells.digits != 2 || !(is_pairs || rows.front().colon))) {
        throw log.error(
            "no frame shows in which base and order this dump groups its bytes; make it again with hexdump "
            "-Cv",
            rows.front().line);
    }
    if (!margin_wire_ && std::ranges::count(sides, true) != 0) {
        margin_wire_ =
            first_of_two(evident_wire(trial.joined(sides, false)), evident_wire(trial.joined(sides, true)))
                .value_or(Wire::host);
    }
    for (std::size_t at = 0; at < rows.size(); ++at) {
        Run& run = runs[rows[at].run];
        run.bytes = std::move(trial.rows[at]);
        std::ranges::transform(*run.bytes, std::back_inserter(run.numbers), Number::exactly);
        run.wire = !margin_wire_ ? run.wire : sides[at] ? opposite(*margin_wire_) : *margin_wire_;
    }
    state_ = std::move(trial.state);
}

void Dump::settle(std::span<Run> runs, const Log& log) {
    for (Rows rest = rows_; !rest.empty();) {
        const auto end = std::ranges::find_if(rest.begin() + 1, rest.end(), &Row::starts_dump);
        settle_dump({rest.begin(), end}, runs, log);
        rest = {end, rest.end()};
    }
    rows_.clear();
}

}  // namespace rfidwire
