"""What congestion pays each party, with the IVDT of the case's hours alone."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import MARKET, NO_OWNER, UNALLOCATED
from merrules.bundles.procedure import Results
from merrules.procedures.congestion.steps import hours_covered
from merrules.procedures.shared.calendar import month_of
from merrules.procedures.shared.places import owners, placed
from merrules.studies.surplus import cash
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    month = month_of(case.days[0])
    covered = hours_covered(case, results)
    yield from of_holders(case, results["rents"])
    yield from of_owners(results, covered)
    collected = case["income"].frame.filter(month=month)["ivdt_usd"].round(2).sum()
    yield cash(MARKET, -float(results["charges"]["cvt_usd"].sum()) - float(collected) * covered)


def of_holders(case: Case, rents: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The rents of rights, and the areas of their holders and of the branches' owners."""
    yield owners(case)
    yield placed(case, "rights", "agent", "withdrawal_node")
    yield rents.select(party="agent", cash_usd="rent_usd")


def of_owners(results: Results, covered: float) -> Iterator[pl.DataFrame]:
    """The owners' net CVT with the share `covered` of the IVDT, and what nobody is given."""
    earned = pl.col("net_cvt_usd") + pl.col("ivdt_usd") * covered
    yield results["owner_income"].select(party=pl.col("owner").fill_null(NO_OWNER), cash_usd=earned)
    left = pl.col("usd") * pl.when(pl.col("subject") == "ivdt").then(covered).otherwise(1)
    yield cash(UNALLOCATED, results["unallocated"].select(left.sum()).item())
