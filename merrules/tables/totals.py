"""Rows that stand among a table's data and are not data: totals, and notes at the foot."""

import polars as pl

from merrules.tables.cells import MERGED, Cells
from merrules.tables.table import ROW, Table

TOTAL = r"(?i)^\s*(?:(?:sub-?|grand? |suma )?total(?:es|s)?|sumas?|sumatoria|sum|promedio)\b"
FOOTNOTE = r"(?i)^\s*(?:fuentes?|notas?|sources?|notes?|elaborado por)\s*:"
_NUMERIC = ("number", "integer")


def rows_of_totals(written: Table, cells: Cells) -> list[int]:
    """A row with a label and sums alone. One that could be data is data, whatever its name."""
    columns = [written.schema.columns[name] for name in written.headings]
    worded = [pl.col(c.name) for c in columns if c.type not in _NUMERIC]
    words = pl.sum_horizontal(0, *(word.is_not_null() & (word != MERGED) for word in worded))
    sparse = written.frame.filter(words <= 1) if worded else written.frame.clear()
    if sparse.is_empty():
        return []
    first = pl.coalesce(pl.exclude(ROW).str.strip_chars().replace("", None))
    labels = cells.frame.join(sparse, ROW, "semi").select(ROW, _label=first)
    label, rows = pl.col("_label"), sparse.join(labels, ROW)
    numeric = [pl.col(c.name) for c in columns if c.type in _NUMERIC]
    has_sum = pl.any_horizontal(False, *(cell.str.contains("[0-9]") for cell in numeric))
    is_labelled = (
        label.str.contains(rf"{TOTAL}\W*$")
        | (label.str.contains(TOTAL) & has_sum)
        | label.str.contains(FOOTNOTE)
    )
    only_label = pl.all_horizontal(
        word.is_null() | (word == label) | (word == MERGED) for word in worded
    )
    is_no_data = pl.any_horizontal(
        False,
        *(pl.col(c.name).fill_null(MERGED) == MERGED for c in columns if not c.may_be_blank),
        *(pl.col(c.name) == label for c in columns if c.type != "text"),
    )
    return rows.filter(is_labelled & only_label & is_no_data)[ROW].to_list()
