"""A full-size day beside PyPSA, and with 75 contracts. Needs the `bench` extra."""

import sys
import tempfile
from pathlib import Path

import cases
import numpy as np
import polars as pl
from measure import Cost, measure, merrules, show

MODELS = {"none": 0, "quadratic": 3}


def compare(ours, theirs):
    """Without losses the two solve one programme, so they must agree."""
    wide = pl.read_csv(theirs / "prices.csv")
    other = wide.unpivot(index=wide.columns[0], variable_name="node").cast({"node": int})
    both = pl.read_csv(ours / "prices.csv").join(
        other, left_on=["period", "node"], right_on=other.columns[:2]
    )
    gap = (both["price"] - both["value"]).abs().max()
    welfare = pl.read_csv(ours / "periods.csv")["welfare_usd"].sum()
    missed = welfare - float((theirs / "welfare.txt").read_text("utf-8"))
    print(
        f"  {len(both)} prices differ by at most {gap:.1e}; welfare {welfare:,.2f} by {missed:.2f}"
    )
    if not (gap < 1e-4 and abs(missed) < 24 * 0.005):
        sys.exit("The results differ.")


def rounds(count, options, *folders):
    """The cases take turns, so that a busy spell on the machine slows them alike."""
    return [
        [merrules("run", "predispatch", folder, *options, repeats=1) for folder in folders]
        for _ in range(count)
    ]


with tempfile.TemporaryDirectory() as scratch:
    ours, theirs = Path(scratch, "ours"), Path(scratch, "theirs")
    plain, cut = cases.days(Path(scratch, "plain")), cases.days(Path(scratch, "cut"), contracts=75)
    script = Path(__file__).with_name("with_pypsa.py")
    for model, tangents in MODELS.items():
        options = "--set", f"predispatch.loss_model={model}", "--out", ours
        before = rounds(5, options, cut, plain)
        other = measure(sys.executable, script, plain, theirs, tangents, repeats=1)
        medians = np.median(before + rounds(5, options, cut, plain), axis=0)
        contracts, day = (Cost(*median) for median in medians)
        show(f"merrules, losses {model}", day)
        show("  with 75 contracts", contracts, f"{contracts.seconds / day.seconds:.1f}x the day")
        show(f"PyPSA, {tangents} tangents", other, f"{other.seconds / day.seconds:.0f}x merrules")
        if not tangents:
            compare(ours, theirs)
