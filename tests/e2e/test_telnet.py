"""Telnet (RFC 854) and its com port option (RFC 2217), and raw TCP that only looks like them."""

import socket
import threading
from types import SimpleNamespace

import pytest
import serial
import serial.rfc2217
from captures import ETHERNET, HOST, READER, cut, h, sample, sl013, sl500, tcp, write_pcapng
from harness import fields, matching, tshark
from stories import SESSIONS, on_serial, read_block, serial_story, story

# WILL ECHO, WILL SUPPRESS-GO-AHEAD, DO BINARY, WILL COM-PORT-OPTION; and the answers.
OFFER = (READER, h("FFFB01 FFFB03 FFFD00 FFFB2C"))
NEGOTIATION = [OFFER, (HOST, h("FFFD01 FFFD03 FFFB00 FFFD2C"))]
MODEM_STATE = h("FFFA2C 6B B0 FFF0")
DEFAULT_KEY = "FF" * 6
TELNET_LOOKALIKES = "FFFB2C FFFF FFFA2C6BB0FFF0 0D00 FFF1"


def doubled(packets):
    return [(way, data.replace(b"\xff", b"\xff\xff")) for way, data in packets]


def com_port(way, command):
    return way, h("FFFA2C") + h(command).replace(b"\xff", b"\xff\xff") + h("FFF0")


@pytest.fixture
def capture(tmp_path):
    return lambda packets, **options: write_pcapng(tmp_path / "tcp.pcapng", tcp(packets, **options), ETHERNET)


@pytest.mark.parametrize("opening", [NEGOTIATION, [OFFER], []], ids=["negotiated", "one side", "joined late"])
@pytest.mark.parametrize("name", SESSIONS)
def test_every_family_in_every_cut(tmp_path, name, opening):
    sizes = [1, 2, 3, 5, 7, 11, 500]
    packets = [segment for size in sizes for segment in tcp(cut(opening + doubled(sample(name)), size), client_port=50000 + size)]
    raw = [segment for size in sizes for segment in tcp(sample(name), client_port=50000 + size)]
    assert story(write_pcapng(tmp_path / "telnet.pcapng", packets, ETHERNET)) == story(write_pcapng(tmp_path / "raw.pcapng", raw, ETHERNET))


@pytest.mark.parametrize("size", [1, 4, 500])
def test_commands_inside_frames(capture, size):
    commands = [MODEM_STATE, h("FFF1"), h("FFFD03"), com_port(HOST, "01 0000FFFF")[1]]
    pieces = doubled(cut(sample("sl500-session"), 4))
    packets = [(way, data + commands[index % len(commands)]) for index, (way, data) in enumerate(pieces)]
    path = capture(cut(NEGOTIATION + packets, size))
    assert story(path) == story(path, "-2") == serial_story("sl500-session")
    assert matching(path, "rfid.truncated || rfid.noise", ["-2"]) == []
    assert "SL500" in tshark(path, "-q", "-z", "rfid,tree")


@pytest.mark.parametrize("handshake", [False, True])
@pytest.mark.parametrize("size", [1, 6, 500])
def test_raw_tcp_stays_raw(capture, size, handshake):
    packets = read_block(TELNET_LOOKALIKES, DEFAULT_KEY) * 2
    path = capture(cut(packets, size), handshake=handshake)
    assert story(path) == on_serial(packets)
    assert matching(path, "rfid.event || rfid.carrier_bytes || rfid.ambiguous") == []


@pytest.mark.parametrize("noise", ["FF", "FFFF", "FFFE", "FFF8", "FFFB", "FFFA", "FFF1", "FFFB01"])
def test_raw_tcp_that_starts_with_noise(capture, noise):
    packets = read_block("FFFF", DEFAULT_KEY)
    path = capture([(HOST, h(noise)), (READER, h(noise))] + packets)
    assert fields(path, "rfid.key", "rfid.data", where="sl013.checksum.status == 1") == [
        ("", ""), ("", ""), (DEFAULT_KEY.lower(), ""), ("", "ffff" + "2e" * 14)]


def test_noise_on_raw_tcp_is_not_taken_for_a_command(capture):
    packets = read_block("00")
    path = capture(packets[:2] + [(READER, h("FFF8")), (READER, h("FFFE00"))] + packets[2:])
    assert fields(path, "rfid.stray_bytes", where="rfid.noise") == ["fff8", "fffe00"]


def test_doubling_with_no_negotiation_after_the_handshake(capture):
    packets = read_block("FFFF", DEFAULT_KEY)
    assert story(capture(cut(doubled(packets), 1), handshake=True)) == on_serial(packets)


def test_a_damaged_frame_does_not_wait_for_text_mode(capture):
    packets = sample("sl500-session")[:2] + [(HOST, sl500("0702 60 04 A0A1A2A3A4A5")[:-1] + b"\x55")]
    assert packets[2][1][2:4] == b"\r\0"
    assert matching(capture(packets), "rfid.checksum_bad") == [3]


def test_a_checksum_that_holds_by_luck_in_another_family(capture):
    # Read as raw, the second authentication starts with a whole SL013 frame of an unknown command.
    packets = [(HOST, sl500("0702 60 04 2CD0F0FFFB2B")), (READER, sl500("0702 00")), (HOST, sl500("0702 60 04 60012C2C0D03"))]
    sent = [(way, data.replace(b"\r", b"\r\0")) for way, data in doubled(packets)]
    assert story(capture(NEGOTIATION + cut(sent, 1))) == on_serial(packets)


def test_a_raw_client_of_a_telnet_server(capture):
    packets = read_block("FFFF", DEFAULT_KEY)
    assert story(capture([OFFER] + [packet if packet[0] == HOST else doubled([packet])[0] for packet in packets])) == on_serial(packets)


@pytest.mark.parametrize("size", [1, 500])
@pytest.mark.parametrize("stuffed_cr", [b"\r", b"\r\0"], ids=["like pyserial", "by RFC 854"])
def test_cr_outside_binary_mode(capture, stuffed_cr, size):
    packets = read_block("0D00 0D41 0D0D") * 2
    sent = [(way, data.replace(b"\r", stuffed_cr)) for way, data in doubled(packets)]
    assert story(capture(cut([(READER, h("FFFB01 FFFB03"))] + sent, size))) == on_serial(packets)


def test_a_damaged_frame_is_called_a_guess_only_while_nothing_shows_the_carrier(capture):
    good = read_block("00", DEFAULT_KEY)
    damaged = (HOST, good[2][1][:-1] + b"\x55")
    start = [(HOST, sl013("10")), (READER, sl013("10 00 01020304 00"))]
    guess = '_ws.expert.message contains "no checksum rules out Telnet"'
    assert matching(capture(start + [damaged, good[3]]), guess + " && rfid.ambiguous && rfid.checksum_bad") == [4]
    for path, number in [(lambda: capture(start + [damaged], handshake=True), 6), (lambda: capture(good + [damaged]), 5),
                         (lambda: capture(NEGOTIATION + doubled(start + [damaged])), 5)]:
        assert matching(path(), f"rfid.checksum_bad && !rfid.ambiguous && rfid.key == {':'.join(['ff'] * 6)}") == [number]


def test_one_pass_and_two_show_the_same(capture):
    path = capture(cut(doubled(read_block(TELNET_LOOKALIKES, DEFAULT_KEY)) + [com_port(READER, "65 00004B00")], 3))
    assert tshark(path) == tshark(path, "-2")
    shown = ("rfid.fragment", "rfid.carrier_bytes", "rfid.event", "rfid.data", "_ws.expert.message")
    assert fields(path, *shown) == fields(path, *shown, options=["-2"])


def test_bytes_that_wait_at_the_end_are_reported(capture):
    path = capture([(HOST, sl013("10")), (READER, h("AABB08100046FFFF"))])
    assert matching(path, "rfid.fragment && rfid.truncated", ["-2"]) == [2]
    assert "  rfid.stray_bytes = AABB08100046FFFF" in story(path)


def test_settings_and_errors_are_line_events(capture):
    exchange = doubled(read_block("00"))
    said = [(com_port(HOST, "01 0001C200"), "baud rate 115200 requested"), (com_port(READER, "65 0001C200"), "baud rate changed to 115200"),
            (com_port(HOST, "01 00000000"), ""), (com_port(READER, "65 0001C200"), ""),
            (com_port(READER, "65 0000FF00"), "baud rate changed to 65280"),
            (com_port(HOST, "02 07"), "data bits 7 requested"), (com_port(READER, "66 07"), "data bits changed to 7"),
            (com_port(HOST, "03 03"), "parity even requested"), (com_port(READER, "67 02"), "parity changed to odd"),
            (com_port(HOST, "04 02"), "stop bits 2 requested"), (com_port(READER, "68 03"), "stop bits changed to 1.5"),
            (com_port(READER, "6A 0C"), "parity error,framing error"), (com_port(READER, "6A 61"), ""), (com_port(HOST, "0A 1E"), ""),
            ((READER, MODEM_STATE), "")]
    path = capture(NEGOTIATION + exchange + [packet for packet, _ in said])
    assert fields(path, "rfid.event", where="frame.number > 6 && (rfid.event || rfid.carrier_bytes)") == [text for _, text in said]


def test_settings_before_the_first_frame_are_shown_with_it(capture):
    path = capture(NEGOTIATION + [com_port(HOST, "01 00004B00"), com_port(READER, "65 00004B00")] + doubled(read_block("00")))
    for passes in ([], ["-2"]):
        assert fields(path, "frame.number", "rfid.event", where="rfid.event", options=passes) == [("5", "baud rate changed to 19200")]
    assert matching(path, "rfid.event", ["-d", "tcp.port==4001,rfid"]) == [3, 4]


@pytest.mark.parametrize("options", [[], ["-2"], ["-d", "tcp.port==23,rfid"], ["-d", "tcp.port==23,sl500"], ["-o", "tcp.try_heuristic_first:TRUE"]])
def test_port_23(capture, options):
    assert story(capture(cut(NEGOTIATION + doubled(sample("sl500-session")), 5), port=23), *options) == serial_story("sl500-session")


@pytest.mark.parametrize("port", [23, 2217])
def test_other_telnet_traffic_is_not_claimed(capture, port):
    path = capture(NEGOTIATION + [com_port(READER, "65 00004B00"), (READER, b"login: "), (HOST, b"admin\r\0"), (HOST, h("0103000A00046408"))], port=port)
    assert matching(path, "rfid", ["-2"]) == []
    assert len(matching(path, "telnet")) == (6 if port == 23 else 0)


def test_retransmissions_and_a_gap(tmp_path):
    packets = NEGOTIATION + doubled(read_block("00", DEFAULT_KEY))
    twice = [segment for segment in tcp(cut(packets, 3)) for _ in range(2)]
    path = write_pcapng(tmp_path / "twice.pcapng", twice, ETHERNET)
    for options in ([], ["-o", "tcp.analyze_sequence_numbers:FALSE"]):
        assert fields(path, "rfid.key", where="rfid.key", options=options) == [DEFAULT_KEY.lower()]
    # The end of a subnegotiation is lost.
    segments = tcp(packets + cut([(READER, MODEM_STATE)], 4) + packets[2:])
    path = write_pcapng(tmp_path / "gap.pcapng", segments[:7] + segments[8:], ETHERNET)
    assert len(matching(path, "sl013.checksum.status == 1 && !rfid.noise")) == 8


def serve_rfc2217(listener, exchange, traffic):
    """pyserial's server, before a reader that knows `exchange`. It notes each read and write of its socket."""
    connection, _ = listener.accept()

    def write(data):
        traffic.append((READER, data))
        connection.sendall(data)

    with connection, serial.serial_for_url("loop://") as port:
        manager = serial.rfc2217.PortManager(port, SimpleNamespace(write=write))
        received = b""
        while data := connection.recv(1024):
            traffic.append((HOST, data))
            received += b"".join(manager.filter(data))
            if exchange and received == exchange[0][1]:
                write(b"".join(manager.escape(exchange[1][1])))
                received, exchange = b"", exchange[2:]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pyserial_client_and_server_on_loopback(capture):
    exchange, traffic = read_block(TELNET_LOOKALIKES, DEFAULT_KEY) * 2, []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = threading.Thread(target=serve_rfc2217, args=(listener, exchange, traffic), daemon=True)
        server.start()
        with serial.serial_for_url(f"rfc2217://127.0.0.1:{listener.getsockname()[1]}?timeout=30", 19200, timeout=30) as client:
            for at in range(0, len(exchange), 2):
                if at == 4:
                    client.baudrate = 115200
                client.write(exchange[at][1])
                assert client.read(len(exchange[at + 1][1])) == exchange[at + 1][1]
        server.join(30)
    for size in (1, 1024):
        path = capture(cut(traffic, size), port=2217, handshake=True)
        assert story(path) == on_serial(exchange)
        assert ",".join(fields(path, "rfid.event", where="rfid.event")).split(",") == [
            "baud rate changed to 19200", "data bits changed to 8", "parity changed to none", "stop bits changed to 1",
            "baud rate 115200 requested", "baud rate changed to 115200"]
