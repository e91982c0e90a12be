"""The pieces of a file that can each be a table: a text file, a sheet, or a network's table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, tr
from merrules.tables.formats import csvfile, jsonfile
from merrules.tables.formats.cells import Cells, Row, of_frame
from merrules.tables.schema import TableSchema

NetworkReader = Callable[[Path], tuple[Mapping[str, pl.DataFrame], list[Notice]]]

WORKBOOKS = (".xlsx", ".xlsm")
TEXT_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), csvfile.read_csv),
    ".json": jsonfile.read_json,
}
OTHER_SHEETS = (".xls", ".xlsb", ".ods", ".prn", ".xml", ".dif", ".slk", ".dbf", ".htm")


@frozen(eq=False)
class Piece:
    """One piece of a file. `sheet` is blank in a text file, and a table's name in a network file.

    `head` gives the first rows, among which the header should be. A piece `is_left_empty` if it is
    a template's sheet with nothing under its header.
    """

    file: Path
    sheet: str
    label: str
    read: Callable[[TableSchema], Iterable[Cells]]
    head: Callable[[], Sequence[Row]] = list
    is_empty: Callable[[], bool] = lambda: False
    is_left_empty: Callable[[], bool] = lambda: False

    @property
    def shown(self) -> str:
        """Its name without its folder, for a notice."""
        return f"{self.file.name} ({self.sheet})" if self.sheet else self.file.name


def pieces_of(
    file: Path, network_readers: Mapping[str, NetworkReader], notices: list[Notice]
) -> list[Piece]:
    suffix = file.suffix.lower()
    if suffix in network_readers:
        frames, said = network_readers[suffix](file)
        notices += said
        return [
            Piece(file, name, f"{file} ({name})", partial(_cells_of, frame))
            for name, frame in frames.items()
        ]
    if suffix in WORKBOOKS:
        return _sheets(file)
    if suffix in TEXT_READERS:
        head = jsonfile.head if suffix == ".json" else csvfile.head
        return [
            Piece(file, "", str(file), partial(TEXT_READERS[suffix], file), partial(head, file))
        ]
    if suffix in OTHER_SHEETS:
        raise InputError(Fault(tr("cannot be read. Save it as .xlsx."), str(file)))
    kinds = ", ".join([*TEXT_READERS, *WORKBOOKS, *network_readers])
    raise InputError(Fault(tr("is not a folder or a file of {kinds}.", kinds=kinds), str(file)))


def _cells_of(frame: pl.DataFrame, _: TableSchema) -> list[Cells]:
    return [of_frame(frame)]


def _sheets(file: Path) -> list[Piece]:
    from merrules.tables.formats.workbook import Workbook  # Only a case with Excel waits for it.

    book = Workbook(file, str(file))
    return [
        Piece(
            file,
            sheet,
            book.where(sheet),
            partial(book.read, sheet),
            partial(book.head, sheet),
            partial(book.is_empty, sheet),
            partial(book.is_left_empty, sheet),
        )
        for sheet in book.tables
    ]


def stem_of(file: Path) -> str:
    """A file's name without extensions. Windows hides them, so `nodes.csv.csv` is common."""
    inner = Path(file.stem)
    return inner.stem if inner.suffix.lower() in (*TEXT_READERS, *WORKBOOKS) else file.stem
