"""Which right a contract means, when a standing right and a new one were given the same id."""

import polars as pl
from attrs import evolve

from merrules.bundles.procedure import Results
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import month_of
from merrules.tables.table import ROW, Case, Table


def renamed(requests: pl.DataFrame, awards: pl.DataFrame) -> pl.DataFrame:
    """The awards whose right had to take another id than its request's."""
    buyers = requests.filter(pl.col("sells").is_null()).select("request")
    return awards.join(buyers, "request").filter(pl.col("right") != pl.col("request"))


def contracts_with_rights(case: Case, auction: Results, notify: Notify) -> Table:
    """The day's contracts, each naming the one of the two rights that backs it best.

    That is the one between its nodes, then the one that a party to it holds, then the larger.
    """
    table, month = case["contracts"], month_of(case.days[0])
    clashes = renamed(case["requests"].frame, auction["awards"].filter(month=month))
    if clashes.is_empty():
        return table
    meanings = pl.concat(clashes.select(right="request", meant=n) for n in ("request", "right"))
    standing = auction["rights"].filter(
        pl.col("first_month") <= month, pl.col("last_month") >= month
    )
    rights = standing.select("agent", "mw", meant="right", a="injection_node", b="withdrawal_node")
    candidates = table.frame.join(meanings, "right").join(rights, "meant")
    joins_its_nodes = (pl.col("a") == pl.col("injection_node")) & (
        pl.col("b") == pl.col("withdrawal_node")
    )
    is_a_party = pl.any_horizontal(pl.col("seller", "buyer") == pl.col("agent"))
    ranked = candidates.sort(joins_its_nodes, is_a_party, "mw", "meant", descending=True)
    best = ranked.unique(ROW, keep="first", maintain_order=True)
    for contract, name, meant in sorted(set(best["contract", "right", "meant"].rows())):
        message = tr(
            "{name} is the id of both a right and a request. {contract} was taken to mean the "
            "right {meant}. To be sure, give the request an id of its own."
        ).filled(name=name, contract=contract, meant=meant)
        notify("right_assumed", contract, message)
    meant = pl.col(ROW).replace_strict(best[ROW], best["meant"], default=pl.col("right"))
    return evolve(table, frame=table.frame.with_columns(right=meant)) if len(best) else table
