"""A full-size day beside a bare HiGHS script and PyPSA, and with 75 contracts.

PyPSA takes minutes and needs the `bench` extra, so it runs only with --pypsa.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import cases
import polars as pl
from measure import bare_day, in_turns, measure, medians, show

MODELS = {"none": 0, "quadratic": 3}


def compare(case, ours, theirs):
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
    bare = float(subprocess.check_output(bare_day(case)))
    if not (gap < 1e-4 and max(abs(missed), abs(welfare - bare)) < 24 * 0.005):
        sys.exit("The results differ.")


with tempfile.TemporaryDirectory() as scratch:
    ours, theirs = Path(scratch, "ours"), Path(scratch, "theirs")
    plain, cut = cases.days(Path(scratch, "plain")), cases.days(Path(scratch, "cut"), contracts=75)
    script = Path(__file__).with_name("with_pypsa.py")
    for model, tangents in MODELS.items():
        options = "--set", f"predispatch.loss_model={model}", "--out", ours
        runs = [bare_day(plain), *(("run", "predispatch", c, *options) for c in (cut, plain))]
        before = in_turns(runs, 3)
        if with_pypsa := "--pypsa" in sys.argv:
            other = measure(sys.executable, script, plain, theirs, tangents, repeats=1)
        bare, contracts, day = medians(before + in_turns(runs, 3))
        show(f"merrules, losses {model}", day)
        show("  the bare script, no losses", bare, f"{bare.seconds / day.seconds:.2f}x merrules")
        show("  with 75 contracts", contracts, f"{contracts.seconds / day.seconds:.1f}x the day")
        if with_pypsa:
            show(f"PyPSA, {tangents} tangents", other, f"{other.seconds / day.seconds:.0f}x ours")
        if with_pypsa and not tangents:
            compare(plain, ours, theirs)
