"""Hands out the tasks that are not yet done, and gives all back in their order."""

import gc
import time
from collections import deque
from collections.abc import Callable, Iterator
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
# The tasks that each worker is given ahead, so that none waits while this process closes a month.
# It gets more than the least only while they all take less than these bytes.
_LEAST_AHEAD, _MOST_AHEAD, _BYTES_AHEAD = 2, 8, 16_000_000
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
    tasks: Iterator[Task]
    count: int
    _order: Order = Factory(lambda self: Order.of(self.job), takes_self=True)
    _began: float = Factory(time.monotonic)
    _stack: ExitStack = Factory(ExitStack)
    _pool: Pool | None = None
    _keys: deque[str] = Factory(deque)
    _here: tuple[str, Task] | None = None
    _running: dict[str, int] = Factory(dict)
    _ended: SimpleQueue[tuple[str, BaseException | None]] = Factory(SimpleQueue)
    _errors: dict[str, BaseException] = Factory(dict)
    _done: int = 0
    _resumed: int = 0

    def hand_out(self) -> None:
        """Give the workers all that they have room for, or else find the next task to do here."""
        while not self._here and self._has_room() and (task := next(self.tasks, None)):
            left = self.count - self._done - len(self._running) - len(self._errors)
            self._keys.append(key := self._order.key(task))
            if self.checkpoint.has(key):
                self._resumed += 1
                self._advance()
            elif pool := self._workers(left, _is_long(task, self._began)):
                remote = bool(self.scheduler)
                message = self._order.message(task, compress=remote)
                self._running[key] = len(message)
                future = pool.submit(perform, installation(), message, remote)
                future.add_done_callback(partial(self._save, key))
            else:
                self._here = key, task

    def _has_room(self) -> bool:
        if not self._pool:
            return True
        each, is_light = self._pool.size(), sum(self._running.values()) < _BYTES_AHEAD
        return len(self._running) < each * (_MOST_AHEAD if is_light else _LEAST_AHEAD)

    def results(self) -> Iterator[Parts]:
        self.hand_out()
        while self._keys:
            if self._here and self._here[0] == self._keys[0]:
                self._do_here(*self._here)
            elif self._keys[0] in self._running:
                self._wait()
                self.hand_out()
                continue
            yield self._take(self._keys.popleft())
            self.hand_out()
        self.close()

    def close(self) -> None:
        self._stack.close()

    def _do_here(self, key: str, task: Task) -> None:
        parts = self.job.work(self.job, *task)
        with self.checkpoint.saving(key) as file:
            pack(parts, file)
        del parts
        self._here = None
        if _is_large(task):
            gc.collect()
        self._advance()

    def _workers(self, left: int, is_long: bool) -> Pool | None:
        if self._pool:
            return self._pool
        asked, address = self.workers, self.scheduler
        wanted = min(asked or local.cores(), left)
        if address:
            self._pool = self._stack.enter_context(cluster.connect(address))
        elif wanted > 1 and (asked or is_long):
            self._pool = self._stack.enter_context(local.processes(wanted))
        return self._pool

    def _save(self, key: str, future: Future[bytes]) -> None:
        """Called by another thread as soon as a task ends, whatever this one is busy with."""
        try:
            content = future.result()
            with self.checkpoint.saving(key) as file:
                file.write(content)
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
        del self._running[key]
        if error:
            self._errors[key] = error
        else:
            self._advance()

    def _advance(self) -> None:
        self._done += 1
        self.progress(self._done, self.count, self._resumed)

    def _take(self, key: str) -> Parts:
        """A finished task's results. Errors wait their turn, so the same one is always told."""
        if error := self._errors.get(key):
            if self.scheduler and not isinstance(error, InputError):
                raise cluster.failure(error) from error
            raise error
        return self.checkpoint.load(key)


def _is_long(task: Task, began: float) -> bool:
    return _is_large(task) or time.monotonic() - began > ALONE_SECONDS


def _is_large(task: Task) -> bool:
    return sum(len(table.frame) for table in task[0].tables.values()) > ALONE_ROWS
