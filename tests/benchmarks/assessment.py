"""An assessment against its trials one by one, its doubts, and its memory against its sides.

    python tests/benchmarks/assessment.py [--days N] [--full-size] [--rounds N]

It runs `market` on days of the example year, or on the full-size grid, with one worker.
"""

import argparse
import json
import tempfile
from pathlib import Path

import cases
import polars as pl
from measure import in_turns, medians, merrules, show

MOST_TIME, MOST_MEMORY = 0.6, 1.2
OPTIONS, MANY = 6, 24
# No rule of `market` reads these.
UNREAD = ["billing.annulled_invoice", "billing.called_guarantee", "billing.performance_guarantee"]


def days_of_the_year(folder, count):
    merrules("example", "market", folder, "--year", repeats=1)
    last = str(pl.date_range(pl.date(2026, 1, 1), pl.date(2026, 12, 31), eager=True)[count - 1])
    for name in ("offers", "contracts", "national"):
        rows = pl.read_csv(file := folder / f"{name}.csv", infer_schema=False)
        rows.filter(pl.col("date") <= last).write_csv(file)
    return folder


def shares(count):
    return [round(0.3 + 0.6 * k / count, 3) for k in range(count)]


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--days", type=int, default=10)
    parser.add_argument("--full-size", action="store_true")
    parser.add_argument("--rounds", type=int, default=1)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case, how = Path(scratch, "case"), ("--out", Path(scratch, "out"), "--workers", 1)
        if given.full_size:
            cases.market(case, count=given.days)
        else:
            days_of_the_year(case, given.days)

        def assessment(count, doubts=()):
            options = {f"{s}": {"set": {"capacity.transfer_share": s}} for s in shares(count)}
            plan = {"format": 1, "title": "How much?", "options": options, "doubts": list(doubts)}
            file = Path(scratch, f"plan-{count}-{len(doubts)}.yaml")
            file.write_text(json.dumps(plan), "utf-8")
            return "assess", "market", case, "--plan", file, *how

        settings = (f"capacity.transfer_share={share}" for share in shares(OPTIONS))
        trials = [("trial", "market", case, "--set", each, *how) for each in settings]
        studies = assessment(OPTIONS), assessment(OPTIONS, UNREAD), assessment(MANY)
        six, doubted, many, *singly = medians(in_turns([*studies, *trials], given.rounds))
    apart = sum(each.seconds for each in singly)
    share = f"{six.seconds / apart:.2f} of its trials' {apart:.2f} s (at most {MOST_TIME})"
    show(f"{OPTIONS} options", six, share)
    show(
        "  with doubts that reach no day", doubted, f"{doubted.seconds / six.seconds:.2f}x the time"
    )
    memory = f"{many.megabytes / six.megabytes:.2f}x the memory (at most {MOST_MEMORY})"
    show(f"{MANY} options", many, memory)


if __name__ == "__main__":
    main()
