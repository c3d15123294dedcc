"""`rfidwire capture` over real ptys."""

import fcntl
import os
import random
import re
import resource
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from captures import HOST, READER, UNKNOWN, read_pcapng, sample, sl500
from harness import TOOL, TSHARK, fields, matching, rfidwire, tshark
from lines import Adapter, End, application, cpu_ticks, play, running, stop, tool, wait_until

SESSION = sample("sl500-session")
POLL = SESSION[2:4]


@pytest.fixture
def rig(tmp_path):
    rig = SimpleNamespace(reader=Adapter(tmp_path / "port"), link=tmp_path / "link", out=tmp_path / "out.pcapng")

    @contextmanager
    def proxy(*args, out=None, **options):
        with tool("capture", "--port", rig.reader.path, "--proxy", rig.link, "-w", out or rig.out, *args, **options) as process:
            wait_until(lambda: "recording" in process.said() or process.poll() is not None)
            assert "recording" in process.said()
            yield process

    rig.proxy = proxy
    return rig


@contextmanager
def listening(*args):
    with tool("capture", *args) as process:
        wait_until(lambda: "recording" in process.said())
        yield process


def stream(packets, way):
    return b"".join(data for direction, data in packets if direction == way)


def flood(host, reader, size):
    """Random bytes both ways at once."""
    sent = {way: random.Random(way).randbytes(size) for way in (HOST, READER)}
    received = {}
    jobs = [lambda: host.send(sent[HOST]), lambda: reader.send(sent[READER]), lambda: received.update({HOST: reader.receive(size)}),
            lambda: received.update({READER: host.receive(size)})]
    threads = [threading.Thread(target=job, daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(120)
    assert received == sent
    return sent


def peak_megabytes(process):
    return int(re.search(r"VmHWM:\s+(\d+)", open(f"/proc/{process.pid}/status").read())[1]) / 1000


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_proxy_forwards_and_records(rig, number):
    with rig.proxy("--baud", "19200") as capture:
        play(application(rig.link), rig.reader, SESSION)
        assert stop(capture, number) == 0
        assert "32 frames (16 requests, 16 replies)" in capture.said()
    assert read_pcapng(rig.out) == SESSION
    assert not rig.link.is_symlink()
    assert rig.out.stat().st_mode & 0o777 == 0o600
    assert fields(rig.out, "frame.interface_name")[0] == str(rig.reader.path)
    assert "Speed = 19200" in subprocess.run(["capinfos", "-I", rig.out], capture_output=True, text=True).stdout


def test_random_bytes_both_ways_arrive_and_are_recorded(rig):
    with rig.proxy() as capture:
        sent = flood(application(rig.link), rig.reader, 4_000_000)
        assert stop(capture) == 0
        assert "baud rate may be wrong" in capture.said()
    packets = read_pcapng(rig.out)
    assert {way: stream(packets, way) for way in sent} == sent


def test_a_frame_in_batches_is_one_packet_with_its_first_bytes_time(rig):
    frame = sl500("0802 00" + "11" * 16)
    with rig.proxy() as capture:
        host, times = application(rig.link), []
        for at in range(len(frame)):
            play(host, rig.reader, [(READER, frame[at : at + 1])])
            times.append(time.time())
            time.sleep(0.016)
        stop(capture)
    if max(later - earlier for earlier, later in zip(times, times[1:])) > 0.09:
        pytest.skip("the machine is too busy to keep the batches 16 ms apart")
    assert read_pcapng(rig.out) == [(READER, frame)]
    assert float(fields(rig.out, "frame.time_epoch")[0]) < times[1]


def test_raw_writes_a_packet_for_each_read(rig):
    parts = [(HOST, POLL[0][1][:4]), (HOST, POLL[0][1][4:])]
    with rig.proxy("--raw") as capture:
        play(application(rig.link), rig.reader, parts)
        stop(capture)
    assert read_pcapng(rig.out) == parts


def test_the_port_follows_the_applications_settings(rig):
    rates = [4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200]
    with rig.proxy("--baud", "1200", "--parity", "even", "--dtr", "on") as capture:
        host = application(rig.link)
        assert host.speed() == rig.reader.speed() == (1200, 1)
        for rate in rates:
            host.set_speed(rate)
            play(host, rig.reader, POLL[:1])
            assert rig.reader.speed() == (rate, 1)
        host.set_speed(9600, 2)
        wait_until(lambda: rig.reader.speed() == (9600, 2))
        stop(capture)
        assert "no modem lines" in capture.said()
    assert fields(rig.out, "rfid.event", where="rfid.event") == [f"baud rate changed to {rate}" for rate in [*rates, 9600]] + ["stop bits changed to 2"]


def test_taps_merge_in_order_follow_the_baud_rate_and_never_transmit(tmp_path):
    taps, out = {HOST: Adapter(tmp_path / "a"), READER: Adapter(tmp_path / "b")}, tmp_path / "out.pcapng"
    packets = [(HOST, sl500("0101 02")), (READER, sl500("0101 0A")), (HOST, sl500("0101 04")), (READER, sl500("0101 00")), *POLL]
    with listening("--host-tap", taps[HOST].path, "--reader-tap", taps[READER].path, "--baud", "19200", "-w", out) as capture:
        for count, (way, data) in enumerate(packets, 1):
            taps[way].send(data)
            wait_until(lambda: data in out.read_bytes())
            wait_until(lambda: {tap.speed()[0] for tap in taps.values()} == {19200 if count < 4 else 28800})
        assert stop(capture) == 0
    assert read_pcapng(out) == packets
    assert matching(out, 'rfid.event == "baud rate changed to 28800" && frame.interface_id == 0') == [5]
    assert [tap.receive(1, 0) for tap in taps.values()] == [b"", b""]


def test_taps_that_are_ready_together_keep_the_turns(tmp_path):
    taps, out = {HOST: Adapter(tmp_path / "a"), READER: Adapter(tmp_path / "b")}, tmp_path / "out.pcapng"
    with listening("--host-tap", taps[HOST].path, "--reader-tap", taps[READER].path, "-w", out) as capture:
        for batch in (SESSION[6:8], SESSION[8:9], SESSION[9:11]):
            capture.send_signal(signal.SIGSTOP)
            for way, data in batch:
                taps[way].send(data)
            time.sleep(0.1)
            capture.send_signal(signal.SIGCONT)
            wait_until(lambda: all(data in out.read_bytes() for _, data in batch))
        stop(capture)
    assert read_pcapng(out) == SESSION[6:11]


def test_one_wire_has_no_direction_and_stops_at_the_count(rig):
    with listening("--port", rig.reader.path, "-w", rig.out, "--count", "5") as capture:
        rig.reader.send(b"".join(data for _, data in SESSION))
        assert capture.wait(20) == 0
    assert read_pcapng(rig.out) == [(UNKNOWN, data) for _, data in SESSION[:5]]


def test_the_application_may_start_late_and_reopen_with_no_busy_loop(rig):
    with rig.proxy() as capture:
        for _ in range(3):
            rig.reader.send(SESSION[1][1])
            before = cpu_ticks(capture)
            time.sleep(0.5)
            assert cpu_ticks(capture) - before <= 5
            host = application(rig.link)
            play(host, rig.reader, POLL)
            host.close()
        stop(capture)
    assert read_pcapng(rig.out) == [SESSION[1], *POLL] * 3


def test_an_unplugged_adapter_is_an_event_and_the_capture_resumes(rig):
    with rig.proxy("--baud", "57600") as capture:
        host = application(rig.link)
        play(host, rig.reader, POLL)
        rig.reader.unplug()
        wait_until(lambda: "port lost" in capture.said())
        host.send(POLL[0][1])
        wait_until(lambda: rig.out.read_bytes().count(POLL[0][1]) == 2)
        reader = Adapter(rig.reader.path)
        wait_until(lambda: "port back" in capture.said())
        play(host, reader, POLL)
        assert reader.speed()[0] == 57600
        assert stop(capture) == 0
        assert "10 bytes from the application came while the port was lost" in capture.said()
    assert [text[:9] for text in fields(rig.out, "rfid.event")] == ["", "", "port lost", "", "port back", "", ""]


def test_a_kill_keeps_even_a_frame_under_way_and_the_stale_link_is_replaced(rig):
    slow = sl500("1102 00" + "11" * 200)
    with rig.proxy() as capture:
        host = application(rig.link)
        play(host, rig.reader, POLL)
        for at in range(60):
            play(host, rig.reader, [(READER, slow[at : at + 1])])
            time.sleep(0.02)
        wait_until(lambda: len(stream(read_pcapng(rig.out), READER)) >= 50)
        stop(capture, signal.SIGKILL)
    assert len(tshark(rig.out).splitlines()) >= 2
    assert rig.link.is_symlink()
    with rig.proxy("--force"):
        play(application(rig.link), rig.reader, POLL)


def test_a_full_disk_holds_up_nothing_and_the_loss_is_counted(rig):
    with rig.proxy(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40000, 40000))) as capture:
        flood(application(rig.link), rig.reader, 10_000_000)
        wait_until(lambda: "cannot write" in capture.said())
        assert peak_megabytes(capture) < 30
        assert stop(capture) == 2
        lost = int(re.search(r"(\d+) bytes were lost", capture.said())[1])
    assert lost + sum(len(data) for _, data in read_pcapng(rig.out)) == 20_000_000
    assert tshark(rig.out)


@pytest.mark.parametrize("leaves, words", [(False, "stalled|does not keep up"), (True, "has left")])
def test_a_reader_of_standard_output_that_stalls_or_leaves(rig, leaves, words):
    with rig.proxy(out="-", stdout=subprocess.PIPE) as capture:
        if leaves:
            capture.stdout.close()
            wait_until(lambda: re.search(words, capture.said()))
        flood(application(rig.link), rig.reader, 10_000_000)
        wait_until(lambda: re.search(words, capture.said()))
        assert peak_megabytes(capture) < 30
        assert stop(capture) == 2
        assert "were lost" in capture.said()


def refusal(*args, prefix=()):
    done = subprocess.run([*prefix, TOOL, "capture", *args], capture_output=True, text=True, timeout=20)
    assert done.returncode == 2 and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_a_port_that_cannot_be_used_gets_one_line_and_leaves_no_file(rig, tmp_path):
    assert "No such file" in refusal("--port", tmp_path / "none", "-w", rig.out)
    assert "not a serial port" in refusal("--port", "/dev/null", "-w", rig.out)
    fcntl.flock(rig.reader.slave, fcntl.LOCK_EX)
    assert "busy" in refusal("--port", rig.reader.path, "-w", rig.out)
    os.fchmod(rig.reader.slave, 0)
    without_privilege = ["setpriv", "--inh-caps=-all", "--bounding-set=-all"] if os.geteuid() == 0 else []
    assert "dialout" in refusal("--port", rig.reader.path, "-w", rig.out, prefix=without_privilege)
    assert not rig.out.exists()


def test_nothing_that_exists_is_replaced(rig, tmp_path):
    rig.link.write_text("mine")
    assert "not a link left by rfidwire" in refusal("--port", rig.reader.path, "--proxy", rig.link, "-w", rig.out, "--force")
    rig.link.rename(rig.out)
    assert "--force" in refusal("--port", rig.reader.path, "--proxy", rig.link, "-w", rig.out)
    assert rig.out.read_text() == "mine" and not rig.link.is_symlink()
    with rig.proxy("--force"):
        assert rig.out.stat().st_mode & 0o777 == 0o600
        assert "in use" in refusal("--port", Adapter(tmp_path / "other").path, "--proxy", rig.link, "-w", tmp_path / "b.pcapng")
        assert "another capture" in refusal("--port", Adapter(tmp_path / "third").path, "-w", rig.out, "--force")


def test_a_link_that_is_not_ours_is_kept(rig, tmp_path):
    unplugged = tmp_path / "unplugged"
    unplugged.symlink_to("/dev/ttyUSB99")
    for link in (Adapter(tmp_path / "other").path, rig.reader.path, unplugged):
        assert "not a link left by rfidwire" in refusal("--port", rig.reader.path, "--proxy", link, "-w", rig.out)
        assert link.is_symlink()


@pytest.mark.parametrize("args, words", [(["--baud", "fast"], "--baud takes"), (["-b", "files:3"], "needs a reason"), (["--host-tap", "x"], "one hook-up")])
def test_bad_options(rig, args, words):
    assert words in refusal("--port", rig.reader.path, "-w", rig.out, *args)


def test_rotation_by_size_keeps_the_last_files(rig, tmp_path):
    with rig.proxy("-b", "filesize:1", "-b", "files:3") as capture:
        play(application(rig.link), rig.reader, SESSION * 4)
        stop(capture)
    files = sorted(tmp_path.glob("out_*"))
    assert len(files) == 3 and all(re.fullmatch(r"out_000\d\d_\d{14}\.pcapng", file.name) for file in files)
    kept = [packet for file in files for packet in read_pcapng(file)]
    assert kept == (SESSION * 4)[-len(kept) :]


def test_rotation_by_time_and_duration(rig, tmp_path):
    rfidwire("capture", "--port", rig.reader.path, "-w", rig.out, "-b", "duration:0.3", "--duration", "2")
    assert len(list(tmp_path.glob("out_*.pcapng"))) >= 3


def test_a_terminal_gets_a_status_line(rig):
    master, slave = os.openpty()
    with tool("capture", "--port", rig.reader.path, "--proxy", rig.link, "-w", rig.out, ready=rig.link, stderr=slave):
        play(application(rig.link), rig.reader, [*POLL, (HOST, POLL[0][1][:-1] + b"\0"), (READER, b"\xff\xff")])
        shown = bytearray()
        wait_until(lambda: shown.extend(End(master).receive(1000, 0.1)) or b"(2 requests, 1 reply), 1 bad checksum, 2 bytes of noise" in shown)


def test_the_extcap_is_listed_and_offers_its_options():
    assert "rfidwire (RFID reader serial line)" in subprocess.run([*TSHARK, "-D"], capture_output=True, text=True).stdout
    dialog = rfidwire("--extcap-interface", "rfidwire", "--extcap-config").stdout
    assert {"--hookup", "--port", "--baud", "--parity", "--stop-bits"} <= set(re.findall(r"\{call=(.*?)\}", dialog))


def test_tshark_captures_live_through_the_extcap(rig, tmp_path):
    settings = {"port": rig.reader.path, "proxy": rig.link, "baud": 28800}
    options = [word for name, value in settings.items() for word in ("-o", f"extcap.rfidwire.{name}:{value}")]
    shown = tmp_path / "shown"
    with running(*TSHARK, "-l", "-i", "rfidwire", *options, ready=rig.link, stdout=shown.open("w")) as live:
        play(application(rig.link), rig.reader, SESSION[:2])
        wait_until(lambda: 'Get model: ok, "SL500F-0608"' in shown.read_text())
        assert rig.reader.speed()[0] == 28800
        assert stop(live) == 0
        assert "rror" not in live.said()
    wait_until(lambda: not rig.link.is_symlink())
