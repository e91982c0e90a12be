"""`explain` on the example year, against its first day. `--trial` does the same for a trial."""

import sys
import tempfile
from pathlib import Path

import cases
import polars as pl
from measure import in_turns, medians, merrules, show

from merrules.procedures.market.year.case import Tables

STUDY = ("trial", "--set", "capacity.transfer_share=0.8") if "--trial" in sys.argv else ("run",)

with tempfile.TemporaryDirectory() as scratch:
    year = dict(Tables())
    on_the_first_day = pl.col("date") == pl.col("date").min()
    hourly = ("offers", "contracts", "national")
    day = year | {name: year[name].filter(on_the_first_day) for name in hourly}
    folders = [Path(scratch, name) for name in ("day", "year")]
    for folder, tables in zip(folders, (day, year), strict=True):
        case = cases.save(folder.with_suffix(".case"), tables)
        merrules(STUDY[0], "market", case, *STUDY[1:], "--out", folder, repeats=1)
    contract = day["contracts"].filter(kind="CF").row(0, named=True)
    for kind in ("contract", "buyer", "withdrawal_node"):
        short, long = medians(in_turns([("explain", f, contract[kind]) for f in folders], 5))
        show(f"a {kind.replace('_', ' ')}, on a day", short)
        show("  on the year", long, f"{long.seconds / short.seconds:.2f}x")
