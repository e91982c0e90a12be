"""A full-size annual auction beside scipy's linprog on each month's requests."""

import sys
import tempfile
import time
from pathlib import Path

import cases
import numpy as np
import polars as pl
from measure import merrules, show
from scipy.optimize import linprog

sys.path.append(str(Path(__file__).parents[1] / "support"))
import oracles


def awarded(folder):
    return pl.read_csv(folder / "awards.csv", infer_schema_length=None).pivot(
        "month", index="request", values="mw"
    )


def in_scipy(folder, awards):
    """The seconds that scipy's solves take, on every state. The awards must be the same.

    All the requests are firm, so the rows of (4) imply those of (8), which are left out.
    """
    case = {file.stem: pl.read_csv(file) for file in folder.glob("*.csv")}
    requests = case["requests"].join(awards, "request", maintain_order="left")
    seconds = gap = 0
    whole = oracles.annex_lp(oracles.Grid(case), requests)
    for branch, month in zip(case["outages"]["branch"], awards.columns[1:], strict=True):
        without = oracles.annex_lp(oracles.Grid(case, [branch]), requests)
        rows = {
            name: np.concatenate([np.split(state[name], 2)[0] for state in (whole, without)])
            for name in ("A_ub", "b_ub")
        }
        start = time.perf_counter()
        alpha = linprog(**whole | rows).x
        seconds += time.perf_counter() - start
        gap = max(gap, np.abs(alpha * requests["mw"].to_numpy() - requests[month].to_numpy()).max())
    print(f"  awards differ from scipy's by at most {gap:.1e} MW")
    if gap > 1e-4:
        sys.exit("The results differ.")
    return seconds


with tempfile.TemporaryDirectory() as scratch:
    out = Path(scratch, "out")
    plain, lossy = (cases.auction(Path(scratch, str(on)), losses=on) for on in (False, True))
    ours = show("merrules, no losses", merrules("run", "auction", plain, "--out", out, repeats=5))
    seconds = in_scipy(plain, awarded(out))
    print(f"  scipy's 12 solves alone: {seconds:.2f} s, {seconds / ours.seconds:.1f}x merrules")
    cost = merrules("run", "auction", lossy, "--out", out)
    show("merrules, with losses", cost, f"{cost.seconds / ours.seconds:.1f}x the lossless run")
