"""The same decode inside USB, TCP, UDP and RTAC captures."""

import os
import random
import shutil
import socket
from itertools import chain, zip_longest

import pytest
from captures import (ETHERNET, HOST, READER, RTAC, USBMON, USBPCAP, cut, rtac, sample, sl500, tcp, udp, usb_bulk, usb_descriptors,
                      usbmon, usbpcap, write_pcapng, write_sections)
from harness import SAMPLES, fields, matching
from lines import running, tool, wait_until
from stories import serial_story, story

FTDI = b"\x01\x60"
# Vendor, product, interface class, the endpoints out and in, and the status bytes.
BRIDGES = {
    "cp210x": (0x10C4, 0xEA60, 0xFF, (0x01, 0x81), b""),
    "ch340": (0x1A86, 0x7523, 0xFF, (0x02, 0x82), b""),
    "pl2303": (0x067B, 0x2303, 0xFF, (0x02, 0x83), b""),
    "cdc-acm": (0x0483, 0x5740, 0x0A, (0x03, 0x81), b""),
    "ftdi": (0x0403, 0x6001, 0xFF, (0x02, 0x81), FTDI),
}


def mixed(one, other):
    return [packet for packet in chain.from_iterable(zip_longest(one, other)) if packet]


@pytest.mark.parametrize("described", [False, True])
@pytest.mark.parametrize("link_type, urb", [(USBMON, usbmon), (USBPCAP, usbpcap)])
@pytest.mark.parametrize("bridge", BRIDGES)
def test_usb_bridges(tmp_path, bridge, link_type, urb, described):
    vendor, product, interface_class, endpoints, status = BRIDGES[bridge]
    packets = usb_descriptors(urb, 5, vendor, product, interface_class, endpoints) if described else []
    path = write_pcapng(tmp_path / "usb.pcapng", packets + usb_bulk(urb, cut(sample("sl500-session"), 5), 5, endpoints, status), link_type)
    assert story(path) == serial_story("sl500-session")
    if described and status:
        assert matching(path, "ftdi-ft && sl500", ["-2"])


def test_ftdi_status_in_the_middle_of_a_long_transfer(tmp_path):
    exchange = [(HOST, sl500("5202 00 27")), (READER, sl500("5202 00" + bytes(range(160)).hex()))]
    path = write_pcapng(tmp_path / "usb.pcapng", usb_bulk(usbmon, exchange, 5, (0x02, 0x81), FTDI), USBMON)
    for passes in ([], ["-2"]):
        assert fields(path, "rfid.data", where="rfid.request_in", options=passes) == [bytes(range(160)).hex()]


def test_a_frame_that_starts_with_stx_is_not_ftdi_status(tmp_path):
    path = write_pcapng(tmp_path / "usb.pcapng", usb_bulk(usbmon, sample("rdm880-session"), 5, (0x02, 0x82)), USBMON)
    assert story(path) == serial_story("rdm880-session")


@pytest.mark.parametrize("size", [1, 7, 100])
@pytest.mark.parametrize("carrier", [tcp, udp])
@pytest.mark.parametrize("name", ["sl500-session", "sl015-session", "cv6600-session"])
def test_network_carriers(tmp_path, name, carrier, size):
    assert story(write_pcapng(tmp_path / "net.pcapng", carrier(cut(sample(name), size)), ETHERNET)) == serial_story(name)


@pytest.mark.parametrize("options", [[], ["-o", "tcp.analyze_sequence_numbers:FALSE"]])
def test_retransmitted_segments_count_once(tmp_path, options):
    segments = tcp(cut(sample("sl500-session"), 6))
    segments = [copy for index, segment in enumerate(segments) for copy in [segment] * (2 if index % 5 == 4 else 1)]
    assert story(write_pcapng(tmp_path / "net.pcapng", segments, ETHERNET), *options) == serial_story("sl500-session")


def test_merged_segments_and_a_lost_one(tmp_path):
    both = sl500("0802 04") + sl500("0B02 05")
    segments = tcp([(HOST, both), (HOST, both[:6]), (HOST, both[6:10]), (HOST, both[10:])])
    path = write_pcapng(tmp_path / "net.pcapng", segments[:2] + segments[3:], ETHERNET)
    assert fields(path, "rfid.op") == ["read,value_read", "", "value_read"]
    assert matching(path, "rfid.truncated") == [3]


def test_a_port_of_another_protocol_is_reached_by_decode_as(tmp_path):
    path = write_pcapng(tmp_path / "net.pcapng", tcp(sample("sl500-session"), port=23), ETHERNET)
    assert story(path, "-d", "tcp.port==23,rfid") == serial_story("sl500-session")
    assert story(path, "-o", "tcp.try_heuristic_first:TRUE") == serial_story("sl500-session")


def test_rtac_and_other_user_link_types(tmp_path):
    path = write_pcapng(tmp_path / "rtac.pcapng", rtac(cut(sample("cv6600-session"), 4)), RTAC)
    assert story(path, "-d", "rtacser.data,rfid") == serial_story("cv6600-session")
    assert matching(path, "rfid.direction_inferred", ["-d", "rtacser.data,rfid"]) == []
    path = write_pcapng(tmp_path / "user3.pcapng", sample("cv6600-session"), 150)
    assert story(path, "-o", 'uat:user_dlts:"User 3 (DLT=150)","rfid","0","","0",""') == serial_story("cv6600-session")


@pytest.mark.parametrize(
    "link_type, first, second",
    [
        (ETHERNET, lambda packets: tcp(packets), lambda packets: tcp(packets, client_port=50001)),
        (USBMON, lambda packets: usb_bulk(usbmon, packets, 5, (1, 0x81)), lambda packets: usb_bulk(usbmon, packets, 6, (1, 0x81))),
        (USBMON, lambda packets: usb_bulk(usbmon, packets, 5, (2, 0x81)), lambda packets: usb_bulk(usbmon, packets, 5, (4, 0x83))),
    ],
)
def test_two_readers_in_one_file_never_mix(tmp_path, link_type, first, second):
    names = ["sl500-session", "sl500-clone-session"]
    path = write_pcapng(tmp_path / "two.pcapng", mixed(first(cut(sample(names[0]), 4)), second(cut(sample(names[1]), 4))), link_type)
    for line, name in enumerate(names):
        shown = ("rfid.op", "rfid.model", "rfid.block", "rfid.success")
        assert fields(path, *shown, where=f"sl500 && rfid.line == {line}") == fields(SAMPLES / f"{name}.pcapng", *shown)


@pytest.mark.parametrize(
    "link_type, first, second",
    [
        (147, list, list),
        (ETHERNET, udp, udp),
        (ETHERNET, tcp, lambda packets: tcp(packets, start=100_000)),
        (USBMON, lambda packets: usb_bulk(usbmon, packets, 5, (1, 0x81)), lambda packets: usb_bulk(usbmon, packets, 5, (1, 0x81))),
    ],
)
def test_each_section_has_lines_of_its_own(tmp_path, link_type, first, second):
    sections = [(first(sample("sl500-session")), link_type, 1000, "COM3"), (second(sample("sl013-session")), link_type, 1000, "COM7")]
    path = write_sections(tmp_path / "sections.pcapng", *sections)
    for passes in ([], ["-2"]):
        found = fields(path, "rfid.line", "rfid.family", "rfid.line_name", where="rfid", options=passes)
        assert [row[:2] for row in found] == [("0", "sl500")] * len(sample("sl500-session")) + [("1", "sl013")] * len(sample("sl013-session"))
        assert "section" not in found[0][2] and found[-1][2].endswith(" in section 2") and "COM3" not in found[-1][2]


def test_a_section_that_repeats_a_connection(tmp_path):
    path = write_sections(tmp_path / "sections.pcapng", *[(tcp(sample(name), handshake=True), ETHERNET) for name in ("sl500-session", "sl013-session")])
    assert len(matching(path, "sl013 && rfid.line == 1", ["-o", "tcp.analyze_sequence_numbers:FALSE"])) == len(sample("sl013-session"))


@pytest.mark.parametrize("link_type, carrier", [(ETHERNET, udp), (USBMON, lambda packets: usb_bulk(usbmon, packets, 5, (1, 0x81)))])
def test_a_line_is_found_after_other_traffic_and_a_false_start(tmp_path, link_type, carrier):
    before = [(way, text) for text in (b"hello", b"\xaa", b"world", b"again") for way in (HOST, READER)]
    path = write_pcapng(tmp_path / "late.pcapng", carrier(before + cut(sample("sl500-session"), 1)), link_type)
    assert story(path) == serial_story("sl500-session")


def test_other_traffic_is_not_claimed(tmp_path):
    generator = random.Random(1)
    payloads = [generator.choice([b"\xaa\xbb", b"\xba", b"\xbd", b"\2", b"\xaa"]) + generator.randbytes(generator.randrange(30)) for _ in range(5000)]
    packets = [udp([(HOST, payload)], client_port=20000 + index)[0] for index, payload in enumerate(payloads)]
    assert matching(write_pcapng(tmp_path / "udp.pcapng", packets, ETHERNET), "rfid") == []
    packets = usb_bulk(usbmon, [(generator.choice([HOST, READER]), payload) for payload in payloads], 5, (1, 0x81))
    assert matching(write_pcapng(tmp_path / "usb.pcapng", packets, USBMON), "rfid") == []


def test_a_live_loopback_capture_of_a_replayed_session(tmp_path):
    session, recorded = SAMPLES / "sl500-session.pcapng", tmp_path / "loopback.pcapng"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    reader, host = tmp_path / "reader", tmp_path / "host"
    if not os.access(shutil.which("dumpcap") or "", os.X_OK):
        pytest.skip("this user may not run dumpcap")
    with running("dumpcap", "-q", "-i", "lo", "-f", f"tcp port {port}", "-w", "-", stdout=recorded.open("wb")) as dumpcap:
        wait_until(lambda: recorded.stat().st_size or dumpcap.poll() is not None)
        if dumpcap.poll() is not None:
            pytest.skip("this user may not capture on the loopback interface")
        with tool("replay", session, "--as", "reader", "--link", reader, ready=reader):
            with running("socat", f"TCP-LISTEN:{port},bind=127.0.0.1,reuseaddr", f"{reader},rawer"):
                with running("socat", f"PTY,link={host},rawer", f"TCP:127.0.0.1:{port},retry=50,interval=0.1", ready=host):
                    with tool("replay", session, "--as", "host", "--port", host, "--timeout", "10") as replay:
                        assert replay.wait(60) == 0
        wait_until(lambda: sample("sl500-session")[-1][1] in recorded.read_bytes())
    assert story(recorded, "-o", "tcp.try_heuristic_first:TRUE") == serial_story("sl500-session")
