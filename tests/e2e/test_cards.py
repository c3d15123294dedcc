"""Card meaning. Expected values are from NXP's data sheets, ISO 14443 and ISO 15693."""

import pytest
from captures import HOST, READER, sl013, sl015, sl500, stx, write_pcapng
from harness import ROOT, SAMPLES, fields, matching, tshark

CARDS = SAMPLES / "cards.pcapng"


def test_one_filter_follows_one_card():
    ops = fields(SAMPLES / "cv6600-session.pcapng", "rfid.op", where="rfid.uid == 04:a2:24:5a:b1:3c:80 && rfid.direction == 1")
    assert ops == ["anticollision", "select", "load_key", "authenticate", "read", "led", "halt"]


def test_three_cascade_levels_join_into_one_uid():
    assert fields(SAMPLES / "cv6600-commands.pcapng", "rfid.uid", where="cv6600.cmd == 0x3b")[1] == "04010203040506070809"


def test_atqa_and_sak_give_the_size_and_the_type():
    assert fields(CARDS, "rfid.atqa", "rfid.atqa.uid_size", where="rfid.atqa")[1:] == [("0x0002", "0"), ("0x0044", "1"), ("0x0344", "1")]
    assert set(fields(CARDS, "rfid.card_type", where="rfid.sak == 0x18")) == {"MIFARE Classic 4K"}


def test_ats_atqb_and_the_maker_are_decoded():
    assert fields(CARDS, "rfid.ats.fsci", "rfid.ats.fwi", "rfid.ats.cid", "rfid.ats.historical", where="rfid.ats") == [("5", "8", "1", "80")]
    assert fields(CARDS, "rfid.uid", "rfid.atqb.frame_size", "rfid.atqb.fwi", where="rfid.atqb") == [("1a2b3c4d", "8", "7")]
    assert fields(CARDS, "rfid.uid", "rfid.maker", where="rfid.dsfid") == [("e0070000c4d3e2f1", "Texas Instruments")]


def test_a_vicinity_uid_starts_with_e0_whichever_way_it_is_sent(tmp_path):
    replies = [(READER, sl500("0110 00 00" + uid)) for uid in ("E004010012345678", "78563412000104E0")]
    assert fields(write_pcapng(tmp_path / "a.pcapng", replies), "rfid.uid") == ["e004010012345678"] * 2


def test_sectors_of_a_4k_card(tmp_path):
    blocks = {0: 0, 3: 0, 4: 1, 127: 31, 128: 32, 143: 32, 144: 33, 255: 39}
    path = write_pcapng(tmp_path / "a.pcapng", [(HOST, sl500(f"0B02 {block:02X}")) for block in blocks])
    assert fields(path, "rfid.sector") == [str(sector) for sector in blocks.values()]


def test_access_bits(tmp_path):
    meanings = {"FF0780": ("0,0,0", "1"), "787788": ("4,4,4", "3"), "7F0788": ("0,0,0", "3"), "08778F": ("6,6,6", "3"), "078F0F": ("2,2,2", "6"),
                "6E1789": ("6,0,0", "3")}
    path = write_pcapng(tmp_path / "a.pcapng", [(HOST, sl500(f"0902 07 112233445566 {bits} 69 112233445566"), line) for line, bits in enumerate(meanings)])
    assert fields(path, "rfid.mifare.data_access", "rfid.mifare.trailer_access", "rfid.access_bits_bad") == [(*meaning, "") for meaning in meanings.values()]
    assert fields(path, "rfid.mifare.trailer_access", where="rfid.irreversible") == ["6"]


def test_blocks_are_told_by_place_and_structure():
    assert fields(CARDS, "rfid.block", "rfid.mifare.block_kind", "rfid.value", where="rfid.mifare.block_kind")[:4] == [
        ("0", "manufacturer block", ""),
        ("145", "value block", "-42"),
        ("146", "inconsistent value block", ""),
        ("159", "sector trailer", ""),
    ]
    assert "write and increment with key B" not in tshark(CARDS, "-V", "-Y", "rfid.block == 159")
    assert "never write (2) (blocks 149-153)" in tshark(CARDS, "-V", "-Y", "rfid.block == 159")


def test_ultralight_pages_are_not_classic_blocks():
    assert matching(CARDS, 'rfid.card_type contains "Ultralight" && rfid.block == 3') == [37, 38]
    assert matching(CARDS, 'rfid.card_type contains "Ultralight" && (rfid.sector || rfid.mifare.block_kind)') == []


def test_a_card_with_a_long_uid_is_no_classic_until_it_shows_it(tmp_path):
    select = [(HOST, sl015("BA", "01")), (READER, sl015("BD", "01 00 04A1B2C3D4E580 03"))]
    login = [(HOST, sl015("BA", "02 01 AA 112233445566")), (READER, sl015("BD", "02 02"))]
    write = [(HOST, sl015("BA", "04 07" + b"example.com/page".hex()))]
    assert matching(write_pcapng(tmp_path / "a.pcapng", select + write), "rfid.sector || rfid.access_bits_bad") == []
    assert matching(write_pcapng(tmp_path / "a.pcapng", select + login + write), "rfid.access_bits_bad") == [5]


def exchanges(*pairs, device="0000"):
    return [(way, sl500(body, device)) for pair in pairs for way, body in zip((HOST, READER), pair)]


def test_two_readers_on_one_line_keep_their_own_cards(tmp_path):
    first, second = (exchanges(("0202", "0202 00" + uid), device=device) for device, uid in (("0100", "11111111"), ("0200", "22222222")))
    reads = [(HOST, sl500("0802 04", device)) for device in ("0100", "0200")]
    assert fields(write_pcapng(tmp_path / "a.pcapng", first + second + reads), "rfid.uid")[4:] == ["11111111", "22222222"]


def test_a_command_that_authenticates_by_itself_keeps_the_card(tmp_path):
    packets = exchanges(("0302 11223344", "0302 00 08"), ("0806 60 08 123456789ABC", "0806 00" + "00" * 16))
    assert set(fields(write_pcapng(tmp_path / "a.pcapng", packets), "rfid.uid")) == {"11223344"}
    packets = [(HOST, stx("80 00 98 02 00 01")), (READER, stx("80 00 08 00 04A1B2C3D4E580")),
               (HOST, stx("90 00 90 08 00 01 01 04 00000000")), (READER, stx("90 00 15 00 C3D4E580" + "00" * 16))]
    assert fields(write_pcapng(tmp_path / "a.pcapng", packets), "rfid.uid", "rfid.uid_part")[3] == ("04a1b2c3d4e580", "c3d4e580")


def test_no_warning_rests_on_what_is_not_known(tmp_path):
    for other_sector in [("0702 60 08 123456789ABC",), ("0806 60 08 123456789ABC", "0806 00" + "00" * 16)]:
        packets = exchanges(("0702 60 04 123456789ABC", "0702 00"), other_sector, ("0802 08",))
        assert matching(write_pcapng(tmp_path / "a.pcapng", packets), "rfid.wrong_sector") == []
    packets = [(HOST, sl013(f"21 {selector} 04 000000000000")) for selector in ("02", "00")]
    assert matching(write_pcapng(tmp_path / "a.pcapng", packets), "rfid.default_key") == [2]


def test_a_desfire_gets_native_commands_of_any_size(tmp_path):
    packets = exchanges(("3002 52", "3002 00 04A1B2C3D4E580 067577810280"), ("1102 7100020000", "1102 00 AF" + "01" * 16), ("1102 6C01" + "00" * 3,))
    path = write_pcapng(tmp_path / "a.pcapng", packets)
    assert fields(path, "rfid.desfire.cmd", where="rfid.desfire.cmd") == ["0x71", "0x6c"] and matching(path, "iso7816 || rfid.status_word") == []


def test_expert_items():
    blocks = {name: fields(CARDS, "rfid.block", where=f"rfid.{name}") for name in ("access_bits_bad", "irreversible", "default_key", "wrong_sector")}
    assert blocks == {"access_bits_bad": ["11"], "irreversible": ["159", "2"], "default_key": ["0"], "wrong_sector": ["4"]}
    assert matching(SAMPLES / "sl500-session.pcapng", "rfid.no_reselect || rfid.wrong_sector") == []


def test_apdus_and_atrs_go_to_iso7816_and_native_commands_do_not():
    assert fields(CARDS, "rfid.payload", where="iso7816") == ["906a000000", "0100009100", "00a4040007d276000085010100", "9000"]
    assert fields(CARDS, "iso7816.apdu.ins", "_ws.col.Protocol", "_ws.col.Source", where="iso7816.apdu.ins") == [("0xa4", "SL500", "host")]
    commands = SAMPLES / "cv6600-commands.pcapng"
    assert fields(commands, "cv6600.cmd", where="iso7816.atr") == ["0x70"]
    assert fields(commands, "cv6600.cmd", where="iso7816.apdu.ins == 0x84") == ["0x65", "0x72"]


def test_statistics():
    text = tshark(SAMPLES / "sl500-session.pcapng", "-q", "-z", "rfid,tree")
    counts = {line[:48].strip(): line[48:].split()[:2] for line in text.splitlines() if line.startswith(" ")}
    for topic in ("SL500F", "Commands", "0x16 authentication failed", "46FFA6B8", "Response time (ms)"):
        assert any(name.startswith(topic) for name in counts), text
    assert "Deviations from the manual" not in text
    assert "Deviations from the manual" in tshark(SAMPLES / "faults/late-etx.pcapng", "-q", "-z", "rfid,tree")
    assert "address 2" in tshark(SAMPLES / "cv6600-session.pcapng", "-q", "-z", "rfid,tree")


def test_the_profile_loads_and_its_filters_work(monkeypatch):
    profile = ROOT / "plugin" / "profile"
    monkeypatch.setenv("WIRESHARK_CONFIG_DIR", str(profile))
    session = SAMPLES / "sl500-session.pcapng"
    assert "46ffa6b8" in tshark(session, "-Y", "frame.number == 23")
    assert fields(session, "frame.coloring_rule.name", where="frame.number == 14", options=["--color"]) == ["Failed"]
    buttons = [line.split('","') for line in (profile / "dfilter_buttons").read_text().splitlines() if line.startswith('"')]
    shown = {label: matching(session, text.replace("\\x22", '"')) for _, label, text, _ in buttons}
    assert shown["Hide polling"][:4] == [1, 2, 8, 9]
