"""`rfidwire check` on many captures: few starts of tshark, and the results of a tshark for each."""

import gzip
import os
import pty
import shlex
import shutil
import subprocess
from contextlib import suppress

import pytest
from captures import (ETHERNET, HOST, READER, RTAC, USBMON, rtac, sample, sl500, tcp, udp, usb_bulk, usb_descriptors, usbmon,
                      write_pcapng, write_sections)
from harness import TOOL, rfidwire

SESSION = sample("sl500-read-block")
WORKERS = min(os.cpu_count(), 8)
# To tshark, this is a plugin that has never heard of forks.
OLDER_PLUGIN = "unset RFIDWIRE_FORK_SERVER"


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "suite").mkdir()
    return tmp_path / "suite"


def fill(suite, count=WORKERS + 1):
    return [write_pcapng(suite / f"plain{number:02}.pcapng", SESSION) for number in range(count)]


def check(suite, *args, status=0, first=""):
    """All that a run gives, and how often it started the real tshark. `first` is shell code to run before each start."""
    work = suite.parent
    (work / "starts").write_text("")
    (work / "tshark").write_text(f'#!/bin/sh\necho >>"{work}/starts"\n{first}\nexec "{shutil.which("tshark")}" "$@"\n')
    (work / "tshark").chmod(0o755)
    done = rfidwire("check", suite, "--junit", work / "report.xml", *args, status=status,
                    env={**os.environ, "PATH": f"{work}:{os.environ['PATH']}"})
    result = {"out": done.stdout, "err": done.stderr, "junit": (work / "report.xml").read_text()}
    return result | {path.name: path.read_text() for path in suite.glob("*.expected")}, len((work / "starts").read_text())


def with_lua(suite, code):
    (suite.parent / "script.lua").write_text(code)
    return f'set -- -X {shlex.quote(f"lua_script:{suite.parent}/script.lua")} "$@"'


def convert(source, target, kind):
    subprocess.run(["editcap", "-F", kind, source, target], check=True)


def test_every_kind_of_capture_gives_what_a_tshark_of_its_own_gives(suite):
    ftdi = usb_descriptors(usbmon, 5, 0x0403, 0x6001, 0xFF, (0x02, 0x81)) + usb_bulk(usbmon, SESSION, 5, (0x02, 0x81), b"\x01\x60")
    kinds = {"tcp": (tcp(SESSION, handshake=True), ETHERNET), "usb 1 ftdi": (ftdi, USBMON),
             "usb 2 plain": (usb_bulk(usbmon, SESSION, 5, (0x02, 0x81)), USBMON), "udp": (udp(SESSION), ETHERNET),
             "rtac": (rtac(SESSION), RTAC), "mid-frame": (SESSION + [(READER, "AABB06")],),
             "-r 'odd\"\n\udcff$name": (SESSION,)}
    for name, contents in kinds.items():
        write_pcapng(suite / f"{name}.pcapng", *contents)
    write_sections(suite / "sections.pcapng", (SESSION,), kinds["tcp"], (sample("sl013-read-block"),))
    convert(suite / "tcp.pcapng", suite / "classic.pcap", "pcap")
    (suite / "packed.pcapng.gz").write_bytes(gzip.compress((suite / "udp.pcapng").read_bytes()))
    captures = list(suite.iterdir())
    alone, starts = check(suite, "--update", first=OLDER_PLUGIN)
    assert starts > len(captures)
    for expected in suite.glob("*.expected"):
        expected.unlink()
    forked, starts = check(suite, "--update")
    assert forked == alone and starts <= WORKERS


@pytest.mark.parametrize("contents", [(tcp(SESSION), ETHERNET), (usb_bulk(usbmon, SESSION, 5, (0x02, 0x82)), USBMON)], ids=["tcp", "usb"])
def test_copies_of_a_capture_know_nothing_of_each_other(suite, contents):
    copies = [write_pcapng(suite / f"{number}.pcapng", *contents) for number in range(3 * WORKERS)]
    rfidwire("check", "--update", copies[0])
    alone = copies[0].with_suffix(".expected").read_text()
    result, starts = check(suite, "--update")
    assert {result[f"{copy.stem}.expected"] for copy in copies} == {alone} and starts <= WORKERS


@pytest.mark.parametrize("options", [("-o", "rfid.family:sl013"), ("-d", "rfid.interface==0,sl013")])
def test_options_reach_every_capture(suite, options):
    captures = fill(suite)
    check(suite, "--update")
    alone = rfidwire("check", captures[0], *options, status=1).stdout.splitlines()[1:-1]
    result, starts = check(suite, *options, status=1)
    assert result["out"].splitlines()[:-1] == [line for path in captures for line in [f"FAIL {path}", *alone]]
    assert starts <= WORKERS


def test_a_damaged_capture_fails_alone_and_in_the_same_words(suite):
    good = fill(suite)
    whole = good[0].read_bytes()
    damaged = {"cut": whole[:-9], "cut.packed": gzip.compress(whole)[:-20], "nothing": b"", "no packet": whole[:48], "text": b"Dear reader\n"}
    check(suite, "--update")
    for name, data in damaged.items():
        (suite / f"{name}.pcapng").write_bytes(data)
        shutil.copy(good[0].with_suffix(".expected"), suite / f"{name}.expected")
    (suite / "lost.pcapng").symlink_to("nowhere")
    result, _ = check(suite, status=2)
    assert result == check(suite, status=2, first=OLDER_PLUGIN)[0]
    assert f"{len(good)} passed, {len(damaged) + 1} failed" in result["out"] and "cut short" in result["err"]


def test_another_format_gets_a_tshark_of_its_own(suite):
    fill(suite)
    convert(write_pcapng(suite.parent / "udp.pcapng", udp(SESSION), ETHERNET), suite / "snoop.cap", "snoop")
    result, starts = check(suite, "--update")
    assert "rfid.block = 4" in result["snoop.expected"] and 1 < starts <= WORKERS + 1


@pytest.mark.parametrize("victims", ["$PPID", "$PPID $TSHARK"], ids=["the fork", "the fork and its parent"])
def test_a_capture_that_kills_tshark_fails_alone(suite, victims):
    good = fill(suite, 2 * WORKERS + 2)
    check(suite, "--update")
    write_pcapng(good.pop(0), SESSION + [(HOST, bytes(777))])
    killer = with_lua(suite, f"""local tap = Listener.new("frame")
        function tap.packet(pinfo) if pinfo.len == 777 then os.execute("kill -KILL {victims}") end end""")
    result, starts = check(suite, status=2, first=f"export TSHARK=$$; {killer}")
    assert f"{len(good)} passed, 1 failed" in result["out"] and "cannot decode" in result["err"]
    # Its own start, a new parent, and the questions of why there was no report.
    assert starts <= WORKERS + 4


def test_small_captures_pass_a_long_one_and_are_shown_after_it(suite):
    small = fill(suite, 3 * WORKERS)
    if WORKERS == 1:
        pytest.skip("it takes two cores")
    long = write_pcapng(suite / "a.pcapng", SESSION + [(HOST, bytes(777))])
    write_pcapng(small[-1], SESSION + [(HOST, bytes(778))])
    # The first capture cannot end until the last has been read.
    gate = suite.parent / "gate"
    os.mkfifo(gate)
    waiter = with_lua(suite, f"""local tap, steps = Listener.new("frame"), {{[777] = "cat", [778] = "tee"}}
        function tap.packet(pinfo)
            if steps[pinfo.len] and not os.execute("timeout 60 " .. steps[pinfo.len] .. " {gate} </dev/null") then os.exit(1) end
        end""")
    result, _ = check(suite, "--update", first=waiter)
    assert result["out"].splitlines() == [f"wrote {path.with_suffix('.expected')}" for path in [long, *small]]


def test_a_report_larger_than_a_pipe_arrives_whole(suite):
    fill(suite)
    write_pcapng(suite / "large.pcapng", [(HOST, sl500("0601 0A")), (READER, sl500("0601 00"))] * 2000)
    result, starts = check(suite, "--update")
    assert result["large.expected"].count("\nframe ") == 4000 and starts <= WORKERS


def test_a_terminal_shows_progress_and_is_left_with_the_results(suite):
    captures = fill(suite)
    assert check(suite, "--update")[0]["err"] == ""
    master, terminal = pty.openpty()
    with subprocess.Popen([TOOL, "check", suite], stdout=terminal, stderr=terminal):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while data := os.read(master, 4096):
                shown += data
    os.close(master)
    assert f"checking: 0 of {len(captures)} captures" in shown.decode()
    left = [line.split("\r\x1b[K")[-1] for line in shown.decode().split("\r\n")]
    assert left == [f"ok   {path}" for path in captures] + [f"{len(captures)} passed, 0 failed", ""]
