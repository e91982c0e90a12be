"""Which file gives each table of a case."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.kernel.errors import Fault, InputError, nearest
from merrules.kernel.text import Notice, Text
from merrules.tables import cells
from merrules.tables.cells import Cells
from merrules.tables.convert import NEARLY
from merrules.tables.schema import TableSchema, table_names

NetworkReader = Callable[[Path], tuple[Mapping[str, pl.DataFrame], list[Notice]]]


@frozen
class Source:
    """Where a table is. `place` counts the case's paths from 0; `label` is for messages."""

    place: int
    file: Path
    label: str
    read: Callable[[], Iterable[Cells]]


def find_tables(
    paths: Sequence[Path],
    schemas: Mapping[str, TableSchema],
    network_readers: Mapping[str, NetworkReader],
    notices: list[Notice],
) -> dict[str, Source]:
    """A table in a later path replaces the same table in an earlier one."""
    found: dict[str, Source] = {}
    for place, path in enumerate(paths):
        if not path.exists():
            raise InputError(Fault("does not exist. Give a case's folder or file.", str(path)))
        here: dict[str, Source] = {}
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            suffix = file.suffix.lower()
            if suffix in network_readers:
                tables = _network_tables(place, file, network_readers[suffix], notices)
            elif suffix == ".csv":
                tables = _csv_table(place, file, schemas, notices)
            elif path.is_dir():
                continue
            else:
                kinds = ", ".join([".csv", *network_readers])
                raise InputError(Fault(f"is not a folder or a file of {kinds}.", str(file)))
            for name, source in tables:
                if name in here:
                    message = f"gives {name}, and so does {here[name].label}. Keep one."
                    raise InputError(Fault(message, source.label))
                here[name] = source
        found |= here
    return {name: source for name, source in found.items() if name in schemas}


def _network_tables(
    place: int, file: Path, reader: NetworkReader, notices: list[Notice]
) -> Iterator[tuple[str, Source]]:
    frames, said = reader(file)
    notices += said
    for name, frame in frames.items():
        yield name, Source(place, file, f"{file} ({name})", partial(list, [cells.of_frame(frame)]))


def _csv_table(
    place: int, file: Path, schemas: Mapping[str, TableSchema], notices: list[Notice]
) -> Iterator[tuple[str, Source]]:
    if file.stem in schemas:
        yield file.stem, Source(place, file, str(file), partial(cells.read_csv, file))
    elif file.stem not in table_names():
        if match := nearest(file.stem, schemas, NEARLY):
            raise InputError(Fault(f"unknown table. Did you mean '{match}'?", str(file)))
        message = Text(
            f"{file.name} is not a known table, and was not read.",
            f"{file.name} no es una tabla conocida y no se leyó.",
        )
        notices.append(Notice("unknown_table", file.name, message))
