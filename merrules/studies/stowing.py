"""A day's large open tables wait on disk, so that memory grows with neither days nor sides."""

import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import IO

import polars as pl
from attrs import frozen

# A table no larger than this is not worth a trip to the disk.
FEW_BYTES = 16_000


@frozen(eq=False)
class Stowed:
    """A table on disk. `read` gives it as `packed` does."""

    read: Callable[[], bytes]

    @classmethod
    def within(cls, file: Path, start: int, size: int) -> "Stowed":
        def read() -> bytes:
            with file.open("rb") as opened:
                return _stretch(opened, start, size)

        return cls(read)


Waiting = pl.DataFrame | Stowed


def packed(table: Waiting) -> bytes:
    if isinstance(table, Stowed):
        return table.read()
    return table.write_ipc(None, compression="lz4").getvalue()


def unpacked(table: Waiting) -> pl.DataFrame:
    return pl.read_ipc(table.read()) if isinstance(table, Stowed) else table


class Shelf:
    """A temporary file of tables. It lasts as long as any of them is wanted."""

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile(prefix="merrules-")  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def stow(self, frame: pl.DataFrame) -> Stowed:
        start = self._file.seek(0, 2)
        return Stowed(partial(self._read, start, self._file.write(packed(frame))))

    def _read(self, start: int, size: int) -> bytes:
        return _stretch(self._file, start, size)


def _stretch(file: IO[bytes], start: int, size: int) -> bytes:
    file.seek(start)
    return file.read(size)
