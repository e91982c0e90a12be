"""A result folder as a workbook to hand on: the conclusion, charts, and a sheet for each table."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.report.conclusions import basis
from merrules.report.conclusions.assessment import matrix
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.conclusions.verdict import Verdict
from merrules.report.html import document
from merrules.report.wording.words import Say, unit
from merrules.report.workbook import charts, sheets
from merrules.report.workbook.cover import Cover
from merrules.studies.folder.stored import Stored
from merrules.tables.write.excel import Book, new_book
from merrules.tables.write.folder import creating

_NOT_A_WORKBOOK = tr("is not the name of a workbook. End it in .xlsx.")
_INSIDE = tr("is inside the result folder, which must stay as it is. Name a file outside it.")


def write_workbook(folder: Path, path: Path | None, say: Say) -> Path:
    stored = Stored.open(folder)
    path = _target(folder, path, say)
    told = document.page(stored, say)
    with creating(path) as draft, new_book(draft) as book:
        cover = Cover(book, say("Conclusion"))
        contents = [*_add_outcomes(book, stored, say), *sheets.add_tables(book, stored, say)]
        cover.opening(told)
        if stored.kind == "assessment":
            cover.section(matrix.of_options(Assessment(stored, say)))
        for chart, height in charts.add_charts(book, stored, say):
            cover.chart(chart, height)
        for section in basis.sections(stored, say):
            cover.section(section)
        cover.contents(say("The sheets of this workbook"), contents)
        cover.note(told.footer)
    return path


def _add_outcomes(book: Book, stored: Stored, say: Say) -> Iterator[sheets.Entry]:
    """A trial's sheet of every request and contract that fares otherwise."""
    if stored.kind == "trial" and (shifts := Verdict(stored, say).outcomes()):
        old, new = (pl.Series([float(s.amounts[k]) for s in shifts]).round(3) for k in (0, 1))
        columns = {
            say("Request or contract"): pl.Series([shift.name for shift in shifts]),
            say("Party"): pl.Series([shift.parties for shift in shifts]),
            say("Baseline"): old,
            say("Trial"): new,
            say("Change"): (new - old).round(3),
            say("Unit"): pl.Series([unit(shift.outcome.unit) for shift in shifts]),
            say("Cause and clause"): pl.Series(["; ".join(shift.causes) for shift in shifts]),
        }
        title, about = say("Requests and contracts"), say("The requests and contracts that change")
        yield sheets.add_sheet(book, title, about, columns)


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
