"""Congestion for a day of the full-size grid, and a year of deviations, against that day's
lossless predispatch. Exits with 1 if either takes longer.

    python tests/benchmarks/settlements.py
"""

import sys
import tempfile
from datetime import date
from pathlib import Path

import cases
import numpy as np
import polars as pl
from measure import in_turns, medians, show

AREAS, TIE_NODES, RIGHTS = ("GT", "SV", "HN", "NI", "CR", "PA"), 24, 200
ROUNDS = 7


def rights(folder, day):
    """Rights between the day's offer nodes, and their income."""
    random, month = np.random.default_rng(1), f"{cases.FIRST_DAY:%Y-%m}"
    nodes = pl.read_csv(day / "offers.csv")["node"].unique().sort().to_numpy()
    ends = random.choice(nodes, (2, RIGHTS), replace=False)
    held = {
        "right": cases.ids("R", range(RIGHTS)),
        "agent": cases.ids("A", np.arange(RIGHTS) % cases.AGENTS),
        "injection_node": ends[0],
        "withdrawal_node": ends[1],
        "mw": random.uniform(1, 20, RIGHTS).round(3),
        "first_month": month,
        "last_month": month,
    }
    return cases.save(folder, {"rights": held, "income": {"month": [month], "ivdt_usd": [2e6]}})


def year_of_deviations(folder):
    """One ex-post price in twenty is missing, and one hour in fifty has a fault."""
    random = np.random.default_rng(1)
    days = pl.DataFrame({"date": pl.date_range(date(2023, 1, 1), date(2023, 12, 31), eager=True)})
    hours = days.join(pl.DataFrame({"period": range(24)}), how="cross")
    areas = np.repeat(AREAS, TIE_NODES // len(AREAS))
    rows = hours.join(pl.DataFrame({"area": areas, "node": range(TIE_NODES)}), how="cross")
    scheduled, price = random.normal(0, 90, len(rows)), random.uniform(30, 200, len(rows))
    ex_post = np.where(random.random(len(rows)) < 0.05, np.nan, price * 1.02)
    rows = rows.with_columns(
        scheduled_mw=scheduled.round(3),
        metered_mw=(scheduled + random.normal(0, 6, len(rows))).round(3),
        ex_post_price=pl.Series(ex_post.round(2)).fill_nan(None),
        ex_ante_price=price.round(2),
    )
    roles = pl.DataFrame({"area": AREAS[:3], "role": ["origin", "affected", "affected"]})
    faults = hours.gather_every(50).join(roles, how="cross")
    return cases.save(folder, {"interchanges": rows, "faults": faults})


def main(folder):
    day, dispatched = cases.days(folder / "day"), folder / "dispatched"
    lossless = ("--set", "predispatch.loss_model=none", "--out", dispatched)
    year, out = year_of_deviations(folder / "year"), ("--out", folder / "results")
    held = rights(folder / "rights", day)
    runs = {
        "Predispatch, a day, no losses": ("predispatch", day, *lossless),
        "Congestion, that day": ("congestion", day, held, dispatched, *out),
        "Deviations, a year": ("deviations", year, *out),
        "Deviations, a year, NET-DEVIATION": ("deviations", year, "--with", "NET-DEVIATION", *out),
    }
    costs = medians(in_turns([("run", *run) for run in runs.values()], ROUNDS))
    for label, cost in zip(runs, costs, strict=True):
        show(label, cost, f"{cost.seconds / costs[0].seconds:.2f} of the predispatch")
    return int(max(cost.seconds for cost in costs) > costs[0].seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
