#include "serial/termios.h"

#include <asm/termbits.h>
#include <sys/ioctl.h>

#include <map>

namespace rfidwire {

bool make_raw(int fd, const PortSettings& settings) {
    // Programs that use plain termios can read a rate back only if it is set by its own code.
    static const std::map<std::uint32_t, tcflag_t> codes{
        {1200, B1200},     {2400, B2400},     {4800, B4800},     {9600, B9600},
        {19200, B19200},   {38400, B38400},   {57600, B57600},   {115200, B115200},
        {230400, B230400}, {460800, B460800}, {921600, B921600},
    };
    termios2 modes{};
    if (ioctl(fd, TCGETS2, &modes) != 0) {
        return false;
    }
    const auto code = codes.find(settings.baud);
    modes.c_iflag = modes.c_oflag = modes.c_lflag = 0;
    modes.c_cflag =
        (code != codes.end() ? code->second : BOTHER) | CS8 | CREAD | CLOCAL | (modes.c_cflag & HUPCL);
    modes.c_cflag |= settings.stop_bits == 2 ? CSTOPB : 0;
    modes.c_cflag |= settings.parity == Parity::none  ? 0
                     : settings.parity == Parity::odd ? PARENB | PARODD
                                                      : PARENB;
    modes.c_ispeed = modes.c_ospeed = settings.baud;
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    return ioctl(fd, TCSETSW2, &modes) == 0;
}

std::optional<Speed> speed_of(int fd) {
    termios2 modes{};
    if (ioctl(fd, TCGETS2, &modes) != 0) {
        return std::nullopt;
    }
    return Speed{modes.c_ospeed, (modes.c_cflag & CSTOPB) != 0 ? 2 : 1};
}

void watch_settings(int master) {
    termios2 modes{};
    if (ioctl(master, TCGETS2, &modes) == 0 && (modes.c_lflag & EXTPROC) == 0) {
        modes.c_lflag |= EXTPROC;
        ioctl(master, TCSETS2, &modes);
    }
}

bool watches_settings(int master) {
    termios2 modes{};
    return ioctl(master, TCGETS2, &modes) == 0 && (modes.c_lflag & EXTPROC) != 0;
}

void discard_input(int fd) {
    ioctl(fd, TCFLSH, TCIFLUSH);
}

}  // namespace rfidwire
