"""What a study says that it is doing, while it is computed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from attrs import evolve

from merrules.kernel import progress
from merrules.kernel.text import Text, tr
from merrules.studies.execution.executor import Execution
from merrules.studies.sides.side import Side

_PARTS = {"day": tr("{done} of {count} days"), "month": tr("{done} of {count} months")}
_VARIANTS = tr("{done} of {count} variants")
_FEW_SIDES = 3


def stage_of(side: Side, sides: Sequence[Side]) -> Text:
    """The stage in which one of a task's sides is computed."""
    if len(sides) == 1:
        return progress.COMPUTING
    if side.responds:
        return tr("Computing how agents would respond")
    if side.leads:
        return tr("Computing the baseline") if side == sides[0] else tr("Computing the change")
    return tr("Computing variant {k} of {count}", k=sides.index(side) + 1, count=len(sides))


@contextmanager
def turn_of(k: int, sides: Sequence[Side]) -> Iterator[None]:
    """Tell of a task's side number `k`. A few sides are each a stage, and many are counted."""
    if len(sides) > _FEW_SIDES:
        with progress.watched_by(progress.nobody) as watcher:
            watcher(progress.Step(progress.COMPUTING, _VARIANTS, len(sides), k))
            yield
        return
    if not sides[k].leads:  # Those were computed first.
        progress.begin(stage_of(sides[k], sides))
    yield


@contextmanager
def counting_tasks(
    execution: Execution, tasks: int, span: str, parts: int, sides: int
) -> Iterator[Execution]:
    """Count a study's tasks as the days that they add up to, or on one day as its variants.

    Each task's own stages then go untold. A study of one task tells those instead.
    """
    if tasks == 1 and not execution.scheduler:
        yield execution
        return
    unit, whole = (_PARTS[span], parts) if parts > 1 else (_VARIANTS, sides)
    with progress.watched_by(progress.nobody) as watcher:

        def advance(done: int, count: int, resumed: int) -> None:
            shares = (whole * each / count for each in (done, resumed))
            watcher(progress.Step(progress.COMPUTING, unit, whole, *shares))
            if done == count:
                watcher(progress.Step(progress.WRITING))
            execution.progress(done, count, resumed)

        watcher(progress.Step(progress.COMPUTING, unit, whole))
        yield evolve(execution, progress=advance)
