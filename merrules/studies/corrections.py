"""Bugs that a release corrected, and where each can make an earlier folder's replay differ."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.kernel.earlier_readers import Mend, is_before, mends_since, reading_as
from merrules.kernel.errors import InputError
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


_PROPOSAL_DATES = Correction("1.1.0", tr("a proposal now applies only inside its own dates"))


def repeated(stored: Stored) -> Iterator[Correction]:
    """The bugs of earlier releases that bear on a folder, and that its replay has on purpose."""
    for mend in () if stored.sides[0].checked else mends_since(stored.release):
        if any(_was_misread(stored, case, mend) for case in _cases(stored)):
            yield Correction(mend.release, mend.about)
    if not is_before(stored.release, _PROPOSAL_DATES.release):
        return
    days = [date.fromisoformat(day) for day in stored.span if day]
    if any(side.selection.for_case(days).within for side in stored.sides):
        yield _PROPOSAL_DATES


def _cases(stored: Stored) -> list[list[Path]]:
    """The files that a replay reads: the case, and then the case with a trial's `--data`."""
    base = stored.sides[0].case
    data = [stored.folder / copy for copy in stored.record["options"].get("data", ())]
    return [base, [*base, *data]] if data else [base]


def _was_misread(stored: Stored, case: list[Path], mend: Mend) -> bool:
    with ExitStack() as stack:
        with reading_as(stored.release):
            then = stack.enter_context(open_case(stored.procedure, case))
        try:
            with reading_as(stored.release, but_for=mend):
                now = stack.enter_context(open_case(stored.procedure, case))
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
    known = (c for c in stored.procedure.corrections if not c.last_digits or c.last_digits(stored))
    return [correction for correction in known if is_before(stored.release, correction.release)]
