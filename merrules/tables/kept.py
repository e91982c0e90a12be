"""Converts a small file once, though a study's sides, its report and the next study all read it."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from attrs import evolve

from merrules.kernel.first_release import as_first_release
from merrules.kernel.text import Notice
from merrules.tables.convert import convert
from merrules.tables.schema import TableSchema
from merrules.tables.sources import Source
from merrules.tables.table import Table

_SMALL_BYTES = 1_000_000
_MOST = 64

Kept = dict[object, tuple[list[Table], list[Notice]]]
_kept: ContextVar[Kept | None] = ContextVar("kept", default=None)


@contextmanager
def keeping_tables(kept: Kept) -> Iterator[None]:
    """Of nested blocks, the outermost keeps them."""
    outer = _kept.get()
    token = _kept.set(kept if outer is None else outer)
    try:
        yield
    finally:
        _kept.reset(token)


def converted(source: Source, schema: TableSchema, notices: list[Notice]) -> Iterable[Table]:
    """As `convert`. A file is known by its name and bytes, in whichever folder it lies."""
    kept, file = _kept.get(), source.file
    if kept is None or file.stat().st_size > _SMALL_BYTES:
        return convert(source.read, schema, source.label, notices)
    place = file.name, source.label.removeprefix(str(file))
    key = hashlib.sha256(file.read_bytes()).digest(), place, schema, as_first_release()
    if not (found := kept.get(key)):
        said: list[Notice] = []
        found = list(convert(source.read, schema, source.label, said)), said
        if len(kept) >= _MOST:
            kept.clear()
        kept[key] = found
    tables, said = found
    notices += said
    return [evolve(table, source=source.label) for table in tables]
