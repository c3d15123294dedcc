#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace rfidwire {

enum ExitStatus : int { kExitFine = 0, kExitDifference = 1, kExitError = 2 };

/// Ends the command with status 2. The text is one line: the cause, then what to do.
class Error : public std::runtime_error {
public:
    template <typename... Args>
    explicit Error(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// `text` with control characters and invalid UTF-8 written as \xNN, so that it stays text.
std::string printable(std::string_view text);

/// Writes "rfidwire: MESSAGE" to standard error as one printable line.
void report(std::string_view message);

}  // namespace rfidwire
