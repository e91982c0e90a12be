"""Bugs that a release corrected, and where each can make an earlier folder's replay differ."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date

import polars as pl
from attrs import evolve, frozen

from merrules.bundles.parties import AGENT_CODE, COUNTRIES
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.studies.case.cases import CasePaths, open_case
from merrules.studies.folder.stored import Stored
from merrules.tables.earlier_readers import Mend, is_before, mends_since, reading_as


@frozen
class Correction:
    """`where` gives the hours or months that may differ, from the stored run and its replay.

    `totals` are the tables that add those up. With `undo` instead, the bug can be had again by
    replacing some input tables, and the replay must then agree. `last_digits` says whether
    any figure of a folder may have moved a little. With `repeated`, the replay has the bug on
    purpose, and that function says whether it bears on a folder.
    """

    release: str
    about: Text
    where: Callable[[Stored, Stored], pl.DataFrame] | None = None
    totals: tuple[str, ...] = ("positions", "summary")
    undo: Callable[[Stored], dict[str, pl.DataFrame]] | None = None
    last_digits: Callable[[Stored], bool] | None = None
    repeated: Callable[[Stored], bool] | None = None


def _kept_to_no_dates(stored: Stored) -> bool:
    days = [date.fromisoformat(day) for day in stored.span if day]
    return any(side.selection.for_case(days).within for side in stored.sides)


def _had_other_dates(stored: Stored) -> bool:
    """Whether some day of the case, or of its auctions, now falls under other bundles."""
    if is_before(stored.release, "1.1.0") or not all(stored.span):
        return False
    first, last = map(date.fromisoformat, stored.span)
    tables = (table for step in stored.procedure.earlier_steps for table in step.dated_by)
    days = {first, last, *(day for table in tables for day in stored.input(table)["date"])}
    for selection in (side.selection for side in stored.sides):
        turns = (day for day in selection.catalogue.turning_points() if first < day < last)
        then, now = evolve(selection, chained=True), evolve(selection, within=None).for_case(days)
        if any(then.applying(day) != now.applying(day) for day in (*days, *turns)):
            return True
    return False


def _ignored_a_code(stored: Stored) -> bool:
    """Whether an agent with no stated area is not in the country that its code names."""
    name = "sweep_surplus" if stored.kind == "sweep" else "surplus"
    country = pl.col("party").str.extract(AGENT_CODE).replace(COUNTRIES)
    for side in (
        side for side in stored.sides if name in side and "nodes" in side.record["inputs"]
    ):
        stated = side.input("agents").drop_nulls("area")["agent"].implode()
        coded = side.table(name, country.is_in(side.input("nodes")["area"].implode()))
        if len(coded.filter(country != pl.col("area"), ~pl.col("party").is_in(stated))):
            return True
    return False


_OF_EVERY_PROCEDURE = (
    Correction(
        "1.1.0", tr("a proposal now applies only inside its own dates"), repeated=_kept_to_no_dates
    ),
    Correction(
        "1.2.0",
        tr("a proposal's dates now count for auctions, and for a proposal that it builds on"),
        repeated=_had_other_dates,
    ),
    Correction(
        "1.2.0",
        tr("an agent now belongs to the country that its code names"),
        repeated=_ignored_a_code,
    ),
)


def repeated(stored: Stored) -> Iterator[Correction]:
    """The bugs of earlier releases that bear on a folder, and that its replay has on purpose."""
    for mend in () if stored.sides[0].checked else mends_since(stored.release):
        if any(_was_misread(stored, case, mend) for case in _cases(stored)):
            yield Correction(mend.release, mend.about)
    for each in (*_OF_EVERY_PROCEDURE, *stored.procedure.corrections):
        if each.repeated and is_before(stored.release, each.release) and each.repeated(stored):
            yield each


def _cases(stored: Stored) -> list[CasePaths]:
    """The files that a replay reads: the case, and then the case with a trial's `--data`."""
    base = stored.sides[0].case
    data = [stored.folder / copy for copy in stored.record["options"].get("data", ())]
    return [base, [*base, *data]] if data else [base]


def _was_misread(stored: Stored, case: CasePaths, mend: Mend) -> bool:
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
    return [c for c in known if is_before(stored.release, c.release) and not c.repeated]
