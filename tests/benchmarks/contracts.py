"""Days with 75 contracts beside the same days with none, on three grids and ten seeds.

One round is noisy, so a day that comes near the bound gets four more.
"""

import statistics
import tempfile
from pathlib import Path

import cases
from measure import in_turns, medians

NEAR_THE_BOUND = 4.5

for grid in ("case2383wp_k", "case2736sp_k", "case3012wp_k"):
    ratios = []
    for seed in range(1, 11):
        with tempfile.TemporaryDirectory() as scratch:
            days = [cases.days(Path(scratch, str(n)), grid, seed, contracts=n) for n in (0, 75)]
            runs = [("run", "predispatch", day, "--out", Path(scratch, "out")) for day in days]
            plain, cut = medians(rounds := in_turns(runs, 1))
            if cut.seconds > NEAR_THE_BOUND * plain.seconds:
                plain, cut = medians(rounds + in_turns(runs, 4))
            ratios.append(cut.seconds / plain.seconds)
    each = " ".join(f"{ratio:.1f}" for ratio in ratios)
    print(f"{grid}: median {statistics.median(ratios):.1f}x, at most {max(ratios):.1f}x ({each})")
