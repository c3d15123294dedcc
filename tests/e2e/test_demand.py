"""The plugin describes only what is asked for, and that must be what a full tree has."""

import re
import subprocess

import pytest
from harness import SAMPLES, rfidwire, tshark

ALONE = ["rfid", "rfid.block", "rfid.uid", "rfid.data", "rfid.line", "rfid.time", "rfid.response_in", "rfid.mifare.trailer_access",
         "rfid.default_key", "rfid.no_response", "sl013", "sl500.cmd", "sl500.checksum.status", "cv6600.end", "iso7816.apdu.ins",
         "frame.protocols", "_ws.expert.message"]


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    path = tmp_path_factory.mktemp("demand") / "all.pcapng"
    subprocess.run(["mergecap", "-a", "-I", "none", "-w", path, *sorted(SAMPLES.rglob("*.pcapng"))], check=True)
    return path


def columns(capture, names, *options):
    """For each packet, a cell for each name. Without -V, Wireshark's tree is only for these columns."""
    formats = ",".join(['"No.","%m"', *(f'"{name}","%Cus:{name}"' for name in names)])
    text = tshark(capture, "-2", "-T", "tabs", "-P", "-o", f"gui.column.format:{formats}", *options)
    return [[cell.strip() for cell in row.split("\t")] for row in re.findall(r"^ *\d+\t(.*)", text, re.M)]


@pytest.fixture(scope="module")
def full_tree(everything):
    rows = [line.split("\t") for line in rfidwire("run", "tshark", "-G", "fields").stdout.splitlines()]
    protocols = {row[2] for row in rows if row[0] == "P" and "RFID" in row[1]}
    names = sorted({row[2] for row in rows if row[0] == "F" and row[4] in protocols} | set(ALONE))
    return dict(zip(names, zip(*columns(everything, names, "-V"), strict=True), strict=True))


@pytest.mark.parametrize("name", ALONE)
def test_a_field_or_finding_alone_has_the_value_that_it_has_in_a_full_tree(everything, full_tree, name):
    assert any(full_tree[name])
    assert tuple(cell for cell, in columns(everything, [name])) == full_tree[name]


def test_the_fields_of_each_protocol_need_no_other_to_be_asked_for(everything, full_tree):
    for protocol in ["rfid", *set(full_tree["rfid.family"]) - {""}]:
        names = [name for name in full_tree if name.startswith(f"{protocol}.")]
        assert list(zip(*columns(everything, names))) == [full_tree[name] for name in names], protocol


def test_the_protocol_hierarchy_counts_families_though_no_filter_names_them():
    assert re.search(r"rfid +frames:32 .*\n +sl500 +frames:32 ", tshark(SAMPLES / "sl500-session.pcapng", "-q", "-z", "io,phs"))
