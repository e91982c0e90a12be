"""A study: the sides of one case, computed with what they share, and each added up.

A run has one side, a trial two, a sweep one for each point, and an assessment one for each option,
scenario and doubt.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl
from attrs import Factory, define, evolve, frozen

from merrules.bundles.procedure import Procedure
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, Text, text_of
from merrules.studies.case.cases import OpenCase
from merrules.studies.case.variation import Varied, carrying, needed_by
from merrules.studies.closing import months_of
from merrules.studies.compute import Part, Rules, Totals
from merrules.studies.execution.executor import Execution
from merrules.studies.execution.tasks import Job, Parts, Task
from merrules.studies.folder import record
from merrules.studies.sides import day_values
from merrules.studies.sides.inspection import inspect
from merrules.studies.sides.ledgers import Ledgers
from merrules.studies.sides.side import Batch, Side
from merrules.studies.sides.stages import counting_tasks
from merrules.studies.sides.work import FAILED, work
from merrules.tables.table import Case

_rehearsing = ContextVar("rehearsing", default=False)


@frozen
class Piece:
    """Rows of a side's tables that are not added up, from a day or from closing its month."""

    side: str
    tables: dict[str, pl.DataFrame]


@define(slots=False)
class Study:
    """A checked study, which gathers its sides' `totals` and `failures` as it is computed.

    `varied` bring the tables that the sides' variations replace. `notices` are those known before
    any work is done. With `partial_results`, a period that was not cleared is only a notice.
    """

    procedure: Procedure
    case: OpenCase
    selections: tuple[Selection, ...]
    batches: Sequence[Batch]
    varied: Sequence[Varied] = ()
    notices: Sequence[Notice] = ()
    partial_results: bool = True
    work: Callable[[Job, Case, Batch], Parts] = work
    totals: dict[str, Totals] = Factory(dict)
    failures: dict[str, Text] = Factory(dict)

    def __attrs_post_init__(self) -> None:
        for name in self.sides:
            self.totals.setdefault(name, Totals(self.procedure)).draw = self.case.draw

    @property
    def weights(self) -> Mapping[date, float]:
        """In a sample, the number of days that each day drawn stands for."""
        return self.case.draw.weights if self.case.draw else {}

    @cached_property
    def sides(self) -> dict[str, Side]:
        return {side.name: side for batch in self.batches for side in batch.sides}

    @cached_property
    def rules(self) -> dict[str, Rules]:
        return {name: side.rules_from(self.selections) for name, side in self.sides.items()}

    @contextmanager
    def computed(self, execution: Execution, out: Path | None) -> Iterator["Gathering"]:
        """Compute the sides. What is finished is kept beside `out` until the block ends."""
        if _rehearsing.get():
            inspect(self.procedure, self._tasks())
            raise _Ready(self)
        job = Job(self.work, self.procedure, self.selections)
        parts, span = len(self.case.parts), self.procedure.span
        count = parts * len(self.batches)
        with (
            counting_tasks(execution, count, span, parts, len(self.sides)) as counting,
            counting.of(job, self._tasks(), count, out) as flow,
        ):
            months = months_of(self.procedure, self.case.parts.days_read, self.weights)
            days = (day for day in self.case.parts.first_days for _ in self.batches)
            results = zip(days, flow.results, strict=True)
            yield Gathering(self, flow.start, results, Ledgers(months, self.case.draw))

    def rulesets(self, sides: Iterable[str], varied: Collection[str] = ()) -> list[record.Record]:
        """The rules that some sides used, without the values that tell those sides apart."""
        rulesets = []
        for used in (used for name in sides for used in self.totals[name].rulesets):
            fixed = {name: each for name, each in used["parameters"].items() if name not in varied}
            rulesets.append(used | {"fingerprint": used["first_date"], "parameters": fixed})
        return record.merge(rulesets)

    def _tasks(self) -> Iterator[Task]:
        for part in carrying(self.case, self.varied):
            yield from ((needed_by(batch.variations, part), batch) for batch in self.batches)


@define
class Gathering:
    """Takes in the tasks' `results`, which come in order, each with its part's first day.

    `start` sets the workers going, so that they need not wait while the case is stored.
    """

    study: Study
    start: Callable[[], None]
    results: Iterable[tuple[date, Parts]]
    ledgers: Ledgers

    def __iter__(self) -> Iterator[Piece]:
        for day, parts in self.results:
            yield from self.take(day, parts)

    def finish(self) -> None:
        """Take in everything, for a study that keeps only totals."""
        for _ in self:
            pass

    def take(self, day: date, parts: Parts) -> Iterator[Piece]:
        study = self.study
        self.ledgers.begin(day)
        for name, part in parts.items():
            if name not in study.sides or name in study.failures:
                continue
            if failures := [notice for notice in part.notices if notice.code == FAILED]:
                study.failures[name] = failures[0].message
                continue
            try:
                yield from self._pieces(study.sides[name], day, part)
            except InputError as error:
                if not study.sides[name].may_fail:
                    raise
                study.failures[name] = text_of(error)

    def _pieces(self, side: Side, day: date, part: Part) -> Iterator[Piece]:
        if not self.study.partial_results:
            part.whole()
        waiting = part.open_tables
        finished = {name: frame for name, frame in part.tables.items() if name not in waiting}
        weight = self.study.weights.get(day, 1)
        yield self._add(side, day, evolve(part, tables=finished, stowed={}).scaled(weight))
        if self.study.weights and side.has_margins:
            self._add(side, day, day_values.of_day(part, day))
        if waiting:
            for each in self.ledgers.take(side, part, self.study.rules[side.name]):
                yield self._add(side, *each)

    def _add(self, side: Side, day: date, part: Part) -> Piece:
        return Piece(side.name, self.study.totals[side.name].add(part))


class NothingRanError(Exception):
    """Gives up the folder of a study whose sides have all failed, and leaves nothing to resume."""


class _Ready(Exception):
    """Carries a study out of a rehearsal."""


def rehearse(verb: Callable[[], object]) -> Study:
    """Call a verb as far as its study is checked, and give that study. Nothing is computed."""
    token = _rehearsing.set(True)
    try:
        verb()
    except _Ready as ready:
        study: Study = ready.args[0]
        return study
    finally:
        _rehearsing.reset(token)
    raise TypeError("Only a verb that computes a study can be rehearsed.")
