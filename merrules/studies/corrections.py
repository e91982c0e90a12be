"""Bugs that a release corrected, and where each can make an earlier folder's replay differ."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date

import polars as pl
from attrs import frozen

from merrules.kernel.errors import InputError
from merrules.kernel.first_release import reading_as
from merrules.kernel.text import Text, tr
from merrules.studies.cases import open_case
from merrules.studies.stored import Stored


@frozen
class Correction:
    """`where` gives the hours or months that may differ, from the stored run and its replay.

    `totals` are the tables that add those up. With `undo` instead, the bug can be had again by
    replacing some input tables, and the replay must then agree. `last_digits` says whether
    any figure of a folder may have moved a little.
    """

    release: str
    about: Text
    where: Callable[[Stored, Stored], pl.DataFrame] | None = None
    totals: tuple[str, ...] = ("positions", "summary")
    undo: Callable[[Stored], dict[str, pl.DataFrame]] | None = None
    last_digits: Callable[[Stored], bool] | None = None


_READING = Correction("1.1.0", tr("an input file that was misread is now read rightly or refused"))
_PROPOSAL_DATES = Correction("1.1.0", tr("a proposal now applies only inside its own dates"))


def repeated(stored: Stored) -> Iterator[Correction]:
    """The bugs of the first release that bear on a folder, and that its replay has on purpose."""
    if _numbers(stored.release) >= _numbers(_READING.release):
        return
    if _was_misread(stored):
        yield _READING
    days = [date.fromisoformat(day) for day in stored.span if day]
    if any(side.selection.for_case(days).within for side in stored.sides):
        yield _PROPOSAL_DATES


def _was_misread(stored: Stored) -> bool:
    with ExitStack() as stack:
        with reading_as(stored.release):
            then = stack.enter_context(open_case(stored.procedure, stored.case))
        try:
            now = stack.enter_context(open_case(stored.procedure, stored.case))
        except InputError:
            return True
        if then.parts.days != now.parts.days:
            return True
        return any(
            not old[name].frame.equals(new[name].frame)
            for old, new in zip(then.parts, now.parts, strict=True)
            for name in old.tables
        )


def since(stored: Stored) -> list[Correction]:
    """The corrections to its procedure that came after the release that wrote it."""
    written = _numbers(stored.release)
    known = (c for c in stored.procedure.corrections if not c.last_digits or c.last_digits(stored))
    return [correction for correction in known if written < _numbers(correction.release)]


def _numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split(".") if part.isdigit())
