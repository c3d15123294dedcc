"""No output replaces an input, or a file of another kind."""

import os
import shutil
import subprocess

import pytest
from captures import read_pcapng, sample
from harness import SAMPLES, TOOL, rfidwire
from lines import Adapter

NAME = "sl500-read-block"
REPORT = '<?xml version="1.0"?>\n<!-- another runner -->\n<testsuite name="old"/>\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for ending in ("pcapng", "expected", "hex"):
        for stem in "ab":
            shutil.copy(SAMPLES / f"{NAME}.{ending}", tmp_path / f"{stem}.{ending}")
    (tmp_path / "report.xml").write_text(REPORT)
    (tmp_path / "pom.xml").write_text('<?xml version="1.0"?>\n<project/>\n')
    (tmp_path / "notes.txt").write_text("The door opens late.\n")
    monkeypatch.chdir(tmp_path)
    Adapter(tmp_path / "port")
    return tmp_path


def refused(folder, *args, **streams):
    def contents():
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}

    before = contents()
    done = subprocess.run([TOOL, *args], stderr=subprocess.PIPE, text=True, timeout=60, **streams)
    assert done.returncode == 2 and contents() == before, done.stderr
    return done.stderr


WRITERS = {
    "check": (["check", "a.pcapng", "--junit"], ".xml", ["b.pcapng", "b.expected", "b.hex", "pom.xml", "notes.txt", "a.pcapng", "a.expected"]),
    "import": (["import", "a.hex", "--force", "-w"], ".pcapng", ["b.expected", "b.hex", "report.xml", "notes.txt", "a.hex"]),
    "capture": (["capture", "--port", "port", "--duration", "0.1", "--force", "-w"], ".pcapng", ["b.expected", "b.hex", "notes.txt"]),
    "replay": (["replay", "a.pcapng", "--as", "host", "--port", "port", "--force", "-w"], ".pcapng", ["b.hex", "report.xml", "a.pcapng"]),
}


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize("command", WRITERS)
def test_no_path_or_link_leads_to_a_loss(folder, command, link):
    args, ending, victims = WRITERS[command]
    for number, victim in enumerate(victims):
        name = f"out{number}{ending}" if link else f"../{folder.name}/{victim}"
        if link:
            link(victim, name)
        assert ("the input itself" if victim.startswith("a.") else "never replaces") in refused(folder, *args, name)


def test_a_report_is_not_written_where_an_input_is_missing_or_on_an_early_error(folder):
    (folder / "a.expected").unlink()
    (folder / "empty").mkdir()
    assert "the input itself" in refused(folder, "check", "--update", "a.pcapng", "--junit", "a.expected")
    assert "b.pcapng is a capture" in refused(folder, "check", "empty", "--junit", "b.pcapng")


def test_an_update_replaces_only_an_expected_file(folder):
    shutil.copy("b.hex", "a.expected")
    assert "a.expected is a log" in refused(folder, "check", "--update", "a.pcapng")


def test_standard_streams_and_ports_are_inputs_too(folder):
    assert "the input itself" in refused(folder, "import", "-", "-w", "a.hex", "--force", stdin=open("a.hex"))
    assert "the input itself" in refused(folder, "import", "a.hex", "-w", "-", stdout=open("a.hex", "a"))
    assert "the input itself" in refused(folder, "capture", "--port", "port", "-w", "port")
    assert "the input itself" in refused(folder, "capture", "--port", "port", "--proxy", "link", "-w", "link")


def test_a_file_of_the_same_kind_is_replaced_also_behind_a_link(folder):
    (folder / "empty").touch()
    os.symlink("report.xml", "latest")
    for name in ("latest", "empty", "empty"):
        rfidwire("check", "a.pcapng", "--junit", name)
        assert 'name="a.pcapng"' in (folder / name).read_text()
    assert (folder / "latest").is_symlink()
    (folder / "a.expected").write_text("<<<<<<< ours\n")
    rfidwire("check", "--update", "a.pcapng")
    os.rename("b.pcapng", "no-ending")
    rfidwire("import", SAMPLES / "sl013-session.hex", "-w", "no-ending", "--force")
    assert read_pcapng(folder / "no-ending") == sample("sl013-session")
