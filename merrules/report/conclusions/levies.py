"""What each levy moves, and between whom."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.bundle.levy import LEVIES
from merrules.report.wording import naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

_PARTIES_NAMED = 3


def by_party(side: Stored) -> dict[str, pl.DataFrame]:
    """For each levy, its clause and what each party receives over the case, from the most down."""
    if "levies" not in side:
        return {}
    sums = (
        side.table("levies").group_by("levy", "party").agg(pl.sum("usd").round(2), pl.min("clause"))
    )
    rows = sums.filter(pl.col("usd") != 0).sort("levy", -pl.col("usd"), "party")
    return {str(name): own for (name,), own in rows.group_by("levy", maintain_order=True)}


def title(stored: Stored, levy: str, rows: pl.DataFrame, say: Say) -> str:
    return f"{naming.of_hook(stored, LEVIES + levy, say)} [{say.clause(rows['clause'][0])}]"


def sentences(stored: Stored, say: Say) -> Iterator[str]:
    """A sentence for each levy of a run, or for each that a trial brings, drops or changes."""
    after = by_party(stored.sides[-1])
    before = by_party(stored.sides[0]) if len(stored.sides) > 1 else {}
    for levy, rows in (before | after).items():
        if levy in before and levy in after and before[levy].equals(after[levy]):
            continue
        receive, pay = rows.filter(pl.col("usd") > 0), rows.filter(pl.col("usd") < 0).reverse()
        payers, payees = (
            say.series(map(say.area, r["party"]), _PARTIES_NAMED) for r in (pay, receive)
        )
        words = say(
            "{levy}: {usd} go from {payers} to {payees}.",
            levy=title(stored, levy, rows, say),
            usd=say.usd(_moved(rows)),
            payers=payers,
            payees=payees,
        )
        if levy not in after:
            words += " " + say("That is in the baseline. The change ends it.")
        elif levy in before:
            words += " " + say("In the baseline it is {usd}.", usd=say.usd(_moved(before[levy])))
        yield words


def _moved(rows: pl.DataFrame) -> float:
    return float(rows.filter(pl.col("usd") > 0)["usd"].sum())
