"""Several auctions in one case: their order, each one's own tables, and their joined results."""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl
from attrs import evolve

from merrules.bundles.procedure import Results
from merrules.kernel.context import Context
from merrules.kernel.text import tr
from merrules.procedures.shared.handover import as_table
from merrules.procedures.shared.rights import term_months
from merrules.tables.schema import table_schema
from merrules.tables.table import Case, Table

ID = "auction"
# Each auction takes these from the one before, and adds its own rows.
_HANDED_ON = ("rights", "income")
_OF_THE_CALL = ("tradable_nodes", "projected_prices")


def in_order(case: Case, context: Context) -> list[Table]:
    """Each row of the table `auction` by itself: by date, and the longer term first on one date."""
    table = case["auction"]
    check_ids(table, case["requests"])

    def rank(head: Table) -> tuple[date, int, str, str]:
        day, first_month, name = head.frame.select("date", "first_month", ID).row(0)
        return day, -term_months(head, evolve(context, day=day).params), first_month, name

    heads = [evolve(table, frame=row) for row in table.frame.iter_slices(1)]
    return sorted(heads, key=rank) if len(heads) > 1 else heads


def check_ids(auctions: Table, requests: Table) -> None:
    if len(auctions.frame) > 1:
        message = tr("the case has several auctions, so each needs an id in the column auction.")
        auctions.refuse(pl.col(ID).is_null(), ID, message)
        message = tr("the case has several auctions. Say which one '{request}' belongs to.")
        requests.refuse(pl.col(ID).is_null(), ID, message)
    elif not auctions.has(ID) and requests.frame[ID].drop_nulls().n_unique() > 1:
        message = tr(
            "'{auction}' is not in auction. Give that table a row and an id for each auction."
        )
        requests.refuse(pl.col(ID).is_first_distinct() & pl.col(ID).is_not_null(), ID, message)


def own_case(case: Case, head: Table, earlier: Results) -> Case:
    """The case of one auction, with the rights and the income that the one before it left."""
    day, name = head.frame.select("date", ID).row(0)
    if len(case["auction"].frame) == 1:
        return Case(case.tables, (day,))
    other_days = case["auction"].frame.filter(pl.col("date") != day)["date"]
    of_another = pl.col("date").is_in(other_days.implode()).fill_null(False)
    own = {
        "auction": head,
        "requests": case["requests"].filter(pl.col(ID) == name),
        "transfer_limits": case["transfer_limits"].filter(~of_another),
        **{n: as_table(earlier[n], case[n].schema) for n in _HANDED_ON if n in earlier},
    }
    # A ChainMap, so that the run still notices the tables that nobody asks for.
    return Case(ChainMap(own, case.tables), (day,))  # type: ignore[arg-type]


def joined(held: Sequence[Results]) -> dict[str, pl.DataFrame]:
    """The auctions' tables as one set. Those whose rows would clash say which auction gave each."""
    if len(held) == 1:
        return dict(held[0])
    names = dict.fromkeys(name for results in held for name in results)
    tables = {name: pl.concat(_labelled(held, name), how="diagonal_relaxed") for name in names}
    published = {n: tables[n].unique(maintain_order=True) for n in _OF_THE_CALL if n in tables}
    return tables | published | {name: held[-1][name] for name in _HANDED_ON}


def _labelled(held: Sequence[Results], name: str) -> Iterator[pl.DataFrame]:
    for results in (results for results in held if name in results):
        label = pl.lit(results["auction"][ID][0]).alias(ID)
        may_clash = ID in table_schema(name).key_if_given
        yield results[name].with_columns(label) if may_clash else results[name]


def key_with_id(rows: pl.DataFrame, *columns: str) -> list[str]:
    """These columns of a result table, with the auction's id if the case had several."""
    return [*columns, ID] if ID in rows.columns and len(rows) else [*columns]


def of_one(rows: pl.DataFrame, name: str | None) -> pl.DataFrame:
    """One auction's rows of a result table."""
    return rows.filter(pl.col(ID) == name) if ID in rows.columns else rows
