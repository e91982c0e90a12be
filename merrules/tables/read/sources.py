"""Which file, or which sheet, gives each table of a case."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

from attrs import Factory, define, frozen

from merrules.kernel.errors import Fault, InputError, suggest
from merrules.kernel.text import OR, Notice, joined, tr
from merrules.tables.formats.cells import Cells
from merrules.tables.names import near_miss
from merrules.tables.read import listing
from merrules.tables.read.checked import Checked
from merrules.tables.read.listing import Listing
from merrules.tables.read.pieces import (
    OTHER_SHEETS,
    TEXT_READERS,
    WORKBOOKS,
    NetworkReader,
    Piece,
    pieces_of,
    stem_of,
)
from merrules.tables.read.recognition import is_built_in, is_note, table_named, tables_like
from merrules.tables.schema import TableSchema

UNREAD = ("unknown_table", "table_not_used")
REPLACED = "table_replaced"
BY_COLUMNS = "table_known_by_columns"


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
    sheet: str = ""

    @classmethod
    def of(cls, place: int, piece: Piece, schema: TableSchema) -> "Source":
        return cls(place, piece.file, piece.label, partial(piece.read, schema), sheet=piece.sheet)


@frozen(eq=False)
class _Unnamed:
    """A piece whose name is no table's. `meant` is the table that the name is nearly that of."""

    place: int
    piece: Piece
    meant: str | None


_Found = Iterator[tuple[str, Piece]]


def find_tables(
    paths: Sequence[Path | Listing | Checked],
    schemas: Mapping[str, TableSchema],
    network_readers: Mapping[str, NetworkReader],
    notices: list[Notice],
    required: Collection[str] = (),
) -> dict[str, Source]:
    """A table in a later path replaces the same table in an earlier one.

    A table that no name gives may be known by its columns. A template's sheet that is left empty
    is not given, unless its table is `required` and nothing else gives it.
    """
    found: dict[str, Source] = {}
    left_empty: dict[str, Source] = {}
    unnamed: list[_Unnamed] = []
    for place, path in enumerate(paths):
        if isinstance(path, Checked):
            files = {name: path.folder / entry["input"] for name, entry in path.tables.items()}
            found |= {n: Source(place, file, str(file), list, path) for n, file in files.items()}
            notices += [notice for notice in path.notices if notice not in notices]
            continue
        here: dict[str, Source] = {}
        for name, piece in _Search(
            place, path, schemas, network_readers, notices, unnamed
        ).tables():
            if name not in schemas:
                continue
            source = Source.of(place, piece, schemas[name])
            if piece.is_left_empty():
                left_empty[name] = source
            elif name in here:
                message = tr("gives {name}, and so does {label}. Keep one.").filled(
                    name=schemas[name].called, label=here[name].label
                )
                raise InputError(Fault(message, source.label))
            else:
                here[name] = source
        notices += [_replaced(schemas[n], found[n], here[n]) for n in here if n in found]
        found |= here
    found |= _by_columns(unnamed, found, schemas, notices)
    found |= {n: source for n, source in left_empty.items() if n in required and n not in found}
    return {name: source for name, source in found.items() if name in schemas}


def _replaced(schema: TableSchema, earlier: Source, later: Source) -> Notice:
    """The notice for a replaced table. It numbers the paths, since their names may change."""
    message = tr(
        "The table {name} in path {later} ({later_file}) replaces the whole of that in path "
        "{earlier} ({earlier_file}). Their rows are not joined.",
        name=schema.called,
        later=later.place + 1,
        later_file=later.file.name,
        earlier=earlier.place + 1,
        earlier_file=earlier.file.name,
    )
    return Notice(REPLACED, schema.name, message)


def _by_columns(
    unnamed: Sequence[_Unnamed],
    named: Mapping[str, Source],
    schemas: Mapping[str, TableSchema],
    notices: list[Notice],
) -> dict[str, Source]:
    """The tables that only their columns show. Every piece that is left unread is told of."""
    alike: dict[tuple[int, tuple[str, ...]], list[_Unnamed]] = defaultdict(list)
    for each in unnamed:
        alike[each.place, tuple(tables_like(each.piece, schemas.values()))].append(each)
    found: dict[str, Source] = {}
    for (place, names), group in alike.items():
        if len(names) == len(group) == 1 and names[0] not in named:
            name, piece = names[0], group[0].piece
            source = Source.of(place, piece, schemas[name])
            message = tr("{shown} was read as the table {name}, whose columns it has.")
            message = message.filled(shown=piece.shown, name=schemas[name].called)
            notices.append(Notice(BY_COLUMNS, name, message))
            notices += [_replaced(schemas[name], found[name], source)] if name in found else []
            found[name] = source
            continue
        for each in group:
            if each.meant:
                raise _misspelt(each.meant, each.piece.label)
            notices.append(_unread(each.piece.shown, [schemas[n] for n in names], named))
    return found


def _misspelt(match: str, label: str) -> InputError:
    message = tr("unknown table. Did you mean '{match}'? If not, move or rename it.", match=match)
    return InputError(Fault(message, label))


def _unread(shown: str, like: Sequence[TableSchema], named: Mapping[str, Source]) -> Notice:
    """The notice for a piece that was not read, although it may be `like` some tables."""
    giver = named[like[0].name].file.name if like and like[0].name in named else ""
    message = tr("{shown} is not a known table, and was not read.")
    if len(like) > 1:
        message = tr("{shown} may be {name}, and was not read. Name it after its table.")
    elif giver:
        message = tr(
            "{shown} has the columns of {name}, but was not read, since {file} gives that table "
            "by name. To use it instead, name it {name} and give it last."
        )
    elif like:
        message = tr(
            "{shown} has the columns of {name}, but was not read, since another file or sheet "
            "beside it has them too. Name the right one {name}."
        )
    message = message.filled(shown=shown, name=joined((s.called for s in like), OR), file=giver)
    return Notice("unknown_table", shown, message)


@define
class _Search:
    """The search of one path for the tables in `schemas`. It adds the rest to `unnamed`."""

    place: int
    path: Path | Listing
    schemas: Mapping[str, TableSchema]
    network_readers: Mapping[str, NetworkReader]
    notices: list[Notice]
    unnamed: list[_Unnamed]
    _others: list[str] = Factory(list)

    def tables(self) -> _Found:
        if isinstance(self.path, Listing):
            yield from self._listed(self.path)
        elif _existing(self.path).is_dir():
            for file in sorted(self.path.iterdir()):
                yield from self._in_folder(file)
        elif self.path.suffix.lower() == listing.SUFFIX:
            yield from self._listed(Listing.read(self.path))
        else:
            yield from self._file(self.path)
        if shown := ", ".join(self._others):
            message = tr("These are not tables of this procedure, and were not read: {shown}.")
            self.notices.append(Notice("table_not_used", shown, message.filled(shown=shown)))

    def _listed(self, listed: Listing) -> _Found:
        opened: dict[Path, list[Piece]] = {}
        for given, entry in listed.tables.items():
            if not (name := table_named(given, self.schemas)):
                if is_built_in(given):
                    self._others.append(given)
                elif meant := near_miss(given, self.schemas.values()):
                    raise _misspelt(meant, f"{listed.path} ({given})")
                else:
                    self.notices.append(_unread(given, (), {}))
                continue
            if entry.file not in opened:
                opened[entry.file] = self._pieces(_existing(entry.file))
            yield name, _the_sheet(opened[entry.file], entry.sheet, self.schemas[name])

    def _pieces(self, file: Path) -> list[Piece]:
        return pieces_of(file, self.network_readers, self.notices)

    def _in_folder(self, file: Path) -> _Found:
        # Excel keeps a lock file beside an open workbook, and macOS a hidden twin of any file.
        if file.name.startswith(("~$", ".")) or file.is_dir():
            return
        suffix, is_wanted = file.suffix.lower(), table_named(stem_of(file), self.schemas)
        is_readable = suffix in (*self.network_readers, *WORKBOOKS, *TEXT_READERS)
        if is_readable or (is_wanted and suffix in ("", *OTHER_SHEETS)):
            yield from self._file(file)
        elif is_wanted or suffix in OTHER_SHEETS:
            self.notices.append(_unread(file.name, (), {}))

    def _file(self, file: Path) -> _Found:
        pieces, stem = self._pieces(file), stem_of(file)
        if file.suffix.lower() in self.network_readers:
            yield from ((piece.sheet, piece) for piece in pieces)
        elif file.suffix.lower() in WORKBOOKS:
            yield from self._workbook(file, pieces)
        elif name := table_named(stem, self.schemas):
            yield name, pieces[0]
        elif not self._is_result(file):
            self._pass_over(stem, pieces[0])

    def _workbook(self, file: Path, pieces: Sequence[Piece]) -> _Found:
        names, stem = [table_named(piece.sheet, self.schemas) for piece in pieces], stem_of(file)
        if not any(names):
            # No sheet is named for a table that is wanted, so the file itself may be.
            if name := table_named(stem, self.schemas):
                yield name, _the_sheet(pieces, "", self.schemas[name])
                return
            if not any(is_built_in(piece.sheet) for piece in pieces):
                if is_built_in(stem):
                    self._others.append(file.name)
                    return
                if meant := near_miss(stem, self.schemas.values()):
                    if len(filled := [piece for piece in pieces if not piece.is_empty()]) != 1:
                        raise _misspelt(meant, str(file))
                    self.unnamed.append(_Unnamed(self.place, filled[0], meant))
                    return
        for name, piece in zip(names, pieces, strict=True):
            if name:
                yield name, piece
            elif is_note(piece.sheet) or self._is_result(file):
                continue
            elif is_built_in(piece.sheet) or not piece.is_empty():
                self._pass_over(piece.sheet, piece)

    def _pass_over(self, name: str, piece: Piece) -> None:
        """Set aside a piece that is not named after a table of this procedure."""
        if is_built_in(name):
            self._others.append(piece.shown)
        elif not is_note(name):
            meant = near_miss(name, self.schemas.values())
            self.unnamed.append(_Unnamed(self.place, piece, meant))

    def _is_result(self, file: Path) -> bool:
        return file.name in self._results

    @cached_property
    def _results(self) -> set[str]:
        """The files that merrules itself wrote in a folder. Those that go unread need no notice."""
        assert isinstance(self.path, Path)
        record = (self.path if self.path.is_dir() else self.path.parent) / "run.json"
        try:
            return {record.name, *json.loads(record.read_bytes())["files"]}
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return set()


def _existing(path: Path) -> Path:
    if not path.exists():
        raise InputError(Fault(tr("does not exist. Give a case's folder or file."), str(path)))
    return path


def _the_sheet(pieces: Sequence[Piece], sheet: str, schema: TableSchema) -> Piece:
    """The piece called `sheet`. With none asked for, the table's own, or the only one."""
    by_sheet, file = {piece.sheet: piece for piece in pieces}, str(pieces[0].file)
    own = (name for name in by_sheet if table_named(name, {schema.name: schema}))
    if piece := by_sheet.get(sheet or next(own, "")):
        return piece
    if sheet:
        hint = suggest(sheet, filter(None, by_sheet))
        raise InputError(Fault(tr("has no sheet '{name}'. {hint}", name=sheet, hint=hint), file))
    filled = [piece for piece in pieces if not piece.is_empty()] or pieces[:1]
    if len(filled) > 1:
        message = tr("has the sheets {filled}. Name one of them {name}.").filled(
            filled=", ".join(piece.sheet for piece in filled), name=schema.called
        )
        raise InputError(Fault(message, file))
    return filled[0]
