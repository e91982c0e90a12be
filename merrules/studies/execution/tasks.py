"""What a study hands to its workers: a job, its tasks, and the pool that runs them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from attrs import frozen

from merrules.bundles.procedure import Procedure
from merrules.kernel.rulesets.selection import Selection
from merrules.studies.compute import Part
from merrules.tables.table import Case

if TYPE_CHECKING:
    from concurrent.futures import Future

Parts = dict[str, Part]
Task = tuple[Case, Any]


@frozen
class Job:
    """What every task of a study does. `work` is a module's function, so workers can import it.

    It is given this job, a part of the case, and the task's own argument, which is plain data.
    """

    work: Callable[["Job", Case, Any], Parts]
    procedure: Procedure
    selections: tuple[Selection, ...]


@frozen
class Pool:
    """A pool of workers. `submit` is an executor's, and `size` counts the tasks run at once."""

    submit: Callable[..., "Future[bytes]"]
    size: Callable[[], int]
