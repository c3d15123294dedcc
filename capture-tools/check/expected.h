#pragma once

#include <set>

#include "tshark/report.h"

namespace rfidwire {

/// The text of an expected file for a frame report.
std::string expected_text(std::string_view report);

/// An expected file, with LF line ends whatever it was saved with.
struct Expected {
    std::string text;
    std::set<std::string, std::less<>> known_findings;  ///< those that its writer could have listed
};

Expected read_expected(const std::string& path);

/// One line for each way in which `actual`, the text of expected_text(), departs from `expected`.
std::vector<std::string> differences(const Expected& expected, std::string_view actual);

}  // namespace rfidwire
