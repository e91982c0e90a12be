"""The money that has changed hands. The market holds what it has not yet paid out."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import MARKET, UNALLOCATED
from merrules.bundles.procedure import Results
from merrules.studies.surplus import cash
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield results["positions"].select("party", cash_usd="usd")
    yield cash(UNALLOCATED, results["unallocated"]["usd"].sum())
    (head,) = case["auction"].rows()
    own = {"auction_date": head["date"], "term": head["term"]}
    accounts = results["conciliation"].filter(**own)
    defaults = results["defaults"].filter(**own)
    taken_in = _total(accounts["received_usd"], defaults["guarantee_applied_usd"])
    paid_out = _total(accounts["refund_usd"], results["payouts"]["total_usd"])
    if "deposit_credits" in results:
        paid_out += _total(results["deposit_credits"]["credited_usd"])
    yield cash(MARKET, round(taken_in - paid_out, 2))


def _total(*columns: pl.Series) -> float:
    return sum(float(column.sum()) for column in columns)
