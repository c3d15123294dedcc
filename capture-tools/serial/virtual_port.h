#pragma once

#include <array>

#include "serial/port.h"

namespace rfidwire {

/// A pty that an application opens, through a symbolic link, in place of a real port.
class VirtualPort {
public:
    /// Throws if `link` is taken. The link appears only with publish().
    VirtualPort(std::string link, Speed speed);
    VirtualPort(const VirtualPort&) = delete;
    VirtualPort& operator=(const VirtualPort&) = delete;
    ~VirtualPort();

    void publish();

    /// What to wait for. Pass the same two to read() afterwards.
    std::array<pollfd, 2> waits(bool to_read, bool to_write) const;
    std::optional<Time> deadline() const { return rewatch_at_; }

    /// The bytes that the application has sent, if the wait was for them.
    Bytes read(std::span<const pollfd, 2> waited, std::span<std::uint8_t> buffer);
    /// How many bytes were taken. With no application there, all are, as a closed port would drop them.
    std::size_t write(Bytes bytes);

    /// As the application has set it.
    Speed speed() const;
    bool attached() const { return attached_; }

private:
    void look_for_application();
    void detach();

    std::string link_;
    std::string device_;
    Fd master_;
    Fd opens_;
    Fd claim_;
    bool published_ = false;
    bool attached_ = false;
    bool written_ = false;
    std::optional<Time> rewatch_at_;
};

}  // namespace rfidwire
