"""The tables of a run, a trial or a sweep."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from attrs import field, frozen

from merrules.bundles.procedure import Procedure

Tables = dict[str, pl.DataFrame | Callable[[], pl.DataFrame]]


@frozen(eq=False)
class Result(Mapping[str, pl.DataFrame]):
    """Tables by name, as polars data frames. `folder` is where they were written."""

    _procedure: Procedure = field(repr=False)
    _tables: Tables = field(repr=lambda tables: repr(list(tables)))
    folder: Path | None = None
    _rulesets: Sequence[dict[str, Any]] = field(repr=False, default=())

    def __getitem__(self, name: str) -> pl.DataFrame:
        # The long tables of a written run are read back only if they are wanted.
        table = self._tables[name]
        return table if isinstance(table, pl.DataFrame) else table()

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


def procedure_of(result: Result) -> Procedure:
    return result._procedure


def rulesets_of(result: Result) -> Sequence[dict[str, Any]]:
    return result._rulesets
