"""EOR's own files in a case: the tables that they give, and what they leave to be supplied."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from attrs import asdict, astuple, frozen

from merrules.grid.files.case import listed
from merrules.importing.eor import remarks
from merrules.importing.eor.declaration import is_declaration
from merrules.importing.eor.publication import SHEETS, Book, books
from merrules.importing.importer import import_files
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import Text, joined, tr
from merrules.tables.formats.workbook import Workbook
from merrules.tables.names import key
from merrules.tables.read.pieces import WORKBOOKS
from merrules.tables.schema import table_schema
from merrules.web.workspace import Workspace, stamp

FOLDER = "imported"

_NEVER_PUBLISHED = {
    "national": tr(
        "The table {name}, with the national predispatches. Without it no metering point has "
        "generation, and contracts are cut for that."
    ),
    "transfer_limits": tr("The table {name}, if the limits between countries are to apply."),
    "outages": tr("The table {name}, if any line is out of service that day."),
    "guarantees": tr("The table {name}, if the agents' guarantees are to be checked."),
    "rights": tr("The table {name}, if the holders of rights are to be refunded for cuts."),
}
_COMMITMENTS = tr(
    "Who commits to each contract, and its right. EOR's files do not say, so nobody commits. To "
    "say so, download the table {name}, add the columns {columns}, and replace it."
)
_PENDING = tr(
    "Rows of {name} that could not be completed, and are left out: {count:,}. To use them, "
    "download them, complete them, add them to that table and replace it."
)
_METERS = tr(
    "The node of each of these metering points: {names}. Drop in a file with the columns meter "
    "and node. Until then, their contracts are left out."
)


@frozen
class Import:
    """What EOR's files gave. `rows` counts those of each file in `folder`; texts are in pairs."""

    folder: str
    rows: dict[str, int]
    unknown_meters: list[str]
    gaps: list[list[str]]
    notes: list[list[str]]

    @property
    def tables(self) -> list[str]:
        return [Path(name).stem for name in self.rows if "/" not in name]

    def pending(self, table: str) -> str:
        """The file of a table's rows that could not be completed, if there are any."""
        name = f"{remarks.PENDING}/{table}.csv"
        return f"{self.folder}/{name}" if self.rows.get(name) else ""

    def to_supply(self, own: Collection[str]) -> Iterator[tuple[Text, str]]:
        """What is still wanting, beside the user's `own` tables, each with its pending table."""
        if self.unknown_meters and "contracts" not in own:
            yield _METERS.filled(names=listed(self.unknown_meters)), ""
        for table in ("contracts", "offers"):
            if self.pending(table) and table not in own:
                count = self.rows[f"{remarks.PENDING}/{table}.csv"]
                yield _PENDING.filled(name=table_schema(table).called, count=count), table
        for table, text in _NEVER_PUBLISHED.items():
            if table not in own:
                yield text.filled(name=table_schema(table).called), ""
        if "contracts" in self.tables and "contracts" not in own:
            schema, names = table_schema("contracts"), ("seller_commits", "buyer_commits", "right")
            columns = joined(schema.columns[name].called for name in names)
            yield _COMMITMENTS.filled(name=schema.called, columns=columns), ""
        if "offers" not in own:
            yield from ((Text(*gap), "") for gap in self.gaps)


def is_eors(name: str, content: bytes | Path) -> bool:
    """Whether a file is a publication or a declaration, by its name or else by its sheets."""
    suffix = Path(name).suffix.lower()
    if suffix not in (".zip", ".xml", *WORKBOOKS):
        return False
    if name.upper().startswith("PUB004"):
        return True
    if suffix == ".zip":
        return False
    book = Book(name, content if isinstance(content, bytes) else content.read_bytes(), None, None)
    with suppress(InputError):  # A damaged workbook is told of as the user's own.
        if is_declaration(book):
            return True
        sheets = () if book.is_xml else Workbook(book.content, name).tables
        return {key(sheet) for sheet in sheets} >= set(map(key, SHEETS))
    return False


def import_of(
    workspace: Workspace, number: int, files: Sequence[Path], meters: Path | None
) -> Import | tuple[Fault, ...]:
    """The tables of these files, which are imported only once, or else their faults."""
    stamps = [(file.name, *stamp(file)[1:]) for file in (*files, *filter(None, [meters]))]
    digest = hashlib.sha256(repr(stamps).encode()).hexdigest()[:8]
    folder = f"cases/{number}/{FOLDER}/{digest}"
    with suppress(FileNotFoundError):
        return Import(**workspace.read(f"{folder}/import.json"))
    try:
        refuse(fault for file in files for fault in _undated(file))
        workspace.remove(folder)
        made = import_files(files, workspace.path(folder), meters=meters)
    except InputError as error:
        return error.faults
    gaps, notes = ([list(astuple(text)) for text in texts] for texts in (made.gaps, made.notes))
    found = Import(folder, dict(made.rows), sorted(made.unknown_meters), gaps, notes)
    workspace.write(f"{folder}/import.json", asdict(found))
    return found


def _undated(file: Path) -> Iterator[Fault]:
    """The importer's own advice on this is an option of the command line."""
    message = tr(
        "has no date in its name. Remove it, rename it as EOR does, such as PUB004-PRE-20250415, "
        "and drop it in again."
    )
    if any(not (book.day or book.is_xml or is_declaration(book)) for book in books(file)):
        yield Fault(message, str(file))
