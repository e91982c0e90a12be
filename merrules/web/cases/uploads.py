"""Takes in the files that were dropped on a page, or an example's, each in a folder of its own."""

import io
import re
import shutil
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from attrs import frozen
from werkzeug.datastructures import FileStorage

from merrules.bundles.choose import choose
from merrules.bundles.loading import load
from merrules.grid.files.readers import READERS
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.formats import limits
from merrules.tables.formats.archive import open_zip
from merrules.tables.read.pieces import OTHER_SHEETS, TEXT_READERS, WORKBOOKS
from merrules.tables.write.windows import is_device
from merrules.web.cases import eor

MOST_MEGABYTES = 200
MOST_BYTES = MOST_MEGABYTES * 1_000_000
BUNDLES = (".yaml", ".yml")
TABLES = (*WORKBOOKS, *TEXT_READERS, *READERS)
KINDS = (*TABLES, ".zip", ".xml", *BUNDLES)

_IN_A_ZIP = (*TABLES, ".zip", ".xml", ".xls", ".xlsb", ".ods")
# Windows allows 260 characters for a whole path, so a long name keeps only its two ends.
_NAME_START, _NAME_END = 30, 20
_SAVE_AS = tr(
    "cannot be read in this format. Open it in Excel, choose File, Save As and Excel Workbook "
    "(.xlsx), and drop that in."
)
_NO_TABLE = tr(
    "is not a file of tables. Give an Excel workbook, a CSV, a network file, one of EOR's files "
    "or a zip of those."
)


@frozen
class Arrival:
    """A file that is not yet in a case. `name` is the whole of the name that it came with."""

    name: str
    content: IO[bytes]

    def save(self, folder: Path) -> Path:
        with (file := folder / _safe(self.name)).open("xb") as copy:
            shutil.copyfileobj(self.content, copy)
        if file.suffix.lower() in BUNDLES:
            _admit(file)
        return file


def arrivals(uploads: Sequence[FileStorage]) -> list[Arrival]:
    """The uploads, with any zip of the user's own unpacked. No two of them have one name."""
    found: list[Arrival] = []
    for upload in (each for each in uploads if each.filename):
        name = PureWindowsPath(upload.filename or "").name
        suffix = Path(name).suffix.lower()
        if suffix in (".zip", ".xml"):
            found += _sorted_out(name, upload.read())
        elif suffix in KINDS:
            found.append(Arrival(name, upload.stream))
        else:
            raise _unreadable(name)
    if not found:
        raise InputError(tr("A case needs at least one file. Choose one."))
    return list(_told_apart(found))


def _unreadable(name: str) -> InputError:
    is_sheet = Path(name).suffix.lower() in OTHER_SHEETS
    return InputError(Fault(_SAVE_AS if is_sheet else _NO_TABLE, name))


def _sorted_out(name: str, content: bytes) -> list[Arrival]:
    """EOR's file whole, since the names of its zips give the day; or else the tables in a zip."""
    if not eor.is_eors(name, content):
        if name.lower().endswith(".xml"):
            raise _unreadable(name)
        members = list(_Unpacking().members(name, content))
        if not members:
            message = tr("holds no workbook, CSV or network file. Check that it is the right zip.")
            raise InputError(Fault(message, name))
        if not all(eor.is_eors(*member) for member in members):
            return [Arrival(inner, io.BytesIO(data)) for inner, data in members]
    return [Arrival(name, io.BytesIO(content))]


class _Unpacking:
    """Unpacks nested zips. The limits apply to all those inside one file together."""

    size = count = 0

    def members(self, label: str, content: bytes, depth: int = 1) -> Iterator[tuple[str, bytes]]:
        """The files that may hold tables. Notes, pictures, bundles and programs are left out."""
        limits.check(
            depth, limits.ZIP_DEPTH, tr("zips inside one another"), label, tr("Unpack it.")
        )
        with open_zip(content, label, "zip") as archive:
            self.size += sum(member.file_size for member in archive.infolist())
            self.count += len(archive.infolist())
            limits.check(self.size, limits.ZIP_BYTES, tr("bytes unpacked"), label)
            limits.check(self.count, limits.ZIP_MEMBERS, tr("files inside"), label)
            inside = [
                (name, archive.read(member))
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if (name := PureWindowsPath(member.filename).name).lower().endswith(_IN_A_ZIP)
                and not name.startswith(("~$", "."))
            ]
        for name, inner in inside:
            if name.lower().endswith(TABLES) or eor.is_eors(name, inner):
                yield name, inner
            elif name.lower().endswith(".zip"):
                yield from self.members(f"{label}/{name}", inner, depth + 1)
            elif not name.lower().endswith(".xml"):
                raise _unreadable(f"{label}/{name}")


def _told_apart(found: Sequence[Arrival]) -> Iterator[Arrival]:
    """Number the files that share a name, as those of two folders of a zip may."""
    taken, seen = {each.name.casefold() for each in found}, set[str]()
    for each in found:
        name, given = each.name, PurePosixPath(each.name)
        if name.casefold() in seen:
            numbered = (f"{given.stem} ({k}){given.suffix}" for k in count(2))
            name = next(other for other in numbered if other.casefold() not in taken | seen)
        seen.add(name.casefold())
        yield Arrival(name, each.content)


def _safe(given: str) -> str:
    """A name that any system takes. Accents are kept, since the name may be that of a table."""
    name = PurePosixPath(given)
    stem = re.sub(r"[^\w .()\u0300-\u036f-]", "_", name.stem).strip(" .")
    if len(stem) > _NAME_START + _NAME_END:
        stem = f"{stem[:_NAME_START]}~{stem[-_NAME_END:]}"
    return ("_" if is_device(stem) or not stem else "") + stem + name.suffix


def _admit(file: Path) -> None:
    bundle = load(file)
    if bundle.python or bundle.module or bundle.procedures:
        message = tr(
            "has Python, which the workbench never runs. If you trust it, use it with --with on "
            "the command line."
        )
        raise InputError(Fault(message, str(file)))
    choose(asked=file)
