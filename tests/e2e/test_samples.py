"""The samples: each capture is its hex source, and decodes as its expected file says."""

import shutil

import pytest
from captures import read_pcapng, sample
from harness import SAMPLES, rfidwire

pytestmark = pytest.mark.every_family

SOURCES = sorted(SAMPLES.rglob("*.hex"))


def test_every_sample_passes_the_check():
    assert f"{len(SOURCES)} passed, 0 failed" in rfidwire("check", SAMPLES).stdout


def test_the_info_text_in_the_expected_files_is_current(tmp_path):
    """`check` treats it as a comment, so that users' files survive a change of wording."""
    copy = shutil.copytree(SAMPLES, tmp_path / "samples")
    rfidwire("check", "--update", copy)
    for expected in SAMPLES.rglob("*.expected"):
        assert (copy / expected.relative_to(SAMPLES)).read_text() == expected.read_text()


def test_each_capture_holds_the_bytes_of_a_source_that_names_its_origin():
    for source in SOURCES:
        assert "# Source: " in source.read_text()
        assert read_pcapng(source.with_suffix(".pcapng")) == sample(source.relative_to(SAMPLES).with_suffix(""))
