"""Reads a small file once, though a study's sides, its report and the next study all read it."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from attrs import evolve

from merrules.kernel.text import Notice
from merrules.tables.earlier_readers import undone
from merrules.tables.read.convert import convert
from merrules.tables.read.sources import Source
from merrules.tables.schema import TableSchema
from merrules.tables.table import Table

_SMALL_BYTES = 1_000_000
_MOST = 128

T = TypeVar("T")
Kept = dict[object, Any]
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


def is_kept(file: Path) -> bool:
    return _kept.get() is not None and file.is_file() and file.stat().st_size <= _SMALL_BYTES


def remembered(file: Path, how: object, read: Callable[[], T]) -> T:
    """What `read` gives. A file is known by its name and bytes, in whichever folder it lies.

    `how` must hold all else on which the answer depends.
    """
    if (kept := _kept.get()) is None or not is_kept(file):
        return read()
    key = file.name, hashlib.sha256(file.read_bytes()).digest(), how
    found: T | None = kept.pop(key, None)
    kept[key] = found = read() if found is None else found
    for stalest in list(kept)[:-_MOST]:
        kept.pop(stalest, None)
    return found


def converted(source: Source, schema: TableSchema, notices: list[Notice]) -> Iterable[Table]:
    """As `convert`. A table that was stored already checked is taken as it is."""
    if source.checked:
        return source.checked.read(schema)
    if not is_kept(source.file):
        return convert(source.read, schema, source.label, notices)

    def read() -> tuple[list[Table], list[Notice]]:
        said: list[Notice] = []
        return list(convert(source.read, schema, source.label, said)), said

    how = source.label.removeprefix(str(source.file)), schema, undone()
    tables, said = remembered(source.file, how, read)
    notices += said
    return [evolve(table, source=source.label) for table in tables]
