"""The balances and limits that `verify` checks in an auction's results."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.procedures.auction.series import ID, key_with_id
from merrules.studies.verification.audits import (
    HALF_A_CENT,
    TOLERANCE_MW,
    balance,
    compare_sums,
    limit,
)
from merrules.tables.table import Case


@balance(tr("Each month's IVDT is the sum of its payments"))
def income(case: Case, results: Results) -> pl.DataFrame:
    earlier = case["income"].frame.select("month", payment_usd="ivdt_usd")
    paid = pl.concat([results["awards"].select("month", "payment_usd"), earlier]), "payment_usd"
    collected = results["income"], "ivdt_usd"
    return compare_sums(["month"], HALF_A_CENT, paid_usd=paid, ivdt_usd=collected)


@limit(tr("Only accepted requests win, and no more than they asked"))
def awards(case: Case, results: Results) -> pl.DataFrame:
    accepted = results["admission"].filter("accepted").select("request")
    asked = case["requests"].frame.join(accepted, "request").select("request", asked_mw="mw")
    won = results["awards"].join(asked, "request", "left", maintain_order="left")
    over = pl.col("mw") > pl.col("asked_mw").fill_null(0) + TOLERANCE_MW
    return won.filter(over).select("request", "month", "mw", "asked_mw")


@limit(tr("No award loads a limit that is exceeded"))
def limits(case: Case, results: Results) -> pl.DataFrame:
    # A loop flow may pass a limit by itself. Some stored folders have no column for it.
    allowed = pl.max_horizontal(pl.col("^(limit|loop)_mw$"))
    over = results["limits"].filter(pl.col("used_mw") > allowed + TOLERANCE_MW)
    # Rights that already stood may overload a limit by themselves, and are not taken back.
    spans = case["rights"].frame.select("first_month", "last_month").rows()
    shared = [m for m in over["month"] if any(first <= m <= last for first, last in spans)]
    if ID in over.columns:
        shared.extend(results["limits"].filter(pl.col(ID).n_unique().over("month") > 1)["month"])
    firm = case["requests"].frame.filter(pl.col("sells").is_null(), kind="DF").select("request")
    loading = (
        results["request_limits"]
        .join(results["awards"].join(firm, "request"), ["month", "request"])
        .filter(pl.col("sensitivity") * pl.col("mw") > TOLERANCE_MW)
    )
    loaded = over.join(loading, key_with_id(over, "month", "limit"), "semi", maintain_order="left")
    return pl.concat([over.filter(~pl.col("month").is_in(shared)), loaded]).unique(
        maintain_order=True
    )


AUDITS = [income, awards, limits]
