"""What the case's hours leave each party. A bid has no worth here: rents and contracts show it."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import MARKET
from merrules.bundles.procedure import OPEN, Results
from merrules.procedures.congestion.surplus import of_holders
from merrules.procedures.predispatch.surplus import of_agents
from merrules.procedures.shared.places import placed
from merrules.studies.surplus import cash
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    """A day's terms. The owners' income and the auctions' payments come when the month closes."""
    day = within("predispatch", results)
    yield placed(case, "requests", "agent", "withdrawal_node")
    yield from of_agents(case, day)
    if "congestion/rents" in results:
        yield from of_holders(case, results["congestion/rents"])
        # The two steps reckon the CVT apart: by agent and by branch.
        collected = float(day["periods"]["cvt_usd"].sum())
        shared = float(results[f"{OPEN}charges"]["cvt_usd"].sum())
        yield cash(MARKET, round(collected - shared, 2))


def within(step: str, results: Results) -> Results:
    """One step's tables, by their own names."""
    return {
        name.partition("/")[2]: rows
        for name, rows in results.items()
        if name.startswith(f"{step}/")
    }
