"""Carries out a study's tasks: here, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import frozen

from merrules.kernel.errors import InputError
from merrules.kernel.selection import Selection
from merrules.kernel.text import tr
from merrules.studies.compute import Part
from merrules.studies.procedure import Procedure
from merrules.tables.table import Case

if TYPE_CHECKING:
    from concurrent.futures import Future

Parts = dict[str, Part]
Task = tuple[Case, Any]


@frozen
class Job:
    """`work` is a function of a module, so that a worker can import it.

    It is given this job, a part of the case, and the task's own argument, which is plain data.
    """

    work: Callable[["Job", Case, Any], Parts]
    procedure: Procedure
    selections: tuple[Selection, ...]


@frozen
class Pool:
    """Workers. `submit` is an executor's, and `size` counts the tasks that can run at once."""

    submit: Callable[..., "Future[bytes]"]
    size: Callable[[], int]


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
    def of(
        self, job: Job, tasks: Iterable[Task], count: int, out: Path | None
    ) -> Iterator[Iterable[Parts]]:
        """What the tasks give, in order. It is kept beside `out` until the block ends well."""
        if count == 1 and not self.scheduler:
            yield (job.work(job, *task) for task in tasks)
            return
        from merrules.studies.execution.checkpoint import keeping
        from merrules.studies.execution.dispatch import Dispatch

        with keeping(out) as checkpoint:
            dispatch = Dispatch(self, job, checkpoint, count)
            with closing(dispatch.results(tasks)) as results:
                yield results


DEFAULT = Execution()
