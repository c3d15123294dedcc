"""For `scripts/test FAMILY`: only the tests run that name the family, or are marked as about every family."""

import inspect
import os

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "every_family: runs in the tests of each family, though it names none")


def pytest_runtest_setup(item):
    family = os.environ.get("RFIDWIRE_TEST_FAMILY")
    if family and not item.get_closest_marker("every_family"):
        body = inspect.getsource(item.function).partition("def test_")[2]
        if family not in (item.name + body).lower():
            pytest.skip(f"not about {family}")
