"""The balances that `verify` checks in the sharing of congestion income."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import month_of
from merrules.studies.verification.audits import HALF_A_CENT, HOUR, balance, compare_sums
from merrules.tables.table import Case


@balance(tr("Each hour's CVT is its net CVT plus the rights' rent"))
def charges(case: Case, results: Results) -> pl.DataFrame:
    unplaced = results["unallocated"].filter(pl.col("date").is_in(case.days), subject="rent")
    placed = pl.concat([
        results["charges"].select(*HOUR, usd="net_cvt_usd"),
        results["rents"].select(*HOUR, usd="rent_usd"),
        unplaced.select(*HOUR, "usd"),
    ])  # fmt: skip
    collected = results["charges"], "cvt_usd"
    return compare_sums(HOUR, HALF_A_CENT, cvt_usd=collected, placed_usd=(placed, "usd"))


@balance(tr("Each month's IVDT is shared out whole"))
def income(case: Case, results: Results) -> pl.DataFrame:
    shared = pl.concat([
        results["transmission_income"].select("month", usd="ivdt_usd"),
        results["unallocated"].filter(subject="ivdt").select("month", "usd"),
    ])  # fmt: skip
    sides = {"ivdt_usd": (case["income"].frame, "ivdt_usd"), "shared_usd": (shared, "usd")}
    # The input may hold fractions of a cent, of which the nearest whole ones are shared.
    slack = HALF_A_CENT * max(len(case["income"].frame.filter(month=month_of(case.days[0]))), 1)
    return compare_sums(["month"], slack * 1.001, **sides).filter(month=month_of(case.days[0]))


AUDITS = [charges, income]
