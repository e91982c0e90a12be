"""One day's publication and declarations as the tables of a case."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl
from attrs import frozen

from merrules.importing.eor.contracts import read_contracts
from merrules.importing.eor.deals import Row, tabulate
from merrules.importing.eor.declaration import Declaration
from merrules.importing.eor.declared import declared_deals
from merrules.importing.eor.publication import BLOCKS, SHEETS, Book, merged, read_sheets
from merrules.kernel.errors import Fault, refuse
from merrules.kernel.text import tr
from merrules.tables.schema import table_schema
from merrules.tables.table import FAULTS_OF_A_KIND, ROW, Table, dtypes

_COLUMNS = {
    "offers": "period offer block agent node side mw price meter contract",
    "contracts": "period contract kind seller buyer injection_node withdrawal_node declared_mw "
    "required_mw meter transmission_payer",
    "published_prices": "period node price",
    "published_cleared": "period offer mw",
    "published_schedule": "period contract mw reduced",
}
_BLOCK_COLUMNS = [f"{part}_{k}" for k in BLOCKS for part in ("price", "mw")]


@frozen
class Day:
    """One imported day. `pending` rows have blanks to fill, and the rest is told to the user."""

    tables: dict[str, pl.DataFrame]
    pending: dict[str, pl.DataFrame]
    counts: Counter[str]
    missing: list[str]
    unknown_meters: set[str]


def read_day(
    day: date, books: Sequence[Book], declarations: Sequence[Declaration], meters: Mapping[str, str]
) -> Day:
    read, counts = [read_sheets(book) for book in books], Counter[str]()
    sheets = {
        name: [each[name] or Table.absent(schema) for each in read] or [Table.absent(schema)]
        for name, schema in SHEETS.items()
    }
    opportunity, ends = merged(sheets["TOP"]), merged(sheets["TCP"])
    shown = _nodes_of_meters(opportunity, ends)

    def node_of(agent: str, meter: str) -> str | None:
        return shown.get((agent, meter)) or meters.get(meter)

    deals = list(read_contracts(ends.to_dicts(), node_of, counts))
    declared = declared_deals(declarations, node_of, counts)
    published = {(deal.period, deal.parties) for deal in deals}
    added = [deal for deal in declared if (deal.period, deal.parties) not in published]
    counts["published_too"] += len(declared) - len(added)
    counts["no_payer"] += sum(not deal.payer for deal in (*deals, *added))
    rows = tabulate([*deals, *added])
    tables, pending = (
        {name: _dated(name, day, rows.get((name, is_settled), [])) for name in _COLUMNS}
        for is_settled in (True, False)
    )
    named = _named(opportunity)
    cleared = named.with_columns(mw=pl.col("published_mw").abs()).drop_nulls("mw")
    for name, more in (("offers", _blocks(named)), ("published_cleared", cleared)):
        both = pl.concat([tables[name], _dated(name, day, more)])
        tables[name] = both.sort(table_schema(name).key)
    tables["published_prices"] = _dated("published_prices", day, _prices(sheets["PEXANTE"]))
    missing = [
        f"{book.label} ({name})"
        for book, each in zip(books, read, strict=True)
        for name in SHEETS
        if each[name] is None
    ]
    unknown = {deal.parties.seller_meter for deal in added if not deal.injection_node}
    unknown |= {deal.parties.buyer_meter for deal in added if not deal.withdrawal_node}
    kept = {n: frame for n, frame in tables.items() if len(frame) or n in ("offers", "contracts")}
    return Day(kept, {n: f for n, f in pending.items() if len(f)}, counts, missing, unknown)


def _dated(name: str, day: date, rows: pl.DataFrame | list[Row]) -> pl.DataFrame:
    types = dtypes(table_schema(name))
    columns = {column: types[column] for column in _COLUMNS[name].split()}
    frame = pl.DataFrame(rows, columns) if isinstance(rows, list) else rows
    typed = (pl.col(column).cast(dtype) for column, dtype in columns.items())
    return frame.with_columns(date=day).select("date", *typed)


def _named(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that offer anything. Offers that share a name are numbered."""
    name = pl.concat_str("agent", pl.coalesce("meter", "node"), "side", separator="/")
    offering = rows.filter(pl.any_horizontal(pl.col(f"mw_{k}") > 0 for k in BLOCKS))
    count = pl.int_range(1, pl.len() + 1).over("period", "offer")
    return (
        offering.sort("node", *_BLOCK_COLUMNS, "published_mw")
        .with_columns(offer=name)
        .with_columns(
            offer=pl.when(count > 1).then(pl.format("{}#{}", "offer", count)).otherwise("offer"),
            side=pl.col("side").replace({"i": "injection", "r": "withdrawal"}),
            contract=None,
        )
    )


def _blocks(named: pl.DataFrame) -> pl.DataFrame:
    by_block = (named.with_columns(block=k, mw=f"mw_{k}", price=f"price_{k}") for k in BLOCKS)
    return pl.concat(frame.drop(_BLOCK_COLUMNS).filter(pl.col("mw") > 0) for frame in by_block)


def _nodes_of_meters(*sheets: pl.DataFrame) -> dict[tuple[str, str], str]:
    seen = pl.concat(rows.select("agent", "meter", "node") for rows in sheets).drop_nulls().unique()
    certain = seen.filter(pl.len().over("agent", "meter") == 1)
    return {(agent, meter): node for agent, meter, node in certain.iter_rows()}


def _prices(tables: list[Table]) -> pl.DataFrame:
    """Gather the published prices. Workbooks that price the same node must agree."""
    rows = pl.concat(t.frame.with_columns(source=pl.lit(t.source)) for t in tables)
    distinct = rows.drop_nulls("price").unique(["period", "node", "price"], maintain_order=True)
    first = pl.col("price", "source").first().over("period", "node").name.prefix("first_")
    clashes = distinct.with_columns(first).filter(pl.col("price") != pl.col("first_price"))
    refuse(
        Fault(
            tr(
                "row {row}: node {node} has the price {price} in period {period}, but "
                "{first_price} in {first_source}. Import only one version of a day's publication.",
                row=row[ROW],
                node=row["node"],
                price=row["price"],
                period=row["period"],
                first_price=row["first_price"],
                first_source=row["first_source"],
            ),
            row["source"],
        )
        for row in clashes.head(FAULTS_OF_A_KIND).to_dicts()
    )
    return distinct.sort("period", "node")
