"""Watching a line does not change it: the link behaves as the port would, and the port is left as it was."""

import os
import re
import shutil
import signal
import subprocess
import sys
import termios
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import serial
from captures import sample
from harness import BUILD, SAMPLES, TOOL, fields, rfidwire
from lines import Adapter, End, application, play, running, stop, wait_until

POLL = sample("sl500-session")[2:4]
IFLAG, OFLAG, CFLAG, LFLAG = range(4)
# Root is let past exclusive mode.
UNPRIVILEGED = ["setpriv", "--inh-caps=-all", "--bounding-set=-all"] if os.geteuid() == 0 else []


@pytest.fixture
def rig(tmp_path):
    rig = SimpleNamespace(port=tmp_path / "port", link=tmp_path / "link", out=tmp_path / "out.pcapng")

    @contextmanager
    def proxy(*args, prefix=(), **options):
        with running(*prefix, TOOL, "capture", "--port", rig.port, "--proxy", rig.link, "-w", rig.out, *args, **options) as process:
            wait_until(lambda: "Ctrl-C" in process.said() or process.poll() is not None)
            assert process.poll() is None, process.said()
            yield process

    rig.proxy = proxy
    rig.events = lambda: fields(rig.out, "rfid.event", where="rfid.event")
    return rig


@pytest.fixture(params=["capture", "replay"])
def served(request, rig):
    """Either command that makes a link, run by an ordinary user."""
    if request.param == "capture":
        Adapter(rig.port)
        with rig.proxy("--baud", "19200", prefix=UNPRIVILEGED) as process:
            yield process
    else:
        with running(*UNPRIVILEGED, TOOL, "replay", SAMPLES / "sl500-session.pcapng", "--as", "reader", "--link", rig.link, ready=rig.link) as process:
            yield process


def set_only(fd, flags):
    """Raw but for `flags`, which maps IFLAG and the like to the names of termios flags."""
    modes = termios.tcgetattr(fd)
    modes[IFLAG] = modes[OFLAG] = modes[LFLAG] = 0
    for word, names in flags.items():
        for name in names.split():
            modes[word] |= getattr(termios, name)
    termios.tcsetattr(fd, termios.TCSANOW, modes)


@contextmanager
def holding(path, then="", prefix=UNPRIVILEGED):
    """Another program, which has `path` open as `fd` and has run `then`."""
    script = f"import fcntl, os, sys, termios\nfd = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)\n{then}\nprint(flush=True)\nsys.stdin.read()"
    with running(*prefix, sys.executable, "-c", script, path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline(), process.said()
        yield process


def test_the_port_is_left_as_it_was_found(rig):
    reader = Adapter(rig.port, raw=False)
    found = reader.modes()
    with rig.proxy("--baud", "14400") as capture:
        application(rig.link).set_speed(9600, 2)
        wait_until(lambda: reader.speed() == (9600, 2))
        assert stop(capture) == 0
    assert reader.modes() == found


BINARY = bytes(range(256)) + b"\x11one\r\ntwo\x7f\n"
COOKED = [{IFLAG: name} for name in ("ICRNL", "INLCR", "IGNCR", "ISTRIP", "IXON", "PARMRK")] + [
    {OFLAG: "OPOST ONLCR"}, {OFLAG: "OPOST OCRNL"}, {LFLAG: "ECHO"}, {LFLAG: "ICANON"}, {IFLAG: "IUCLC", LFLAG: "IEXTEN"},
    # NOFLSH, since what a flush takes depends on when the bytes are read.
    {LFLAG: "ISIG NOFLSH"}]


def until_end(end):
    data = b""
    while not data.lower().endswith((b"end\n", b"end\r", b"end\r\n")):
        more = end.receive(1)
        assert more, data
        data += more
    return data


def outcome(host, reader):
    """What each end gets when the other sends every byte."""
    reader.send(BINARY.replace(b"\x04", b"") + b"end\n")
    at_host = until_end(host)
    echo = until_end(reader) if termios.tcgetattr(host.fd)[LFLAG] & termios.ECHO else b""
    host.send(BINARY + b"end\n")
    return at_host, echo, until_end(reader)


@pytest.mark.parametrize("flags", COOKED, ids=lambda flags: " ".join(flags.values()))
def test_the_link_treats_bytes_as_a_plain_pty_does(rig, tmp_path, flags):
    plain, reader = Adapter(tmp_path / "plain"), Adapter(rig.port)
    with rig.proxy() as capture:
        host = application(rig.link)
        for fd in (plain.slave, host.fd):
            set_only(fd, flags)
        assert outcome(host, reader) == outcome(End(plain.slave), plain)
        stop(capture)
    [event] = rig.events()
    named = set(re.findall(r"\b[A-Z]{4,}\b", event))
    assert named == set(" ".join(flags.values()).split()) - {"IEXTEN", "NOFLSH"}


def test_an_application_that_sets_only_the_rate_inherits_the_ports_settings(rig, tmp_path):
    plain, reader = Adapter(tmp_path / "plain", raw=False), Adapter(rig.port, raw=False)
    with rig.proxy() as capture:
        for path in (plain.path, rig.link):
            subprocess.run(["stty", "-F", path, "9600"], check=True)
        host = application(rig.link)
        for near, far in ((End(plain.slave), plain), (host, reader)):
            far.send(b"\xaa\x11\r")
            assert near.receive(2) == b"\xaa\n"
            assert far.receive(3) == b"\xaa\r\n"
        stop(capture)
        assert capture.said().count("ICRNL turns a received 0D into 0A") == 1


def test_an_application_that_sets_the_same_rate_and_only_listens_is_warned_of(rig):
    reader = Adapter(rig.port, raw=False)
    with rig.proxy() as capture:
        host = application(rig.link)
        termios.tcsetattr(host.fd, termios.TCSANOW, termios.tcgetattr(host.fd))
        reader.send(b"\r")
        assert host.receive(1) == b"\n"
        host.close()
        wait_until(lambda: "ICRNL" in capture.said())


def test_a_shell_redirection_is_warned_of(rig):
    reader = Adapter(rig.port, raw=False)
    with rig.proxy() as capture:
        subprocess.run(["sh", "-c", 'echo > "$0"', rig.link], check=True)
        assert reader.receive(2) == b"\r\n"
        wait_until(lambda: "ONLCR" in capture.said())


def test_replay_warns_too(rig):
    with running(TOOL, "replay", SAMPLES / "sl500-session.pcapng", "--as", "reader", "--link", rig.link, ready=rig.link) as replay:
        host = application(rig.link)
        set_only(host.fd, {IFLAG: "ISTRIP"})
        host.send(POLL[0][1])
        assert host.receive(len(POLL[1][1])) == bytes(byte & 0x7F for byte in POLL[1][1])
        wait_until(lambda: "ISTRIP" in replay.said())


RAW_APPLICATIONS = {
    "pyserial": [sys.executable, "-c", "import serial, sys; serial.Serial(sys.argv[1], 38400).write(b'\\r\\n')", "{}"],
    "socat": ["sh", "-c", r'printf "\r\n" | socat -u - "$0",rawer', "{}"],
    "one that restores": [sys.executable, "-c", "import os, sys, termios, tty; fd = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY); found = termios.tcgetattr(fd);"
                          "tty.setraw(fd); os.write(fd, b'\\r\\n'); termios.tcsetattr(fd, termios.TCSADRAIN, found)", "{}"],
}


@pytest.mark.parametrize("name", RAW_APPLICATIONS)
@pytest.mark.parametrize("seen_late", [False, True])
def test_a_raw_application_on_a_cooked_port_gets_no_warning(rig, name, seen_late):
    reader = Adapter(rig.port, raw=False)
    with rig.proxy() as capture:
        capture.send_signal(signal.SIGSTOP if seen_late else signal.SIGCONT)
        subprocess.run([word.format(rig.link) for word in RAW_APPLICATIONS[name]], check=True)
        capture.send_signal(signal.SIGCONT)
        assert reader.receive(2) == b"\r\n"
        stop(capture)
    assert rig.events() == []


def test_the_port_follows_a_cooked_application_that_sends_nothing(rig):
    reader = Adapter(rig.port)
    with rig.proxy():
        host = application(rig.link)
        set_only(host.fd, {IFLAG: "ICRNL"})
        for rate in (4800, 14400, 9600):
            host.set_speed(rate)
            wait_until(lambda: reader.speed()[0] == rate)


def test_an_xoff_does_not_outlive_the_application(rig):
    reader = Adapter(rig.port)
    with rig.proxy():
        host = application(rig.link)
        set_only(host.fd, {IFLAG: "IXON"})
        reader.send(b"\x13!")
        assert host.receive(1) == b"!"
        host.close()
        with running("sh", "-c", 'printf next > "$0"', rig.link):
            assert reader.receive(4) == b"next"


def can_open(link):
    return subprocess.run([*UNPRIVILEGED, "stty", "-F", link], capture_output=True).returncode == 0


def test_exclusive_mode_lasts_as_long_as_the_application(rig, served):
    assert can_open(rig.link) and "TIOCEXCL" not in served.said()
    for number in (signal.SIGKILL, signal.SIGTERM):
        # Two opens that the tool sees together must count as two.
        served.send_signal(signal.SIGSTOP)
        with holding(rig.link, "other = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY); fcntl.ioctl(fd, termios.TIOCEXCL); os.close(other)") as first:
            served.send_signal(signal.SIGCONT)
            assert not any(can_open(rig.link) for _ in range(5))
            stop(first, number)
        wait_until(lambda: can_open(rig.link))
    assert served.said().count("TIOCEXCL") == 1


@pytest.mark.parametrize("settings", [{"parity": "E"}, {"parity": "O"}, {"bytesize": 7}], ids=str)
def test_pyserial_opens_the_link_with_what_a_pty_lacks(rig, served, settings):
    def ready_for_a_change():
        probe = application(rig.link)
        wait_until(lambda: not termios.tcgetattr(probe.fd)[CFLAG] & termios.CLOCAL)
        probe.close()

    for _ in range(3):
        with serial.Serial(str(rig.link), 19200, timeout=20, **settings) as port:
            ready_for_a_change()
            port.timeout = 10
        ready_for_a_change()


def test_the_timeout_can_change_as_soon_as_a_reply_has_come(rig):
    reader = Adapter(rig.port)
    with rig.proxy("--parity", "even") as capture, serial.Serial(str(rig.link), 38400, parity="E") as port:
        for timeout in range(1, 4):
            play(End(port.fd), reader, POLL)
            port.timeout = timeout
        stop(capture)
        assert "let it ask for none" in capture.said()
    assert rig.events() == []


def test_odd_parity_reaches_the_port(rig):
    reader = Adapter(rig.port)
    with rig.proxy() as capture:
        for parity in "ON":
            with serial.Serial(str(rig.link), 38400, parity=parity) as port:
                play(End(port.fd), reader, POLL)
                assert bool(termios.tcgetattr(reader.fd)[CFLAG] & termios.PARODD) == (parity == "O")
        stop(capture)
        assert "parity" not in capture.said().replace(str(rig.port.parent), "")
    assert rig.events() == ["parity changed to odd", "parity changed to none"]


def dividing_250000(adapter):
    """The environment in which `adapter` has only the rates that divide 250,000."""
    return {**os.environ, "LD_PRELOAD": str(BUILD / "tests" / "libmock_adapter.so"), "MOCK_ADAPTER": os.ttyname(adapter.slave),
            "ASAN_OPTIONS": "verify_asan_link_order=0"}


def test_another_rate_is_warned_of_unless_it_is_close_and_the_true_one_is_recorded(rig):
    reader = Adapter(rig.port)
    with rig.proxy("--baud", "19200", env=dividing_250000(reader)) as capture:
        host = application(rig.link)
        for rate in (19200, 9600, 115200):
            host.set_speed(rate)
            play(host, reader, POLL * 2)
        stop(capture)
        assert capture.said().count("asked for") == 1
    assert "Speed = 19230" in subprocess.run(["capinfos", "-I", rig.out], capture_output=True, text=True).stdout
    close, warning, far = rig.events()
    assert (close, far) == ("baud rate changed to 9615", "baud rate changed to 125000")
    assert "runs at 125000 baud, not at the 115200" in warning


@pytest.mark.parametrize("command", [["capture", "--duration", "0.1"], ["replay", SAMPLES / "sl013-read-block.pcapng", "--as", "host", "--timeout", "0.01"]], ids=lambda words: words[0])
def test_another_rate_is_warned_of_at_the_start(rig, command):
    done = rfidwire(*command, "--port", rig.port, "--baud", "57600", "-w", rig.out, env=dividing_250000(Adapter(rig.port)), status=int(command[0] == "replay"))
    assert "runs at 62500 baud, not at the 57600" in done.stderr
    assert len(rig.events()) == 1


def test_programs_that_share_the_port_are_named_once(rig):
    Adapter(rig.port)
    with holding(rig.port, "open('/proc/self/comm', 'wb').write(b'a\\x1b[2J\\n\\xff')") as early, rig.proxy() as capture:
        assert rf"also open in a\x1B[2J\x0A\xFF (process {early.pid}):" in capture.said()
        program = rig.port.with_name("door-controller-daemon")
        program.symlink_to(shutil.which("tail"))
        with running(program, "-f", rig.port) as late:
            wait_until(lambda: f"also open in door-controller-daemon (process {late.pid}):" in capture.said())
        stop(capture)
    assert [re.findall(r"process (\d+)", event) for event in rig.events()] == [[str(early.pid)], [str(late.pid)]]


def test_a_program_that_proc_hides_is_noticed_when_it_opens_the_port(rig):
    reader = Adapter(rig.port)
    hide = "import ctypes; os.close(fd); ctypes.CDLL(None).prctl(4, 0, 0, 0, 0); os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)"  # PR_SET_DUMPABLE
    os.close(reader.slave)
    with rig.proxy(prefix=UNPRIVILEGED) as capture, holding(rig.port, hide):
        wait_until(lambda: "another user's program" in capture.said())


def test_the_far_end_of_a_pty_and_the_application_share_nothing(rig, tmp_path):
    reader, other = Adapter(rig.port), Adapter(tmp_path / "other")
    with holding(other.path), rig.proxy() as capture, holding(rig.link):
        play(application(rig.link), reader, POLL)
        stop(capture)
    assert rig.events() == []


@pytest.mark.parametrize("lock", ["fcntl.flock(fd, fcntl.LOCK_EX)", "fcntl.ioctl(fd, termios.TIOCEXCL)"], ids=["flock", "TIOCEXCL"])
def test_a_busy_ports_error_names_its_holder(rig, lock):
    Adapter(rig.port)
    with holding(rig.port, lock) as holder:
        said = rfidwire("capture", "--port", rig.port, "-w", rig.out, status=2).stderr
    assert re.search(rf"is busy: it is open in python\S* \(process {holder.pid}\);", said)


def test_under_wireshark_warnings_are_only_line_events(rig):
    reader = Adapter(rig.port, raw=False)
    os.mkfifo(fifo := rig.out.with_name("fifo"))
    extcap = ["--extcap-interface", "rfidwire", "--capture", "--fifo", fifo, "--port", rig.port, "--proxy", rig.link, "--baud", "57600", "--dtr", "on"]
    with holding(rig.port), running("cat", fifo, stdout=rig.out.open("wb")) as wireshark:
        with running(TOOL, *extcap, ready=rig.link, env=dividing_250000(reader)) as capture:
            play(application(rig.link), reader, POLL[:1])
            assert stop(capture) == 0
            assert capture.said() == ""
        wireshark.wait(20)
    assert all(words in " ".join(rig.events()) for words in ("62500 baud", "also open in python", "no modem lines", "ICRNL"))
