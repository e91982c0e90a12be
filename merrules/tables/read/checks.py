"""Checks across rows and across tables: keys, references and ids."""

import re
from collections.abc import Iterable, Iterator, Mapping

import polars as pl
from attrs import evolve

from merrules.kernel.errors import Fault, suggest
from merrules.kernel.text import Notice, joined, tr
from merrules.tables.earlier_readers import mended
from merrules.tables.names import fold
from merrules.tables.table import FAULTS_OF_A_KIND, ROW, Table, brief

# Between digits a mark tells ids apart: 1.1 is not 11.
_PUNCTUATION = re.compile(r"(?<![0-9])[\W_]+|[\W_]+(?![0-9])")


def row_faults(table: Table) -> Iterator[Fault]:
    frame, key = table.frame, (*table.schema.key, *filter(table.has, table.schema.key_if_given))
    if table.schema.one_row and table.given and len(frame) != 1:
        yield Fault(
            tr("has {count} rows. It must have exactly one.", count=len(frame)), table.source
        )
    if key and frame.select(key).hash_rows().n_unique() < len(frame):
        first = pl.col(ROW).min().over(key).alias("_first")
        given = (table.schema.columns[name] for name in key if table.has(name))
        cells = joined(column.called + f" '{{{column.name}}}'" for column in given)
        yield from evolve(table, frame=frame.with_columns(first)).faults(
            pl.col(ROW) != pl.col("_first"),
            key[0],
            tr(
                "{cells} is a duplicate of row {{_first}}. Keep one, or tell them apart.",
                cells=cells,
            ),
        )


def reference_faults(table: Table, tables: Mapping[str, Table]) -> Iterator[Fault]:
    for name, column in table.schema.columns.items():
        if not (column.refers and table.has(name) and column.refers[0] in tables):
            continue
        target, target_column = tables[column.refers[0]], column.refers[1]
        if not (target.given and target.has(target_column)):
            continue
        known = target.frame[target_column].drop_nulls()
        if column.or_refers and column.or_refers[0] in tables:
            known = pl.concat([known, tables[column.or_refers[0]].frame[column.or_refers[1]]])
        unknown = table.frame.filter(~pl.col(name).is_in(known.implode()))
        shown = unknown.unique(name, keep="first", maintain_order=True).head(FAULTS_OF_A_KIND)
        for value, row in shown.select(name, ROW).iter_rows():
            message = tr("'{value}' is not in {name}. {hint}").filled(
                value=brief(value), name=target.schema.called, hint=suggest(value, known)
            )
            yield table.fault(row, name, message)


@mended
def stray_marks(areas: Mapping[str, Fault]) -> Iterator[Fault]:
    """Refuse areas that differ only in punctuation: `HN.` beside `HN` would be settled apart."""
    plainest: dict[str, str] = {}
    for area in sorted(areas, key=lambda name: (len(name), name)):
        plain = plainest.setdefault(_PUNCTUATION.sub("", fold(area)) or area, area)
        if _squeezed(plain) != _squeezed(area):
            message = tr(
                "'{area}' differs from the area '{plain}' only in punctuation. Spell them alike, "
                "or give them names that are less alike."
            ).filled(area=brief(area), plain=brief(plain))
            yield evolve(areas[area], message=areas[area].text + message)


def _squeezed(name: str) -> str:
    return "".join(fold(name).split())


def similar_ids(ids: Iterable[str]) -> Iterator[Notice]:
    """Warn of ids that differ only in capitals, accents, spaces or punctuation."""
    alike: dict[str, list[str]] = {}
    for name in sorted(ids):
        bare = _PUNCTUATION.sub("", _squeezed(name))
        alike.setdefault(bare or name, []).append(f"'{brief(name)}'")
    for shown in (", ".join(names) for names in alike.values() if len(names) > 1):
        message = tr("{shown} were taken as different. If they are one, spell them alike.")
        yield Notice("similar_ids", shown, message.filled(shown=shown))
