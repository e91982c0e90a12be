"""Turns EOR's publications and network files into a folder of case tables."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl
from attrs import Factory, define, frozen

from merrules.grid.files import READERS
from merrules.importing.eor import remarks
from merrules.importing.eor.day import read_day
from merrules.importing.eor.publication import COUNTRIES, SUFFIXES, Book, books
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import LANGUAGES, Notice, Text, tr
from merrules.studies.choose import Paths, as_date, listed
from merrules.tables.convert import convert
from merrules.tables.folder import replacing
from merrules.tables.schema import table_schema
from merrules.tables.sources import find_tables
from merrules.tables.write import append_csv

_ROWS = tr("rows")
_TO_SUPPLY = tr("You must still supply:")
_NOTES = tr("Bear in mind:")


@frozen
class Imported:
    """The files written, with their rows; what the case still lacks; and what was assumed."""

    folder: Path
    rows: Mapping[str, int]
    to_supply: tuple[Text, ...]
    notes: tuple[Text, ...]

    def describe(self, lang: str = "en") -> str:
        lines = [tr("Written in {folder}:", folder=self.folder.name).say(lang)]
        lines += [f"  {name}: {count:,} {_ROWS.say(lang)}" for name, count in self.rows.items()]
        for title, items in ((_TO_SUPPLY, self.to_supply), (_NOTES, self.notes)):
            if items:
                lines += [title.say(lang), *(f"  - {item.say(lang)}" for item in items)]
        return "\n".join(lines)


def import_files(files: Paths, out: str | Path, *, day: date | str | None = None) -> Imported:
    """Write EOR's daily publications, and a network file if one is given, as tables in `out`.

    A file is a .zip or an .xlsx of EOR's, a .raw or a .m; a folder stands for those in it. `day`
    is for a publication whose name has no date.
    """
    paths = [found for path in listed(files) for found in _files_at(Path(path))]
    networks = [path for path in paths if path.suffix.lower() in READERS]
    if not paths or len(networks) > 1:
        raise InputError("Give EOR's publications, one network file, or both.")
    days = _by_day([path for path in paths if path not in networks], as_date(day) if day else None)
    with replacing(Path(out)) as draft:
        work = _Import(draft)
        for network in networks:
            work.add_network(network)
        for each, parts in sorted(days.items()):
            work.add_day(each, [b for p in parts for b in books(p) if (b.day or each) == each])
        imported = work.result(Path(out).resolve())
        text = "\n\n".join(imported.describe(lang) for lang in LANGUAGES)
        (draft / "README.txt").write_text(f"{text}\n", "utf-8")
    return imported


def _files_at(path: Path) -> list[Path]:
    kinds = (*SUFFIXES, *READERS)
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith(("~$", ".")))
        return [file for file in files if file.suffix.lower() in kinds]
    if not path.exists():
        raise InputError(Fault("does not exist.", str(path)))
    if path.suffix.lower() not in kinds:
        raise InputError(Fault(f"cannot be imported. Give a {', '.join(kinds)}.", str(path)))
    return [path]


def _by_day(paths: Sequence[Path], given: date | None) -> dict[date, list[Path]]:
    """The files that hold each day. They are opened again later, a day at a time."""
    days: dict[date, list[Path]] = {}
    for path in paths:
        found = books(path)
        if not found:
            raise InputError(Fault("holds no .xlsx, so it is not EOR's publication.", str(path)))
        refuse(fault for book in found for fault in _date_faults(book, given))
        for day in filter(None, {book.day or given for book in found}):
            days.setdefault(day, []).append(path)
    return days


def _date_faults(book: Book, given: date | None) -> Iterator[Fault]:
    if not (book.day or given):
        message = "has no date in its name, as PUB004-PRE-20250415 has. Give it with --date."
        yield Fault(message, book.label)
    elif book.day and given and book.day != given:
        yield Fault(f"is of {book.day} by its name, not of {given}. Leave out --date.", book.label)


@define
class _Import:
    folder: Path
    rows: Counter[str] = Factory(Counter)
    counts: Counter[str] = Factory(Counter)
    to_supply: list[Text] = Factory(list)
    notes: list[Text] = Factory(list)
    nodes_used: set[str] = Factory(set)
    network: set[str] | None = None

    def write(self, name: str, frame: pl.DataFrame) -> None:
        (self.folder / name).parent.mkdir(exist_ok=True)
        append_csv(frame, self.folder / name)
        self.rows[name] += len(frame)

    def add_network(self, path: Path) -> None:
        schemas = {name: table_schema(name) for name in ("nodes", "branches")}
        notices: list[Notice] = []
        for name, source in find_tables([path], schemas, READERS, notices).items():
            (table,) = convert(source.read, schemas[name], source.label, notices)
            self.write(f"{name}.csv", table.frame.select(c for c in table.headings))
            if name == "nodes":
                self.network = set(table.frame["node"])
        self.to_supply.append(remarks.OWNERS)
        self.notes += [notice.message for notice in notices]

    def add_day(self, day: date, found: Sequence[Book]) -> None:
        countries = Counter(book.country for book in found if book.country)
        _refuse_versions(found)
        read = read_day(day, found)
        for name, frame in read.tables.items():
            self.write(f"{name}.csv", frame)
            if name != "published_prices":
                self.nodes_used.update(*frame.select(pl.col("^.*node$").unique().implode()).row(0))
        for name, frame in read.pending.items():
            if len(frame):
                self.write(f"{remarks.PENDING}/{name}.csv", frame)
        self.counts += read.counts
        if absent := [country for country in COUNTRIES.values() if country not in countries]:
            self.to_supply += [remarks.countries(day, absent)] if countries else [remarks.REGION]
        self.notes += [remarks.no_sheet(sheet) for sheet in read.missing]

    def result(self, folder: Path) -> Imported:
        to_supply, notes = self.to_supply, self.notes
        if "offers.csv" in self.rows:
            needs = remarks.to_supply(self.rows, self.nodes_used, self.network)
            to_supply, notes = [*needs, *to_supply], [*notes, *remarks.notes(self.counts)]
        return Imported(folder, dict(self.rows), tuple(dict.fromkeys(to_supply)), tuple(notes))


def _refuse_versions(found: Sequence[Book]) -> None:
    """Two versions of one country's day would have their offers added together."""
    firsts: dict[str, Book] = {}
    for book in found:
        first = firsts.setdefault(book.country, book) if book.country else book
        if first.content != book.content:
            message = f"is of the same day and country as {first.label}. Import only one of them."
            raise InputError(Fault(message, book.label))
