#include "tshark/report.h"

#include "common/text.h"

namespace rfidwire {

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::optional<ReportField> parse_field(std::string_view line) {
    constexpr std::string_view kEquals = " = ";
    ReportField field{.name = {}, .value = {}, .nested = line.starts_with("   ")};
    line = trimmed(line);
    if (line.starts_with("! ")) {
        field.name = line.substr(2);
        field.finding = true;
        return field;
    }
    const std::size_t equals = line.find(kEquals);
    if (equals == std::string_view::npos || equals < 2 || line.front() == '#') {
        return std::nullopt;
    }
    field.generated = line.front() == '[';
    field.name = field.generated ? line.substr(1, equals - 2) : line.substr(0, equals);
    field.value = line.substr(equals + kEquals.size());
    return field;
}

std::vector<ReportField> ReportFrame::fields() const {
    std::vector<ReportField> all;
    all.reserve(32);
    for (std::string_view rest = body; !rest.empty();) {
        if (const std::optional<ReportField> field = parse_field(take_line(rest))) {
            all.push_back(*field);
        }
    }
    return all;
}

std::optional<std::string_view> ReportFrame::find(std::string_view name) const {
    for (std::size_t at = 0; (at = body.find(name, at)) != std::string_view::npos; at += name.size()) {
        std::string_view rest = body.substr(body.rfind('\n', at) + 1);
        if (const std::optional<ReportField> field = parse_field(take_line(rest));
            field && field->name == name) {
            return field->value;
        }
    }
    return std::nullopt;
}

std::vector<ReportFrame> parse_report(std::string_view text) {
    constexpr std::string_view kHeading = "\nframe ";
    std::vector<ReportFrame> frames;
    for (std::size_t at = text.find(kHeading); at != std::string_view::npos;) {
        const std::size_t next = text.find(kHeading, at + 1);
        std::string_view body = text.substr(0, next).substr(at + kHeading.size());
        const std::string_view heading = take_line(body);
        const std::size_t comment = std::min(heading.find('#'), heading.size());
        frames.push_back({to_number<std::uint64_t>(trimmed(heading.substr(0, comment))).value_or(0),
                          trimmed(heading.substr(std::min(comment + 1, heading.size()))), body});
        at = next;
    }
    return frames;
}

}  // namespace rfidwire
