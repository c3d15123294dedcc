"""How the benchmark times a command, and prints a figure."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "e2e"))
from harness import BUILD, TOOL

OURS, NOTHING = BUILD / "plugins", BUILD / "tests" / "bench" / "plugins"


@dataclass
class Cost:
    seconds: float
    megabytes: float


def run(*command, plugins=OURS, statuses=(0,)):
    """GNU time stands between, since a child of this large process would inherit its peak memory."""
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                          env={**os.environ, "WIRESHARK_PLUGIN_DIR": str(plugins)})
    assert done.returncode in statuses, done.stderr
    return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6)


def tshark(capture, *args, plugins=OURS):
    return run(TOOL, "run", "tshark", "-n", "-r", capture, *args, plugins=plugins)


def medians(sides, rounds):
    """Runs the sides in turn, so that a slow spell of the machine falls on all of them."""
    costs = [[side() for side in sides] for _ in range(rounds)]
    return [Cost(statistics.median(cost.seconds for cost in side), statistics.median(cost.megabytes for cost in side)) for side in zip(*costs)]


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))
