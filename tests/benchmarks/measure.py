"""Times a whole command, from start to exit, with the peak memory of its largest process.

Needs Linux or macOS. Each command is started by a small Python of its own, since a child's peak
counts the memory of the process that it was forked from.
"""

import compileall
import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# pip compiles what it installs, but not an editable checkout.
for folder in ("merrules", "plugins"):
    compileall.compile_dir(Path(__file__).parents[2] / folder, quiet=1)

MERRULES = (sys.executable, "-m", "merrules")

_TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:8.2f} s {self.megabytes:6.0f} MB"


def measure(*command, repeats=3):
    """The median time and the highest peak of several runs."""
    runs = []
    for _ in range(repeats):
        if "--out" in command:  # Or the earlier results would be hashed before they are replaced.
            shutil.rmtree(command[command.index("--out") + 1], ignore_errors=True)
        timed = [sys.executable, "-c", _TIMER, *map(str, command)]
        done = subprocess.run(timed, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(timed[3:])} failed:\n{done.stderr[-2000:]}")
        seconds, peak = map(float, done.stdout.split())
        runs.append(Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    return _overall(runs)


def merrules(*arguments, repeats=3):
    return measure(*MERRULES, *arguments, repeats=repeats)


def in_turns(commands, rounds):
    """Each command's cost in each round. Taking turns lets a busy spell slow them all alike.

    A command is one of merrules, unless it starts with this Python.
    """
    whole = [c if c[0] == sys.executable else (*MERRULES, *c) for c in commands]
    return [[measure(*command, repeats=1) for command in whole] for _ in range(rounds)]


def bare_day(case):
    return sys.executable, Path(__file__).with_name("with_highs.py"), case


def medians(rounds):
    return [_overall(runs) for runs in zip(*rounds, strict=True)]


def _overall(runs):
    seconds, peaks = zip(*runs, strict=True)
    return Cost(statistics.median(seconds), max(peaks))


def show(label, cost, remark=""):
    print(f"{label:<44}{cost}  {remark}".rstrip(), flush=True)
    return cost
