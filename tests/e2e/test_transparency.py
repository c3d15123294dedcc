"""Watching a line does not change it: the link behaves as the port would, and the port is left as it was."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from harness import TOOL
from lines import Adapter, application, running, stop, wait_until


@pytest.fixture
def rig(tmp_path):
    rig = SimpleNamespace(port=tmp_path / "port", link=tmp_path / "link", out=tmp_path / "out.pcapng")

    @contextmanager
    def proxy(*args, prefix=(), **options):
        with running(*prefix, TOOL, "capture", "--port", rig.port, "--proxy", rig.link, "-w", rig.out, *args, **options) as process:
            wait_until(lambda: "Ctrl-C" in process.said() or process.poll() is not None)
            assert process.poll() is None, process.said()
            yield process

    rig.proxy = proxy
    return rig


def test_the_port_is_left_as_it_was_found(rig):
    reader = Adapter(rig.port, raw=False)
    found = reader.modes()
    with rig.proxy("--baud", "14400") as capture:
        application(rig.link).set_speed(9600, 2)
        wait_until(lambda: reader.speed() == (9600, 2))
        assert stop(capture) == 0
    assert reader.modes() == found
