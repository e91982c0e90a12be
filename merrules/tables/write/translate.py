"""A table's names and values as they are written for a reader of either language."""

from typing import Any

import polars as pl

from merrules.kernel.text import tr
from merrules.tables.schema import Column, TableSchema


def name_in(item: Column | TableSchema, lang: str) -> str:
    return item.spanish[0] if lang == "es" and item.spanish else item.name


def choices(column: Column, lang: str) -> dict[Any, str]:
    """How each value of a column with few values is spelled. Other columns have none."""
    if column.type == "boolean":
        return {True: tr("yes").say(lang), False: tr("no").say(lang)}
    return {c: others[0] if lang == "es" and others else c for c, others in column.choices.items()}


def translated(frame: pl.DataFrame, schema: TableSchema, lang: str) -> pl.DataFrame:
    """The frame with its values spelled out. Its columns keep their names."""
    return frame.with_columns(
        pl.col(name).replace_strict(spelled, default=None, return_dtype=pl.String)
        for name in frame.columns
        if (spelled := choices(schema.columns[name], lang))
    )
