#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rfidwire {

/// A PCRE2 expression over bytes, with the named groups of its last match. GLib's wrapper would allocate for
/// every match, which a gigabyte of lines cannot afford.
class Pattern {
public:
    explicit Pattern(const std::string& expression);
    Pattern(Pattern&&) noexcept;
    ~Pattern();

    /// The groups are views into `text`.
    bool match(std::string_view text);

    /// Empty if the expression has no such group, or it took no part.
    std::string_view operator[](std::string_view group) const { return find(group).value_or(""); }
    bool has(std::string_view group) const { return find(group).has_value(); }

private:
    std::optional<std::string_view> find(std::string_view group) const;

    struct Compiled;
    std::unique_ptr<Compiled> compiled_;
    std::vector<std::pair<std::string, std::size_t>> groups_;
    std::string_view text_;
};

}  // namespace rfidwire
