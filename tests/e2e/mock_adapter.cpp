// Preloaded, it makes a pty choose its rates as an adapter does, which no pty can: by dividing a clock.
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>

namespace {

bool is_adapter(int fd) {
    std::string target(64, '\0');
    const ssize_t size =
        readlink(("/proc/self/fd/" + std::to_string(fd)).c_str(), target.data(), target.size());
    const char* adapter = std::getenv("MOCK_ADAPTER");
    return size > 0 && adapter != nullptr && target.substr(0, size) == adapter;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] int ioctl(int fd, unsigned long request, void* argument) {
    constexpr speed_t kClock = 250'000;
    termios2 modes{};
    if (request == TCSETSW2 && is_adapter(fd)) {
        modes = *static_cast<termios2*>(argument);
        modes.c_ispeed = modes.c_ospeed =
            kClock / std::max(1U, (kClock + modes.c_ospeed / 2) / modes.c_ospeed);
        modes.c_cflag = (modes.c_cflag & ~CBAUD) | BOTHER;
        argument = &modes;
    }
    return static_cast<int>(syscall(SYS_ioctl, fd, request, argument));
}
