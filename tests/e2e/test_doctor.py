"""`rfidwire doctor`, with the plugin put in each wrong place."""

import os
import re
import subprocess

import pytest
from harness import BUILD, TOOL

PLUGIN = next((BUILD / "plugins").glob("*/epan/rfidwire.so"))
VERSION = PLUGIN.parents[1].name


@pytest.fixture
def doctor(tmp_path):
    def run(*places, as_user=True, content=None):
        for place in places:
            (tmp_path / place).mkdir(parents=True)
            (tmp_path / place / PLUGIN.name).write_bytes(content or PLUGIN.read_bytes())
        environment = {**os.environ, "HOME": str(tmp_path), "WIRESHARK_PLUGIN_DIR": str(tmp_path / "global")}
        # `run` makes root an ordinary user.
        command = [*([TOOL, "run"] if as_user else []), TOOL, "doctor"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout

    return run


PERSONAL = ".local/lib/wireshark/plugins"


@pytest.mark.parametrize(
    "places, status, words",
    [
        ([f"{PERSONAL}/{VERSION}/epan"], 0, f"ok .*loads the plugin from .*{PERSONAL}"),
        ([], 1, "is in neither .*scripts/install"),
        ([f"{PERSONAL}/3.6/epan"], 1, f"is for Wireshark version 3.6, but tshark is {VERSION}"),
        ([f"{PERSONAL}/{VERSION}"], 1, "wrong folder"),
        ([f"{PERSONAL}/{VERSION}/epan", f"global/{VERSION}/epan"], 1, "two copies"),
    ],
)
def test_it_names_the_cause(doctor, places, status, words):
    found, text = doctor(*places)
    assert found == status and re.search(words, text), text
    assert "serial port" in text


def test_a_file_that_is_no_plugin(doctor):
    status, text = doctor(f"{PERSONAL}/{VERSION}/epan", content=b"not a library")
    assert status == 1 and "rebuild it" in text


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be root")
def test_root_is_told_that_its_own_folder_is_ignored(doctor):
    status, text = doctor(f"{PERSONAL}/{VERSION}/epan", as_user=False)
    if status == 0:
        pytest.skip("the plugin is installed for everyone here")
    assert "running as root" in text
