"""Carries out a study's tasks: here, on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from attrs import frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.studies.execution.tasks import Job, Parts, Task


@frozen
class Flow:
    """The tasks' `results`, in order. `start` sets any workers going before one is asked for."""

    results: Iterable[Parts]
    start: Callable[[], None] = lambda: None


@frozen
class Execution:
    """Where to compute. `progress` is told the tasks done, their number, and those resumed."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[int, int, int], None] = lambda done, count, resumed: None

    def __attrs_post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(tr("--workers is {workers}. Give 1 or more.", workers=self.workers))
        if self.workers and self.scheduler:
            raise InputError(tr("--workers counts local processes. Leave it out with --scheduler."))

    @contextmanager
    def of(self, job: Job, tasks: Iterable[Task], count: int, out: Path | None) -> Iterator[Flow]:
        """Carry out the tasks, and keep their results beside `out` until all is done."""
        if count == 1 and not self.scheduler:
            yield Flow(job.work(job, *task) for task in tasks)
            return
        from merrules.studies.execution.checkpoint import keeping
        from merrules.studies.execution.dispatch import Dispatch

        where = self.workers, self.scheduler, self.progress
        with (
            keeping(out) as checkpoint,
            closing(Dispatch(*where, job, checkpoint, iter(tasks), count)) as dispatch,
        ):
            yield Flow(dispatch.results(), dispatch.hand_out)


DEFAULT = Execution()
