"""A result folder as a workbook to hand on: the conclusion, charts, and a sheet for each table."""

from pathlib import Path

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.report.conclusions import basis
from merrules.report.html import document
from merrules.report.wording.words import Say
from merrules.report.workbook import charts, sheets
from merrules.report.workbook.cover import Cover
from merrules.studies.folder.stored import Stored
from merrules.tables.write.excel import new_book
from merrules.tables.write.folder import creating

_NOT_A_WORKBOOK = tr("is not the name of a workbook. End it in .xlsx.")
_INSIDE = tr("is inside the result folder, which must stay as it is. Name a file outside it.")


def write_workbook(folder: Path, path: Path | None, say: Say) -> Path:
    stored = Stored.open(folder)
    path = _target(folder, path, say)
    told = document.page(stored, say)
    with creating(path) as draft, new_book(draft) as book:
        cover = Cover(book, say("Conclusion"))
        contents = list(sheets.add_tables(book, stored, say))
        cover.opening(told)
        for chart, height in charts.add_charts(book, stored, say):
            cover.chart(chart, height)
        for section in basis.sections(stored, say):
            cover.section(section)
        cover.contents(say("The sheets of this workbook"), contents)
        cover.note(told.footer)
    return path


def _target(folder: Path, path: Path | None, say: Say) -> Path:
    whole = _study_around(folder.resolve())
    if path is None:
        words = (*folder.resolve().relative_to(whole.parent).parts, say("report"))
        beside = whole.parent / f"{'-'.join(words)}.xlsx"
        stays_relative = beside.is_relative_to(Path.cwd()) and not folder.is_absolute()
        return beside.relative_to(Path.cwd()) if stays_relative else beside
    if path.suffix.lower() != ".xlsx":
        raise InputError(Fault(say(_NOT_A_WORKBOOK), str(path)))
    if path.resolve().is_relative_to(whole):
        raise InputError(Fault(say(_INSIDE), str(path)))
    return path


def _study_around(folder: Path) -> Path:
    """The trial's folder around one of its sides, which must verify too."""
    try:
        files = Stored.open(folder.parent).record["files"]
    except InputError:
        return folder
    is_part = any(name.startswith(f"{folder.name}/") for name in files)
    return _study_around(folder.parent) if is_part else folder
