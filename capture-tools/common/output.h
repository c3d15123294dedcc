#pragma once

#include <string>

#include "common/fd.h"

namespace rfidwire {

/// Throws if `path` is a regular file that may not be replaced. Pipes and devices need no permission.
void require_free(const std::string& path, bool force);

/// Throws if writing `output` would destroy `input`.
void require_other_file(const std::string& output, const std::string& input);

/// Opens a capture for writing; "-" is standard output. A file gets mode 0600, since captures hold card keys.
Fd create_capture(const std::string& path, bool force);

/// A file that appears under its name only when it is complete. Pipes and devices are written directly.
class WholeFile {
public:
    WholeFile(std::string path, bool force, mode_t mode = 0600);
    WholeFile(const WholeFile&) = delete;
    WholeFile& operator=(const WholeFile&) = delete;
    ~WholeFile();

    void write(Bytes bytes);
    void commit();

private:
    [[noreturn]] void fail() const;

    std::string path_;
    bool force_;
    std::string draft_;  ///< its name until then; empty if it is written directly
    Fd fd_;
};

}  // namespace rfidwire
