"""A long study of full-size days: memory and time against its length, and two workers against one.

    python tests/benchmarks/studies.py [--trial] [--days N] [--rounds N]

With --trial each day runs under two sets of rules, and the report is made.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cases
from measure import in_turns, medians, show

SHORT = 3
MOST_MEMORY, MOST_TIME, LEAST_SPEED = 1.5, 1.0, 1.8

_OWN_TIME = """
import os, sys
from merrules.cli import main
main(sys.argv[1:], standalone_mode=False)
print(sum(os.times()[:2]), sum(os.times()[2:4]))
"""


def share_of_the_main_process(*command):
    """Its part of all the processor time. Unlike a ratio of durations, it bears a busy machine."""
    program = [sys.executable, "-c", _OWN_TIME, *map(str, command)]
    done = subprocess.run(program, capture_output=True, text=True, check=True)
    own, workers = map(float, done.stdout.split()[-2:])
    return own / (own + workers)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--trial", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--days", type=int, default=30)
    options = parser.parse_args()
    long = options.days
    verb = ["trial", "--set", "predispatch.loss_model=none"] if options.trial else ["run"]
    with tempfile.TemporaryDirectory() as scratch:
        folders = {n: cases.days(Path(scratch, f"{n}-days"), days=n) for n in (SHORT, long)}

        def study(days, workers):
            out = Path(scratch, f"out-{days}-{workers}")
            return *verb, "predispatch", folders[days], "--out", out, "--workers", workers

        studies = {(days, n): study(days, n) for days in (SHORT, long) for n in (1, 2)}
        rounds = in_turns(studies.values(), options.rounds)
        costs = dict(zip(studies, medians(rounds), strict=True))
        for (days, workers), cost in costs.items():
            show(f"{verb[0]}, {days} days, --workers {workers}", cost)
        # A record has the hash of every file.
        records = {Path(scratch, f"out-{long}-{n}", "run.json").read_bytes() for n in (1, 2)}
        shutil.rmtree(Path(scratch, f"out-{long}-2"))
        own = share_of_the_main_process(*study(long, 2))
    print(f"The main process's share of the processor time, with two workers: {own:.0%}")
    print(f"The same files from one worker and from two: {'yes' if len(records) == 1 else 'NO'}")
    for n in (1, 2):
        memory = costs[long, n].megabytes / costs[SHORT, n].megabytes
        print(
            f"Memory, {long} days over {SHORT}, --workers {n}: {memory:.2f} (at most {MOST_MEMORY})"
        )
    a_day = (costs[long, 1].seconds / long) / (costs[SHORT, 1].seconds / SHORT)
    print(f"Time a day, {long} days over {SHORT}: {a_day:.2f} (about {MOST_TIME} or less)")
    speed = costs[long, 1].seconds / costs[long, 2].seconds
    print(f"Speed, two workers over one: {speed:.2f} (at least {LEAST_SPEED})")
    print("  by round:", *(f"{one.seconds / two.seconds:.2f}" for *_, one, two in rounds))


if __name__ == "__main__":
    main()
