"""Caches small tables, which a study's sides, its report and the next study all read."""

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
TableCache = dict[object, Any]
_cache: ContextVar[TableCache | None] = ContextVar("cache", default=None)


@contextmanager
def caching_tables(cache: TableCache) -> Iterator[None]:
    """Cache parsed tables inside this block. Nested blocks share the outer cache."""
    outer = _cache.get()
    token = _cache.set(cache if outer is None else outer)
    try:
        yield
    finally:
        _cache.reset(token)


def is_cached(file: Path) -> bool:
    return _cache.get() is not None and file.is_file() and file.stat().st_size <= _SMALL_BYTES


def cached(file: Path, how: object, read: Callable[[], T]) -> T:
    """Cache what `read` gives, by the file's name and bytes, whichever folder it is in.

    `how` must hold all else on which the answer depends.
    """
    if (cache := _cache.get()) is None or not is_cached(file):
        return read()
    key = file.name, hashlib.sha256(file.read_bytes()).digest(), how
    found: T | None = cache.pop(key, None)
    cache[key] = found = read() if found is None else found
    for stalest in list(cache)[:-_MOST]:
        cache.pop(stalest, None)
    return found


def converted(source: Source, schema: TableSchema, notices: list[Notice]) -> Iterable[Table]:
    """As `convert`. A table that was stored already checked is taken as it is."""
    if source.checked:
        return source.checked.read(schema)
    if not is_cached(source.file):
        return convert(source.read, schema, source.label, notices)

    def read() -> tuple[list[Table], list[Notice]]:
        said: list[Notice] = []
        return list(convert(source.read, schema, source.label, said)), said

    how = source.label.removeprefix(str(source.file)), schema, undone()
    tables, said = cached(source.file, how, read)
    notices += said
    return [evolve(table, source=source.label) for table in tables]
