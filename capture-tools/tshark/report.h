#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Reads the text of `tshark -z rfid,frames`, which is also the body of an expected file.
namespace rfidwire {

/// One line of a frame.
struct ReportField {
    std::string_view name;
    std::string_view value;  ///< empty for a finding
    bool finding = false;
    bool generated = false;
    bool nested = false;
};

/// A frame, or a stretch of noise. It points into the report's text.
struct ReportFrame {
    std::uint64_t packet = 0;
    std::string_view summary;
    std::string_view body;

    std::vector<ReportField> fields() const;
    /// The value of the first field with this name.
    std::optional<std::string_view> find(std::string_view name) const;
};

/// Nothing if the line is neither a field nor a finding.
std::optional<ReportField> parse_field(std::string_view line);

/// `text` must have LF line ends, and outlive the frames.
std::vector<ReportFrame> parse_report(std::string_view text);

/// Removes the first line of `text` and returns it.
std::string_view take_line(std::string_view& text);

}  // namespace rfidwire
