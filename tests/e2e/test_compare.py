"""`rfidwire compare`."""

import json
import os
import subprocess

import pytest
from captures import HOST, READER, sample, sl013, sl015, sl500, stx, write_pcapng
from harness import SAMPLES, TOOL, rfidwire
from lines import End

SESSION = sample("sl500-session")
UID, KEY, BLOCK = "46FFA6B8", "5E1C7A93D240", "11" * 16


@pytest.fixture
def differences(tmp_path):
    def compare(a, b, *args, step_us=1000):
        paths = write_pcapng(tmp_path / "a.pcapng", a), write_pcapng(tmp_path / "b.pcapng", b, step_us=step_us)
        done = subprocess.run([TOOL, "compare", "--json", *args, *paths], capture_output=True, text=True)
        found = json.loads(done.stdout)["differences"]
        assert done.returncode == (1 if found else 0)
        return [(one["kind"], one["field"], *(one[side] and one[side]["frame"] for side in "ab")) for one in found]

    return compare


def changed(frame, *packets):
    return SESSION[: frame - 1] + list(packets) + SESSION[frame:]


def reply(body):
    return READER, sl500(body, "1112")


def test_times_and_the_number_of_idle_polls_are_no_difference(differences):
    assert differences(SESSION, SESSION[:2] + SESSION[2:4] * 40 + SESSION[6:], step_us=50000) == []
    assert differences(SESSION, SESSION[:2] + SESSION[6:]) == []


@pytest.mark.parametrize(
    "other, expected",
    [
        (changed(24, reply("0802 17")), [("status", "sl500.status", 24, 24)]),
        (changed(24, reply("0802 00" + BLOCK)), [("data", "rfid.data", 24, 24)]),
        (changed(30, reply("0601 00 00")), [("length", "rfid.data_length", 30, 30), ("data", "rfid.undecoded", 30, 30), ("length", "sl500.len", 30, 30)]),
        (changed(24), [("missing_reply", None, 24, 23)]),
        (changed(14, (READER, "AABB0600111207021616")), [("quirk", "rfid.checksum_bad", 14, 14), ("quirk", "rfid.status_as_checksum", 14, 14)]),
        (SESSION[:28] + SESSION[30:], [("only_in_a", None, 29, None)]),
        (SESSION[:2] + [SESSION[2], reply("0102 0D")] * 3 + SESSION[6:], [("status", "sl500.status", 4, 4)]),
        (changed(8, reply("0102 14")), [("status", "sl500.status", 8, 8)]),
    ],
)
def test_each_kind_of_difference_has_both_frame_numbers(differences, other, expected):
    assert differences(SESSION, other) == expected


def test_ignore(differences):
    a = [(HOST, sl500("0202")), (READER, sl500("0202 00" + UID, "1112"))]
    b = [(HOST, sl500("0202")), (READER, sl500("0202 00 04A2245AB13C80", "FFFF"))]
    assert {found[1] for found in differences(a, b)} == {"rfid.uid", "sl500.device_id", "sl500.len"}
    assert differences(a, b, "--ignore", "rfid.uid", "--ignore", "device_id") == []
    assert "no field has this name" in rfidwire("compare", "a", "b", "--ignore", "rfid.udi", status=2).stderr


def test_a_sequence_number_is_no_difference(differences):
    def halt(sequence):
        return [(HOST, stx(f"{sequence} 00 33 01 00")), (READER, stx(f"{sequence} 00 01 00"))]

    assert differences(halt("80"), halt("B0")) == []


def on_sl013(*exchanges):
    return [(way, sl013(body)) for exchange in [("10", f"10 00 {UID} 00"), *exchanges] for way, body in zip((HOST, READER), exchange)]


def on_sl500(*exchanges):
    return SESSION[6:12] + [(way, sl500(body)) for exchange in exchanges for way, body in zip((HOST, READER), exchange)]


def test_across_families_the_card_is_what_counts(differences):
    assert "No differences" in rfidwire("compare", SAMPLES / "sl500-read-block.pcapng", SAMPLES / "sl013-read-block.pcapng").stdout
    key_fits = (f"0702 6004 {KEY}", "0702 00")
    assert differences(on_sl500(key_fits, ("0802 04", "0802 00" + "22" * 16)), on_sl013((f"11 0004 {KEY}", "11 00" + BLOCK))) == [("data", "rfid.data", 10, 4)]
    assert differences(on_sl500((key_fits[0], "0702 16")), on_sl013((f"11 0004 {KEY}", "11 FF"))) == []
    assert differences(on_sl500((key_fits[0], "0702 16")), on_sl013((f"11 0004 {KEY}", "11 00" + BLOCK))) == [("status", "rfid.success", 8, 4)]
    fare = on_sl500(key_fits, ("0C02 05 19000000", "0C02 00"), ("0F02 05", "0F02 00"))
    assert differences(fare, on_sl013((f"16 0005 {KEY} 19000000", "16 00"))) == []
    assert differences(fare, on_sl013((f"16 0005 {KEY} 1A000000", "16 00"))) == [("data", "rfid.value", 9, 3)]
    assert differences(on_sl500(), [(HOST, sl015("BA", "01")), (READER, sl015("BD", "01 00 01020304 01"))]) == [("data", "rfid.uid", 4, 2)]


def test_one_read_of_two_blocks_is_two_reads(differences):
    at_once = [(HOST, stx("80 00 90 08 00 01 02 04 00000000")), (READER, stx(f"80 00 25 00 {UID}" + BLOCK + "22" * 16))]
    assert differences(at_once, on_sl013((f"11 0004 {KEY}", "11 00" + BLOCK), (f"11 0005 {KEY}", "11 00" + "22" * 16))) == []


def test_text_has_colour_only_on_a_terminal():
    args = ["compare", SAMPLES / "sl500-session.pcapng", SAMPLES / "sl500-clone-session.pcapng", "--ignore", "sl500.device_id"]
    text = rfidwire(*args, status=1).stdout
    assert "\x1b" not in text and "B frame 32: 0x0B (unsupported command)" in text and "12.0 (1)" in text and "31.0 (1)" in text
    master, slave = os.openpty()
    subprocess.run([TOOL, *args], stdout=slave, env={**os.environ, "NO_COLOR": ""})
    assert b"\x1b[" in End(master).receive(1000, 1)


def test_a_capture_without_frames_is_an_error(tmp_path):
    empty = write_pcapng(tmp_path / "a.pcapng", [(HOST, "FFFF")])
    assert "no frame" in rfidwire("compare", empty, empty, status=2).stderr
    assert "No such file" in rfidwire("compare", tmp_path / "none", empty, status=2).stderr
