"""The example year's trial from 36 days against all 365, and how often its interval is right.

Give a folder to keep the year and its exact trial in, and a second call skips both.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from measure import merrules, show

from merrules.studies.folder.stored import Stored
from merrules.studies.sampling.draw import Draw, draw
from merrules.studies.sampling.margins import half_widths

DAYS, SEEDS = 36, range(200)
CHANGE = "--set", "capacity.transfer_share=0.8"


def timed(folder):
    """A sample of every day is the exact trial, and also gives each day's impacts."""
    merrules("example", "market", folder / "year", "--year", repeats=1)
    trial = "trial", "market", folder / "year", *CHANGE, "--workers", 1
    costs = [
        show(f"{size} days", merrules(*trial, "--sample", size, "--out", out, repeats=1))
        for size, out in ((365, folder / "days-365"), (DAYS, folder / f"days-{DAYS}"))
    ]
    print(f"{DAYS} days are {costs[0].seconds / costs[1].seconds:.1f}x as fast")


def by_day(rows, key):
    """A row for each day in order, and a column for each party or area whose surplus changes."""
    wide = rows.pivot(key, index="date", values="change_usd", aggregate_function="sum")
    usd = wide.sort("date").drop("date").fill_null(0).to_numpy()
    return usd[:, np.abs(usd).max(axis=0) >= 1]


def estimates(usd, strata, seed, size=DAYS):
    """For each column, the estimate from one seed's days, and its margin."""
    place = {day: k for k, day in enumerate(day for stratum in strata for day in stratum)}
    drawn = draw(strata, size, seed)
    seen = usd[[place[day] for day in drawn.weights]]
    return np.array(list(drawn.weights.values())) @ seen, half_widths(drawn, seen)


def report(label, years, strata, size=DAYS):
    """`years` has the exact daily changes for each seed."""
    exact = np.array([usd.sum(axis=0) for usd in years])
    found, margin = np.stack([estimates(years[s], strata, s, size) for s in SEEDS], axis=1)
    held = np.abs(found - exact) <= margin + 0.01
    print(
        f"{label:<34}{held.mean():7.1%} held (worst column {held.mean(axis=0).min():.1%}),"
        f" median margin {np.median(margin / np.maximum(np.abs(exact), 1)):.1%} of the change,"
        f" nothing seen in {(found == 0).mean():.1%}"
    )


def on_a_few_days(usd, count, seed):
    """The same change, had it applied on only some days, which differ from seed to seed."""
    kept = np.random.default_rng(seed).permutation(len(usd)) < count
    return usd * kept[:, None]


def coverage(exact):
    strata = [each.drawn for each in Draw.from_record(exact.record["exact_sample"]).strata]
    rows = exact.table("impacts_by_day")
    total = by_day(rows.with_columns(all=pl.lit("")), "all")
    print(f"The exact total is {total.sum():,.0f} USD, in {len(strata)} strata.")
    for size in (DAYS, 2 * DAYS):
        print(f"From {size} days, under {len(SEEDS)} seeds:")
        report("the total", [total] * len(SEEDS), strata, size)
        for key in ("area", "party"):
            report(f"each {key}", [by_day(rows, key)] * len(SEEDS), strata, size)
        for count in (5, 20):
            years = [on_a_few_days(total, count, seed) for seed in SEEDS]
            report(f"the total, on {count} days only", years, strata, size)


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
    if not (folder / "days-365").exists():
        timed(folder)
    coverage(Stored.open(folder / "days-365"))
