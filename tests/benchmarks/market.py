"""The whole market beside its predispatch alone, its memory, and a formula on the prices."""

import shutil
import tempfile
from pathlib import Path

import cases
import polars as pl
from measure import in_turns, medians, merrules, show

PRICE_CAP = Path(__file__).parents[2] / "merrules/demonstration/proposals/price_cap.yaml"

with tempfile.TemporaryDirectory() as scratch:
    day, out = cases.market(Path(scratch, "day")), Path(scratch, "out")
    merrules("run", "market", day, "--out", out, repeats=1)
    rights = shutil.copy(out / "auction" / "rights.csv", scratch)
    # Alone, the predispatch takes the name of a right that was not won for a slip.
    deals, won = pl.read_csv(day / "contracts.csv"), pl.read_csv(rights)["right"].implode()
    deals = deals.with_columns(right=pl.when(pl.col("right").is_in(won)).then("right"))
    handed = cases.save(Path(scratch, "handed"), {"contracts": deals})
    runs = ("market", day), ("predispatch", day, rights, handed)
    whole, alone = medians(in_turns([("run", *run, "--out", out) for run in runs], 5))
    show("predispatch", alone)
    show("market", whole, f"{whole.seconds / alone.seconds:.2f}x")

    plain = "run", "predispatch", cases.days(Path(scratch, "plain")), "--out", out
    free, capped = medians(in_turns([plain, (*plain, "--with", PRICE_CAP)], 7))
    show("a day with a formula on its prices", capped, f"{capped.seconds / free.seconds:.2f}x")

    for count in (3, 30):
        case = cases.market(Path(scratch, str(count)), count=count)
        show(f"market, {count} days", merrules("run", "market", case, "--out", out, repeats=1))
