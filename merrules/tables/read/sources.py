"""Which file, or which sheet, gives each table of a case."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from pathlib import Path

import polars as pl
from attrs import Factory, define, frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Notice, tr
from merrules.tables.formats.cells import Cells, of_frame
from merrules.tables.formats.csvfile import read_csv
from merrules.tables.formats.jsonfile import read_json
from merrules.tables.names import key, near_miss, spellings
from merrules.tables.read.checked import Checked
from merrules.tables.schema import TableSchema, table_names, table_schema

NetworkReader = Callable[[Path], tuple[Mapping[str, pl.DataFrame], list[Notice]]]

GUIDE = tr("guide")
UNREAD = ("unknown_table", "table_not_used")
REPLACED = "table_replaced"
WORKBOOKS = (".xlsx", ".xlsm")
TEXT_READERS = {".csv": read_csv, ".tsv": read_csv, ".txt": read_csv, ".json": read_json}
_UNREAD_SHEETS = (".xls", ".xlsb", ".ods", ".prn", ".xml", ".dif", ".slk", ".dbf", ".htm")
_NOTES = {key(name) for name in (GUIDE.en, GUIDE.es, "readme", "léame", "léeme")}


@frozen
class Source:
    """Where a table is. `place` counts the case's paths from 0; `label` is for messages.

    With `checked`, the table is taken from there, and `file` is not read.
    """

    place: int
    file: Path
    label: str
    read: Callable[[], Iterable[Cells]]
    checked: Checked | None = None


_Found = Iterator[tuple[str, Source]]


def find_tables(
    paths: Sequence[Path | Checked],
    schemas: Mapping[str, TableSchema],
    network_readers: Mapping[str, NetworkReader],
    notices: list[Notice],
) -> dict[str, Source]:
    """A table in a later path replaces the same table in an earlier one."""
    found: dict[str, Source] = {}
    for place, path in enumerate(paths):
        if isinstance(path, Checked):
            files = {name: path.folder / entry["input"] for name, entry in path.tables.items()}
            found |= {n: Source(place, file, str(file), list, path) for n, file in files.items()}
            notices += [notice for notice in path.notices if notice not in notices]
            continue
        if not path.exists():
            raise InputError(Fault(tr("does not exist. Give a case's folder or file."), str(path)))
        here: dict[str, Source] = {}
        for name, source in _Search(place, path, schemas, network_readers, notices).tables():
            if name in here:
                message = tr("gives {name}, and so does {label}. Keep one.").filled(
                    name=name, label=here[name].label
                )
                raise InputError(Fault(message, source.label))
            here[name] = source
        notices += [_replaced(n, found[n], here[n]) for n in here if n in found and n in schemas]
        found |= here
    return {name: source for name, source in found.items() if name in schemas}


def _replaced(name: str, earlier: Source, later: Source) -> Notice:
    """The notice for a replaced table. It numbers the paths, since their names may change."""
    message = tr(
        "The table {name} in path {later} ({later_file}) replaces the whole of that in path "
        "{earlier} ({earlier_file}). Their rows are not joined.",
        name=name,
        later=later.place + 1,
        later_file=later.file.name,
        earlier=earlier.place + 1,
        earlier_file=earlier.file.name,
    )
    return Notice(REPLACED, name, message)


@define
class _Search:
    """The search of one path for the tables in `schemas`."""

    place: int
    path: Path
    schemas: Mapping[str, TableSchema]
    network_readers: Mapping[str, NetworkReader]
    notices: list[Notice]
    _others: list[str] = Factory(list)

    def tables(self) -> _Found:
        in_folder = self.path.is_dir()
        for file in sorted(self.path.iterdir()) if in_folder else [self.path]:
            suffix = file.suffix.lower()
            # Excel keeps a lock file beside an open workbook, and macOS a hidden twin of any file.
            if in_folder and (file.name.startswith(("~$", ".")) or file.is_dir()):
                continue
            if suffix in self.network_readers:
                yield from self._network(file)
            elif suffix in WORKBOOKS:
                yield from self._workbook(file)
            elif suffix in TEXT_READERS:
                yield from self._text(file)
            elif not in_folder or self._wanted(_stem(file)):
                if suffix in _UNREAD_SHEETS:
                    raise InputError(Fault(tr("cannot be read. Save it as .xlsx."), str(file)))
                if not in_folder or not suffix:
                    kinds = ", ".join([*TEXT_READERS, *WORKBOOKS, *self.network_readers])
                    raise InputError(
                        Fault(tr("is not a folder or a file of {kinds}.", kinds=kinds), str(file))
                    )
                self._unknown(file.name)
            elif suffix in _UNREAD_SHEETS:
                self._unknown(file.name)
        if shown := ", ".join(self._others):
            message = tr("These are not tables of this procedure, and were not read: {shown}.")
            self.notices.append(Notice("table_not_used", shown, message.filled(shown=shown)))

    def _network(self, file: Path) -> _Found:
        frames, said = self.network_readers[file.suffix.lower()](file)
        self.notices += said
        for name, frame in frames.items():
            label = f"{file} ({name})"
            yield name, Source(self.place, file, label, partial(list, [of_frame(frame)]))

    def _text(self, file: Path) -> _Found:
        suffix = file.suffix.lower()
        if name := self._wanted(_stem(file)):
            read = partial(TEXT_READERS[suffix], file, self.schemas[name])
            yield name, Source(self.place, file, str(file), read)
        elif not self._is_result(file):
            self._pass_over(_stem(file), str(file), file.name)

    def _workbook(self, file: Path) -> _Found:
        from merrules.tables.formats.workbook import (
            Workbook,  # Only a case with Excel waits for it.
        )

        book, stem = Workbook(file, str(file)), _stem(file)
        sheets = {sheet: self._wanted(sheet) for sheet in book.tables}
        if not any(sheets.values()):
            # No sheet is named for a table that is wanted, so the file itself may be.
            if name := self._wanted(stem):
                filled = [s for s in sheets if not book.is_empty(s)] or [*sheets][:1]
                if len(filled) > 1:
                    message = tr("has the sheets {filled}. Name one of them {name}.").filled(
                        filled=", ".join(filled), name=name
                    )
                    raise InputError(Fault(message, str(file)))
                sheets = {filled[0]: name}
            elif not any(map(self._is_known, sheets)) and (
                self._is_known(stem) or near_miss(stem, self.schemas.values())
            ):
                self._pass_over(stem, str(file), file.name)
                return
        for sheet, name in sheets.items():
            if name:
                read = partial(book.read, sheet, self.schemas[name])
                yield name, Source(self.place, file, book.where(sheet), read)
            elif key(sheet) in _NOTES or self._is_result(file):
                continue
            elif self._is_known(sheet) or not book.is_empty(sheet):
                self._pass_over(sheet, book.where(sheet), f"{file.name} ({sheet})")

    def _wanted(self, name: str) -> str | None:
        """The table that `name` spells, if the procedure takes it."""
        if name in self.schemas:
            return name
        return None if name in table_names() else spellings(self.schemas.values()).get(key(name))

    def _is_known(self, name: str) -> bool:
        if name in table_names() or self._wanted(name):
            return True
        return key(name) in _built_in_spellings()

    def _pass_over(self, name: str, label: str, shown: str) -> None:
        """Give a notice for a table that is left unread."""
        if key(name) in _NOTES:
            return
        if self._is_known(name):
            self._others.append(shown)
        elif match := near_miss(name, self.schemas.values()):
            message = tr(
                "unknown table. Did you mean '{match}'? If not, move or rename it.", match=match
            )
            raise InputError(Fault(message, label))
        else:
            self._unknown(shown)

    def _unknown(self, shown: str) -> None:
        message = tr("{shown} is not a known table, and was not read.", shown=shown)
        self.notices.append(Notice("unknown_table", shown, message))

    def _is_result(self, file: Path) -> bool:
        return file.name in self._results

    @cached_property
    def _results(self) -> set[str]:
        """The files that merrules itself wrote in a folder. Those that go unread need no notice."""
        record = (self.path if self.path.is_dir() else self.path.parent) / "run.json"
        try:
            return {record.name, *json.loads(record.read_bytes())["files"]}
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return set()


@cache
def _built_in_spellings() -> Mapping[str, str]:
    return spellings([table_schema(table) for table in table_names()])


def _stem(file: Path) -> str:
    """A file's name without extensions. Windows hides them, so `nodes.csv.csv` is common."""
    inner = Path(file.stem)
    return inner.stem if inner.suffix.lower() in (*TEXT_READERS, *WORKBOOKS) else file.stem
