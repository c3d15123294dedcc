"""Runs damaged samples through the real tshark. Usage: damaged_captures.py tshark|valgrind SECONDS"""

import random
import re
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "e2e"))
from harness import BUILD, TOOL
from test_robustness import CARRIERS, OURS, all_samples

MEMCHECK = ["env", "WIRESHARK_DEBUG_WMEM_OVERRIDE=simple", "G_SLICE=always-malloc", "valgrind", "-q", "--keep-debuginfo=yes", "--leak-check=full",
            "--show-leak-kinds=definite", "--num-callers=30"]

under_valgrind = sys.argv[1] == "valgrind"
deadline = time.monotonic() + float(sys.argv[2])
damaged = BUILD / "damaged.pcapng"
with tempfile.TemporaryDirectory() as folder:
    clean = [all_samples(Path(folder) / f"{carrier}.pcapng", carrier) for carrier in CARRIERS]
    for seed in count(1):
        choice = random.Random(seed).choice
        damage = ["-E", choice(["0.002", "0.01", "0.05", "0.3"]), "--seed", str(seed), *choice([[], [], ["-s", str(choice(range(1, 90)))]])]
        subprocess.run(["editcap", *damage, clean[seed % len(clean)], damaged], check=True)
        command = [TOOL, "run", *(MEMCHECK if under_valgrind else []), "tshark", "-n", "-V", *choice([[], ["-2"]]), "-z", "rfid,tree", "-r", damaged]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=600)
        # Wireshark has leaks and bugs of its own; a report counts if our code is in it.
        faults = [report for report in re.split(r"==\d+== \n", done.stderr) if re.search(r"rfidwire::|rfidwire\.so", report)]
        # tshark 4.0 frees no statistics tree, not even its own.
        faults = [report for report in faults if not re.search(r"(?s)definitely lost.*stats_tree_", report)]
        faults += re.findall(rf"(?i)(?:Dissector bug, protocol|Malformed Packet:) (?:{'|'.join(OURS)}).*", done.stdout + done.stderr)
        if done.returncode != 0 or faults:
            sys.exit(f"{damaged} (seed {seed}) gives status {done.returncode}:\n" + "\n".join(faults or [done.stderr]))
        if time.monotonic() > deadline:
            print(f"{seed} damaged captures, no fault")
            break
