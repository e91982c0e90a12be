"""One day's publication as `offers`, `contracts` and `published_prices`."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import polars as pl
from attrs import frozen

from merrules.importing.eor.contracts import Nodes, Row, read_contracts
from merrules.importing.eor.publication import BLOCKS, SHEETS, Book, merged, read_sheets
from merrules.kernel.errors import Fault, refuse
from merrules.tables.schema import table_schema
from merrules.tables.table import FAULTS_OF_A_KIND, ROW, Table, dtypes

_COLUMNS = {
    "offers": "period offer block agent node side mw price meter contract",
    "contracts": "period contract kind seller buyer injection_node withdrawal_node declared_mw "
    "required_mw meter transmission_payer",
    "published_prices": "period node price",
}


@frozen
class Day:
    """`pending` rows have blanks to fill. `counts` and `missing` are what the user must be told."""

    tables: dict[str, pl.DataFrame]
    pending: dict[str, pl.DataFrame]
    counts: Counter[str]
    missing: list[str]


def read_day(day: date, books: Sequence[Book]) -> Day:
    read = [read_sheets(book) for book in books]
    sheets = {
        name: [each[name] or Table.absent(schema) for each in read]
        for name, schema in SHEETS.items()
    }
    opportunity, ends = merged(sheets["TOP"]), merged(sheets["TCP"])
    found = read_contracts(ends.to_dicts(), _nodes_of_meters(opportunity, ends))
    offers = _dated("offers", day, _offers(opportunity)), _dated("offers", day, found.offers)
    tables = {
        "offers": pl.concat(offers).sort("period", "offer", "block"),
        "contracts": _dated("contracts", day, found.contracts),
        "published_prices": _dated("published_prices", day, _prices(sheets["PEXANTE"])),
    }
    pending = {
        "contracts": _dated("contracts", day, found.pending_contracts),
        "offers": _dated("offers", day, found.pending_offers),
    }
    missing = [
        f"{book.label} ({name})"
        for book, each in zip(books, read, strict=True)
        for name in SHEETS
        if each[name] is None
    ]
    return Day(tables, pending, found.counts, missing)


def _dated(name: str, day: date, rows: pl.DataFrame | list[Row]) -> pl.DataFrame:
    types = dtypes(table_schema(name))
    columns = {column: types[column] for column in _COLUMNS[name].split()}
    frame = pl.DataFrame(rows, columns) if isinstance(rows, list) else rows
    return frame.with_columns(date=day).select(
        "date", *(pl.col(c).cast(columns[c]) for c in columns)
    )


def _offers(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each block that offers anything. Offers that share a name are numbered."""
    name = pl.concat_str("agent", pl.coalesce("meter", "node"), "side", separator="/")
    blocks = [f"{part}_{k}" for k in BLOCKS for part in ("price", "mw")]
    offering = rows.filter(pl.any_horizontal(pl.col(f"mw_{k}") > 0 for k in BLOCKS))
    count = pl.int_range(1, pl.len() + 1).over("period", "offer")
    named = (
        offering.sort("node", *blocks)
        .with_columns(offer=name)
        .with_columns(
            offer=pl.when(count > 1).then(pl.format("{}#{}", "offer", count)).otherwise("offer"),
            side=pl.col("side").replace({"i": "injection", "r": "withdrawal"}),
            contract=None,
        )
    )
    by_block = (named.with_columns(block=k, mw=f"mw_{k}", price=f"price_{k}") for k in BLOCKS)
    return pl.concat(frame.drop(blocks).filter(pl.col("mw") > 0) for frame in by_block)


def _nodes_of_meters(*sheets: pl.DataFrame) -> Nodes:
    seen = pl.concat(rows.select("agent", "meter", "node") for rows in sheets).drop_nulls().unique()
    certain = seen.filter(pl.len().over("agent", "meter") == 1)
    return {(agent, meter): node for agent, meter, node in certain.iter_rows()}


def _prices(tables: list[Table]) -> pl.DataFrame:
    """Several workbooks may price one node, but must agree."""
    rows = pl.concat(t.frame.with_columns(source=pl.lit(t.source)) for t in tables)
    distinct = rows.drop_nulls("price").unique(["period", "node", "price"], maintain_order=True)
    first = pl.col("price", "source").first().over("period", "node").name.prefix("first_")
    clashes = distinct.with_columns(first).filter(pl.col("price") != pl.col("first_price"))
    refuse(
        Fault(
            f"row {row[ROW]}: node {row['node']} has the price {row['price']} in period "
            f"{row['period']}, but {row['first_price']} in {row['first_source']}. Import only one "
            "version of a day's publication.",
            row["source"],
        )
        for row in clashes.head(FAULTS_OF_A_KIND).to_dicts()
    )
    return distinct.sort("period", "node")
