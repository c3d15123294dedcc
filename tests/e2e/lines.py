"""Real ptys and background processes."""

import fcntl
import os
import select
import signal
import struct
import subprocess
import tempfile
import time
import tty
from contextlib import contextmanager
from pathlib import Path

from harness import TOOL

TCGETS2, TCSETS2, CBAUD, BOTHER, CSTOPB = 0x802C542A, 0x402C542B, 0o10017, 0o10000, 0o100


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


@contextmanager
def running(*command, ready=None, **options):
    """A process, which `said()` what it has written to standard error. It is started once `ready` exists."""
    with tempfile.NamedTemporaryFile() as errors:
        process = subprocess.Popen(list(map(str, command)), **{"stderr": errors, **options})
        process.said = lambda: Path(errors.name).read_text()
        try:
            if ready:
                wait_until(lambda: os.path.exists(ready) or process.poll() is not None)
                assert process.poll() is None, process.said()
            yield process
        finally:
            process.terminate()
            try:
                process.wait(20)
            finally:
                process.kill()


def tool(*args, **options):
    return running(TOOL, *args, **options)


def stop(process, number=signal.SIGINT):
    process.send_signal(number)
    return process.wait(20)


def cpu_ticks(process):
    return sum(map(int, Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]))


class End:
    """One end of a serial line."""

    def __init__(self, fd):
        self.fd = fd

    def send(self, data):
        while data:
            data = data[os.write(self.fd, data) :]

    def receive(self, size, seconds=20):
        data = bytearray()
        while len(data) < size and select.select([self.fd], [], [], seconds)[0]:
            data += os.read(self.fd, min(size - len(data), 65536))
        return bytes(data)

    def modes(self):
        return bytearray(fcntl.ioctl(self.fd, TCGETS2, bytes(44)))

    def speed(self):
        """The baud rate and the stop bits."""
        modes = self.modes()
        return struct.unpack_from("I", modes, 40)[0], 2 if struct.unpack_from("I", modes, 8)[0] & CSTOPB else 1

    def set_speed(self, baud, stop_bits=1):
        """With no local modes, as most serial libraries leave a port."""
        modes = self.modes()
        flags = struct.unpack_from("I", modes, 8)[0] & ~CBAUD & ~CSTOPB | BOTHER | (CSTOPB if stop_bits == 2 else 0)
        struct.pack_into("II", modes, 8, flags, 0)
        struct.pack_into("II", modes, 36, baud, baud)
        fcntl.ioctl(self.fd, TCSETS2, bytes(modes))

    def close(self):
        os.close(self.fd)


class Adapter(End):
    """The far end of a port, which is at `path`. One that is not `raw` is as the kernel makes a new port."""

    def __init__(self, path, raw=True):
        master, self.slave = os.openpty()
        super().__init__(master)
        if raw:
            tty.setraw(self.slave)
        os.fchmod(self.slave, 0o666)
        self.path = path
        path.symlink_to(os.ttyname(self.slave))

    def unplug(self):
        self.path.unlink()
        os.close(self.slave)
        self.close()


def application(link):
    return End(os.open(link, os.O_RDWR | os.O_NOCTTY))


def play(host, reader, packets):
    """Sends each packet, and checks that it arrives unchanged at the other end."""
    for way, data in packets:
        sender, receiver = (host, reader) if way == ">" else (reader, host)
        sender.send(data)
        assert receiver.receive(len(data)) == data
