"""Transmission rights that stand."""

import polars as pl
from attrs import fields_dict, frozen

from merrules.kernel.hooks.model import Params
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import MONTHS_IN_A_YEAR, hours_in, months_between
from merrules.tables.table import ROW, Table

FIRM = "DF"


@frozen
class Right:
    """One row of `rights`: a right over the months in which its MW stay the same."""

    right: str
    agent: str
    injection_node: str
    withdrawal_node: str
    mw: float
    first_month: str
    last_month: str
    kind: str
    loss_mw: float
    loss_node: str
    payment_usd: float | None
    certified_injection_mw: float | None = None
    certified_withdrawal_mw: float | None = None

    @property
    def hours(self) -> int:
        return sum(map(hours_in, months_between(self.first_month, self.last_month)))

    def stands_in(self, month: str) -> bool:
        return self.first_month <= month <= self.last_month


def read_rights(table: Table) -> tuple[Right, ...]:
    first, last = pl.col("first_month"), pl.col("last_month")
    table.refuse(last < first, "last_month", tr("{last_month} is before {first_month}. Swap them."))
    frame = table.frame.sort("right", "first_month")
    overlapping = frame.filter(first <= last.shift().over("right"))[ROW]
    message = tr("the right '{right}' has another row for {first_month}. Give each month once.")
    table.refuse(pl.col(ROW).is_in(overlapping.implode()), "first_month", message)
    frame = frame.with_columns(pl.col("loss_node").fill_null(pl.col("injection_node")))
    return tuple(Right(*row) for row in frame.select(list(fields_dict(Right))).iter_rows())


def term_months(auction: Table, params: Params) -> int:
    """The months that an auction's rights last. By default the terms are monthly and annual."""
    months = params.get("auction.term_months", {"monthly": 1, "annual": MONTHS_IN_A_YEAR})
    term = auction.frame["term"][0]
    message = tr(
        "'{{term}}' is not one of {months}. A bundle may add it to auction.term_months.",
        months=", ".join(months),
    )
    auction.refuse(pl.lit(term not in months), "term", message)
    return int(months[term])
