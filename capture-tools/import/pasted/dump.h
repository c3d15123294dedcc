#pragma once

#include <span>

#include "import/log_reader.h"
#include "import/pasted/run.h"

namespace rfidwire {

/// Reads the rows of od, xxd, hexdump, Follow Stream and text2pcap: an offset, cells, and perhaps the same as
/// text. The offsets and the frames say in which base and byte order they are.
class Dump {
public:
    /// True for a row at offset 0.
    bool starts_at(std::string_view text);

    /// True if `text` is a row, which then waits for settle(). Its bytes are to go to the run `run`.
    bool take(std::string_view text, std::size_t indent, std::uint64_t line, std::size_t run);
    /// Other data has come, so the next row must start a dump.
    void interrupt() { offset_width_ = 0; }

    /// Gives the waiting rows' runs their bytes, and their wire where indentation shows it.
    void settle(std::span<Run> runs, const Log& log);

    struct Row {
        std::uint64_t line;
        std::size_t run;
        std::size_t indent;
        std::string offset;  ///< empty for the * that stands for repeated rows
        std::string cells;
        bool colon = false;
        bool starts_dump = false;
    };
    /// How the cells are written.
    struct Cells {
        int base;
        std::size_t digits;  ///< 0 for any number up to 3
        std::size_t bytes;   ///< in a cell, the lowest last if there are several
    };
    /// One way to read a dump, and how far it has come.
    struct State {
        Cells cells{};
        int offset_base = 0;                                 ///< 0 before the first row
        std::array<std::optional<std::uint64_t>, 2> next{};  ///< by side
        std::vector<std::uint8_t> last_row{};
        bool repeats = false;
    };

private:
    void settle_dump(std::span<const Row> rows, std::span<Run> runs, const Log& log);
    std::vector<bool> sides_of(std::span<const Row> rows);

    Pattern row_{R"(^(?:0x)?(?<offset>[0-9A-Fa-f]{4,8})(?:(?<colon>h?:)|(?=\s|$))\s*(?<cells>.*)$)"};
    Pattern cells_{R"(^(?:(?<pairs>[0-9A-Fa-f]{2}(?:[\s-]|$))|-?\d{1,3}(?:\s|$)|[0-9A-Fa-f]{4,8}(?:\s|$)))"};
    std::vector<Row> rows_;
    std::size_t offset_width_ = 0;  ///< of the dump under way
    State state_;
    std::optional<std::size_t> margin_;
    std::optional<Wire> margin_wire_;  ///< once a dump has shown two sides
};

}  // namespace rfidwire
