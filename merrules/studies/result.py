"""The tables of a run."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import polars as pl
from attrs import field, frozen

from merrules.procedures.procedure import Procedure
from merrules.tables.write import read_back


@frozen(eq=False)
class Result(Mapping[str, pl.DataFrame]):
    """A run's tables by name, as polars data frames. `folder` is where they were written."""

    _procedure: Procedure = field(repr=False)
    _tables: Mapping[str, pl.DataFrame | None] = field(repr=lambda tables: repr(list(tables)))
    folder: Path | None = None

    def __getitem__(self, name: str) -> pl.DataFrame:
        if (frame := self._tables[name]) is not None:
            return frame
        # The long tables of a written run are read back only if they are wanted.
        assert self.folder is not None
        return read_back(self.folder, next(s for s in self._procedure.results if s.name == name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)
