"""How the benchmark times a command or counts its instructions, and prints a figure."""

import os
import re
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


def finish(command, plugins, statuses=(0,), stdout=subprocess.DEVNULL):
    done = subprocess.run(list(map(str, command)), stdout=stdout, stderr=subprocess.PIPE, text=True, env={**os.environ, "WIRESHARK_PLUGIN_DIR": str(plugins)})
    assert done.returncode in statuses, done.stderr
    return done


def run(*command, plugins=OURS, statuses=(0,)):
    """GNU time stands between, since a child of this large process would inherit its peak memory."""
    start = time.perf_counter()
    done = finish(["/usr/bin/time", "-f", "%M", *command], plugins, statuses)
    return Cost(time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6)


def tshark(capture, *args, plugins=OURS):
    return run(TOOL, "run", "tshark", "-n", "-r", capture, *args, plugins=plugins)


def instructions(capture, *args, plugins):
    cachegrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    done = finish([TOOL, "run", *cachegrind, "tshark", "-n", "-r", capture, *args], plugins)
    return int(re.search(r"I\s+refs:\s+([\d,]+)", done.stderr)[1].replace(",", ""))


def printed_lines(capture, *args, plugins):
    return finish([TOOL, "run", "tshark", "-n", "-r", capture, *args], plugins, stdout=subprocess.PIPE).stdout.count("\n")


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
