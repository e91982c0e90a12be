"""A ten-day trial with losses and 75 contracts on two workers, in days of the bare script."""

import tempfile
from pathlib import Path

import cases
from measure import bare_day, in_turns, medians, show

DAYS, RULESETS, GRID = 10, 2, "case2383wp_k"
CHANGE = "reduction.counterflow=spared"

with tempfile.TemporaryDirectory() as scratch:
    plain = cases.days(Path(scratch, "plain"), GRID)
    case = cases.days(Path(scratch, "case"), GRID, days=DAYS, contracts=75)
    trial = "trial", "predispatch", case, "--set", CHANGE, "--out", Path(scratch, "out")
    before = in_turns([bare_day(plain)], 3)
    (cost,) = medians(in_turns([(*trial, "--workers", 2)], 1))
    (bare,) = medians(before + in_turns([bare_day(plain)], 3))
    each = cost.seconds / DAYS / RULESETS
    show(CHANGE, cost, f"{each:.2f} s a day and ruleset, {each / bare.seconds:.2f} bare days")
