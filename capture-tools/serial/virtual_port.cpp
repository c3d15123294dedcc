#include "serial/virtual_port.h"

#include <fcntl.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstdlib>
#include <filesystem>

#include "common/error.h"
#include "serial/termios.h"

namespace rfidwire {
namespace {

namespace fs = std::filesystem;

/// Holds a name in the abstract socket namespace, which the kernel frees when the process dies. Nothing ever
/// connects.
Fd claim_name(const fs::path& link) {
    sockaddr_un address{AF_UNIX, {}};
    const fs::path place = fs::weakly_canonical(fs::absolute(link).parent_path()) / link.filename();
    fmt::format_to(address.sun_path + 1, "rfidwire-link-{:x}", std::hash<std::string>()(place));
    Fd claim(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (claim && bind(claim.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 &&
        errno == EADDRINUSE) {
        throw Error("{} is in use by another rfidwire; stop that one, or choose another name", link.string());
    }
    return claim;
}

/// A link that leads nowhere, or to a pty that is younger than the link and so has only inherited the number.
bool is_stale(const fs::path& link) {
    std::error_code no_link;
    const fs::path target = fs::read_symlink(link, no_link);
    const bool to_pty = target.parent_path() == "/dev/pts";
    struct stat own {};
    struct stat pty {};
    if (no_link || stat(link.c_str(), &pty) != 0) {
        // An adapter that is unplugged will be back.
        return !no_link && (to_pty || !target.string().starts_with("/dev/"));
    }
    return to_pty && lstat(link.c_str(), &own) == 0 &&
           std::tie(pty.st_ctim.tv_sec, pty.st_ctim.tv_nsec) >
               std::tie(own.st_mtim.tv_sec, own.st_mtim.tv_nsec);
}

void require_replaceable(const fs::path& link) {
    std::error_code missing;
    if (fs::exists(fs::symlink_status(link, missing)) && !is_stale(link)) {
        throw Error("{} exists and is not a link left by rfidwire; remove it, or choose another name",
                    link.string());
    }
    if (access(fs::absolute(link).parent_path().c_str(), W_OK) != 0) {
        throw Error("cannot create the link {}: {}; choose a folder that you may write to", link.string(),
                    last_error());
    }
}

}  // namespace

VirtualPort::VirtualPort(std::string link, Speed speed)
    : link_(std::move(link)),
      master_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)),
      opens_(inotify_init1(IN_NONBLOCK | IN_CLOEXEC)) {
    claim_ = claim_name(link_);
    require_replaceable(link_);
    int on = 1;
    if (!master_ || grantpt(master_.get()) != 0 || unlockpt(master_.get()) != 0 ||
        ioctl(master_.get(), TIOCPKT, &on) != 0) {
        throw Error("cannot make a pty: {}; check that /dev/pts is mounted", last_error());
    }
    device_ = ptsname(master_.get());
    // Opened and closed once, so that from now on the master shows a hang-up whenever nobody has it open.
    set_modes(Fd(open(device_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC)).get(),
              with_line(made_raw(modes_of(master_.get()).value_or(Modes{})), speed, Parity::none));
    watch_settings(master_.get());
    if (!opens_ || inotify_add_watch(opens_.get(), device_.c_str(), IN_OPEN) < 0) {
        throw Error("cannot watch {}: {}; raise the fs.inotify limits", device_, last_error());
    }
}

VirtualPort::~VirtualPort() {
    std::error_code ignored;
    if (published_ && fs::read_symlink(link_, ignored) == device_) {
        fs::remove(link_, ignored);
    }
}

void VirtualPort::publish() {
    require_replaceable(link_);
    unlink(link_.c_str());
    if (symlink(device_.c_str(), link_.c_str()) != 0) {
        throw Error("cannot create the link {}: {}; choose another name", link_, last_error());
    }
    published_ = true;
}

std::array<pollfd, 2> VirtualPort::waits(bool to_read, bool to_write) const {
    const auto events = static_cast<short>((to_read ? POLLIN : 0) | (to_write ? POLLOUT : 0));
    // A hang-up is always reported, so the master is waited for only while that can be acted on.
    return {{{attached_ && events != 0 ? master_.get() : -1, events, 0}, {opens_.get(), POLLIN, 0}}};
}

void VirtualPort::look_for_application() {
    pollfd state{master_.get(), POLLIN, 0};
    poll(&state, 1, 0);
    // One that has come and gone may have left bytes.
    attached_ = (state.revents & POLLHUP) == 0 || (state.revents & POLLIN) != 0;
}

void VirtualPort::detach() {
    attached_ = false;
    if (std::exchange(written_, false)) {
        // What it left unread is not for the next application.
        discard_input(Fd(open(device_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)).get());
    }
}

Bytes VirtualPort::read(std::span<const pollfd, 2> waited, std::span<std::uint8_t> buffer) {
    if (waited[1].revents != 0) {
        while (::read(opens_.get(), buffer.data(), buffer.size()) > 0) {
        }
        look_for_application();
        return {};
    }
    if (rewatch_at_ && now() >= *rewatch_at_) {
        watch_settings(master_.get());
        rewatch_at_.reset();
    }
    if ((waited[0].events & POLLIN) == 0 || (waited[0].revents & (POLLIN | POLLHUP)) == 0) {
        return {};
    }
    const ssize_t size = ::read(master_.get(), buffer.data(), buffer.size());
    if (size < 0 && errno == EIO) {
        detach();
    } else if (size > 0 && buffer.front() == TIOCPKT_DATA) {
        return buffer.subspan(1, size - 1);
    } else if (size > 0 && !watches_settings(master_.get())) {
        // Not at once: the application may be in the middle of changing its settings.
        rewatch_at_ = now() + std::chrono::milliseconds(50);
    }
    return {};
}

std::size_t VirtualPort::write(Bytes bytes) {
    if (!attached_) {
        look_for_application();
    }
    if (!attached_) {
        return bytes.size();
    }
    written_ = true;
    const ssize_t size = ::write(master_.get(), bytes.data(), bytes.size());
    if (size >= 0) {
        return size;
    }
    pollfd state{master_.get(), 0, 0};
    return poll(&state, 1, 0) > 0 ? bytes.size() : 0;
}

Speed VirtualPort::speed() const {
    return speed_of(modes_of(master_.get()).value_or(Modes{}));
}

}  // namespace rfidwire
