"""Hands out the tasks that are not yet done, and gives all back in their order."""

import gc
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from queue import Empty, SimpleQueue

from attrs import Factory, define

from merrules.kernel.errors import InputError
from merrules.studies.execution import cluster, local
from merrules.studies.execution.checkpoint import Checkpoint, pack
from merrules.studies.execution.orders import Order, installation, perform
from merrules.studies.execution.tasks import Job, Parts, Pool, Task

# Workers take about this long to start, so a study that is over sooner does without them.
ALONE_SECONDS = 1.0
ALONE_ROWS = 30_000
# A wait with no end cannot be interrupted on Windows.
_POLL_SECONDS = 0.2


@define
class Dispatch:
    """Runs a study's tasks. Results wait in the checkpoint, so memory holds only those in hand."""

    workers: int | None
    scheduler: str | None
    progress: Callable[[int, int, int], None]
    job: Job
    checkpoint: Checkpoint
    count: int
    _pool: Pool | None = None
    _keys: deque[str] = Factory(deque)
    _running: set[str] = Factory(set)
    _ended: SimpleQueue[tuple[str, BaseException | None]] = Factory(SimpleQueue)
    _errors: dict[str, BaseException] = Factory(dict)
    _done: int = 0
    _resumed: int = 0

    def results(self, tasks: Iterable[Task]) -> Generator[Parts, None, None]:
        order, began = Order.of(self.job), time.monotonic()
        with ExitStack() as stack:
            for index, task in enumerate(tasks):
                self._keys.append(key := order.key(task))
                if self.checkpoint.has(key):
                    self._resumed += 1
                    self._advance()
                elif pool := self._workers(stack, self.count - index, _is_long(task, began)):
                    remote = bool(self.scheduler)
                    self._running.add(key)
                    message = order.message(task, compress=remote)
                    future = pool.submit(perform, installation(), message, remote)
                    future.add_done_callback(partial(self._save, key))
                    # Twice as many as can run, so that no worker waits for its next task.
                    while len(self._running) >= 2 * pool.size():
                        self._wait()
                else:
                    self.checkpoint.save(key, pack(self.job.work(self.job, *task)))
                    if _is_large(task):
                        gc.collect()
                    self._advance()
                yield from self._ready()
            while self._running:
                self._wait()
                yield from self._ready()

    def _workers(self, stack: ExitStack, left: int, is_long: bool) -> Pool | None:
        if self._pool:
            return self._pool
        asked, address = self.workers, self.scheduler
        wanted = min(asked or local.cores(), left)
        if address:
            self._pool = stack.enter_context(cluster.connect(address))
        elif wanted > 1 and (asked or is_long):
            self._pool = stack.enter_context(local.processes(wanted))
        return self._pool

    def _save(self, key: str, future: Future[bytes]) -> None:
        """Called by another thread as soon as a task ends, whatever this one is busy with."""
        try:
            self.checkpoint.save(key, future.result())
        except BaseException as error:
            self._ended.put((key, error))
        else:
            self._ended.put((key, None))

    def _wait(self) -> None:
        while True:
            try:
                key, error = self._ended.get(timeout=_POLL_SECONDS)
                break
            except Empty:
                continue
        self._running.remove(key)
        if error:
            self._errors[key] = error
        else:
            self._advance()

    def _advance(self) -> None:
        self._done += 1
        self.progress(self._done, self.count, self._resumed)

    def _ready(self) -> Iterator[Parts]:
        """Yield finished tasks in order. Errors wait their turn, so the same one is told."""
        while self._keys and self._keys[0] not in self._running:
            key = self._keys.popleft()
            if error := self._errors.get(key):
                if self.scheduler and not isinstance(error, InputError):
                    raise cluster.failure(error) from error
                raise error
            yield self.checkpoint.load(key)


def _is_long(task: Task, began: float) -> bool:
    return _is_large(task) or time.monotonic() - began > ALONE_SECONDS


def _is_large(task: Task) -> bool:
    return sum(len(table.frame) for table in task[0].tables.values()) > ALONE_ROWS
