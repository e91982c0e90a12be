"""Turns EOR's publications, contract declarations and network files into case tables."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl
from attrs import Factory, define, frozen

from merrules.bundles.choose import Paths, as_date, listed
from merrules.bundles.parties import COUNTRIES
from merrules.grid.files.readers import READERS
from merrules.importing.eor import remarks
from merrules.importing.eor.day import read_day
from merrules.importing.eor.declaration import Declaration, is_declaration, read_declaration
from merrules.importing.eor.meters import read_meters
from merrules.importing.eor.publication import SUFFIXES, Book, books
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import LANGUAGES, Notice, Text, tr
from merrules.tables.read.convert import convert
from merrules.tables.read.sources import find_tables
from merrules.tables.schema import table_schema
from merrules.tables.write.folder import replacing
from merrules.tables.write.writer import append_csv

_ROWS = tr("rows")
_TO_SUPPLY = tr("You must still supply:")
_NOTES = tr("Bear in mind:")


@frozen
class Imported:
    """The files written, with their rows; what the case still lacks; and what was assumed.

    `gaps` are those of `to_supply` that tell of files that were not among those given.
    """

    folder: Path
    rows: Mapping[str, int]
    to_supply: tuple[Text, ...]
    notes: tuple[Text, ...]
    gaps: tuple[Text, ...] = ()
    unknown_meters: frozenset[str] = frozenset()

    def describe(self, lang: str = "en") -> str:
        lines = [tr("Written in {folder}:", folder=self.folder.name).say(lang)]
        lines += [f"  {name}: {count:,} {_ROWS.say(lang)}" for name, count in self.rows.items()]
        for title, items in ((_TO_SUPPLY, self.to_supply), (_NOTES, self.notes)):
            if items:
                lines += [title.say(lang), *(f"  - {item.say(lang)}" for item in items)]
        return "\n".join(lines)


def import_files(
    files: Paths,
    out: str | Path,
    *,
    day: date | str | None = None,
    meters: str | Path | None = None,
) -> Imported:
    """Write EOR's files, and a network file if one is given, as tables in `out`.

    A file is a publication, a contract declaration, a zip of those, a .raw or a .m; a folder stands
    for those in it. `day` is for a file that has no date. `meters` is a table of meter and node.
    """
    paths = [found for path in listed(files) for found in _files_at(Path(path))]
    paths = [path for path in paths if not meters or path.resolve() != Path(meters).resolve()]
    networks = [path for path in paths if path.suffix.lower() in READERS]
    if not paths or len(networks) > 1:
        raise InputError(tr("Give EOR's publications or declarations, one network file, or both."))
    notices: list[Notice] = []
    nodes = read_meters(Path(meters), notices) if meters else {}
    days = _by_day([path for path in paths if path not in networks], as_date(day) if day else None)
    with replacing(Path(out)) as draft:
        work = _Import(draft, nodes, notes=[notice.message for notice in notices])
        for network in networks:
            work.add_network(network)
        for each, sources in sorted(days.items()):
            work.add_day(each, sources.books(each), sources.declarations)
        imported = work.result(Path(out).resolve())
        text = "\n\n".join(imported.describe(lang) for lang in LANGUAGES)
        (draft / "README.txt").write_text(f"{text}\n", "utf-8")
    return imported


def _files_at(path: Path) -> list[Path]:
    kinds = (*SUFFIXES, *READERS)
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith(("~$", ".")))
        known = (file for file in files if file.suffix.lower() in kinds)
        return [file for file in known if file.suffix.lower() != ".xml" or _books(file)]
    if not path.exists():
        raise InputError(Fault(tr("does not exist."), str(path)))
    if path.suffix.lower() not in kinds:
        raise InputError(
            Fault(tr("cannot be imported. Give a {kinds}.", kinds=", ".join(kinds)), str(path))
        )
    return [path]


def _books(path: Path) -> list[Book]:
    """The workbooks and declarations among some files. Unrelated XML files are skipped."""
    return [book for book in books(path) if not book.is_xml or is_declaration(book)]


@define
class _Sources:
    """One day's files. Publications are large, so they are opened again when the day comes."""

    publications: dict[Path, None] = Factory(dict)
    declarations: list[Declaration] = Factory(list)

    def books(self, day: date) -> list[Book]:
        found = (book for path in self.publications for book in _books(path))
        return [book for book in found if (book.day or day) == day and not is_declaration(book)]


def _by_day(paths: Sequence[Path], given: date | None) -> dict[date, _Sources]:
    days: dict[date, _Sources] = defaultdict(_Sources)
    for path in paths:
        if not (found := _books(path)):
            message = tr(
                "holds no .xlsx or DeclaracionDeContratos, so it is neither EOR's publication nor "
                "a contract declaration."
            )
            raise InputError(Fault(message, str(path)))
        for book in found:
            if is_declaration(book):
                declaration = read_declaration(book, given)
                days[declaration.day].declarations.append(declaration)
            else:
                days[_day_of(book, given)].publications[path] = None
    return days


def _day_of(book: Book, given: date | None) -> date:
    if not (day := book.day or given):
        message = tr(
            "has no date in its name, as PUB004-PRE-20250415 has. Give it with --date. A table of "
            "meters goes in --meters."
        )
        raise InputError(Fault(message, book.label))
    if given and day != given:
        message = tr(
            "is of {day} by its name, not of {given}. Leave out --date.", day=day, given=given
        )
        raise InputError(Fault(message, book.label))
    return day


@define
class _Import:
    folder: Path
    meters: Mapping[str, str]
    rows: Counter[str] = Factory(Counter)
    counts: Counter[str] = Factory(Counter)
    to_supply: list[Text] = Factory(list)
    notes: list[Text] = Factory(list)
    nodes_used: set[str] = Factory(set)
    unknown_meters: set[str] = Factory(set)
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
            self.write(f"{name}.csv", table.frame.select(list(table.headings)))
            if name == "nodes":
                self.network = set(table.frame["node"])
        self.to_supply.append(remarks.OWNERS)
        self.notes += [notice.message for notice in notices]

    def add_day(self, day: date, found: Sequence[Book], declared: Sequence[Declaration]) -> None:
        countries = Counter(book.country for book in found if book.country)
        _refuse_versions(found)
        read = read_day(day, found, declared, self.meters)
        for name, frame in read.tables.items():
            self.write(f"{name}.csv", frame)
            if name in ("offers", "contracts"):
                self.nodes_used.update(*frame.select(pl.col("^.*node$").unique().implode()).row(0))
        for name, frame in read.pending.items():
            self.write(f"{remarks.PENDING}/{name}.csv", frame)
        self.counts += read.counts
        self.unknown_meters |= read.unknown_meters
        if not found:
            self.to_supply.append(remarks.only_declared(day))
        elif absent := [country for country in COUNTRIES.values() if country not in countries]:
            self.to_supply += [remarks.countries(day, absent)] if countries else [remarks.REGION]
        self.notes += [remarks.no_sheet(sheet) for sheet in read.missing]
        self.notes += [note for declaration in declared for note in declaration.notes]

    def result(self, folder: Path) -> Imported:
        to_supply, notes = self.to_supply, self.notes
        if "offers.csv" in self.rows:
            needs = remarks.to_supply(self.rows, self.nodes_used, self.network)
            to_supply, notes = [*needs, *to_supply], [*notes, *remarks.notes(self.counts)]
        if self.unknown_meters:
            to_supply = [remarks.meters(self.unknown_meters), *to_supply]
        return Imported(
            folder,
            dict(self.rows),
            tuple(dict.fromkeys(to_supply)),
            tuple(notes),
            tuple(dict.fromkeys(self.to_supply)),
            frozenset(self.unknown_meters),
        )


def _refuse_versions(found: Sequence[Book]) -> None:
    """Refuse two versions of one country's day, whose offers would be added together."""
    firsts: dict[str, Book] = {}
    for book in found:
        first = firsts.setdefault(book.country, book) if book.country else book
        if first.content != book.content:
            message = tr(
                "is of the same day and country as {label}. Import only one of them.",
                label=first.label,
            )
            raise InputError(Fault(message, book.label))
