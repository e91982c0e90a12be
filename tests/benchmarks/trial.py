"""A ten-day trial with losses and 75 contracts on two workers, in days of the bare script."""

import tempfile
from pathlib import Path

import cases
from measure import bare_day, in_turns, medians, show

DAYS, RULESETS = 10, 2
# The first leaves each period's first programme as it was, and the second changes every one.
CHANGES = "cut.epsilon_x=0.002", "cut.weight_b=20"

with tempfile.TemporaryDirectory() as scratch:
    plain = cases.days(Path(scratch, "plain"))
    case = cases.days(Path(scratch, "case"), days=DAYS, contracts=75)
    for change in CHANGES:
        trial = "trial", "predispatch", case, "--set", change, "--out", Path(scratch, "out")
        before = in_turns([bare_day(plain)], 3)
        (cost,) = medians(in_turns([(*trial, "--workers", 2)], 1))
        (bare,) = medians(before + in_turns([bare_day(plain)], 3))
        each = cost.seconds / DAYS / RULESETS
        show(change, cost, f"{each:.2f} s a day and ruleset, {each / bare.seconds:.2f} bare days")
