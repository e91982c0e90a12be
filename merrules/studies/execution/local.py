"""A pool of worker processes on this machine."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from queue import SimpleQueue

from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.studies.execution.tasks import Pool
from merrules.studies.execution.worker import Worker, WorkerStopped

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), "1")
_PATIENCE_SECONDS = 0.5


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    """Each thread of the pool hands a call to an idle worker, and waits for its answer."""
    workers, threads = [Worker(_ONE_THREAD) for _ in range(count)], ThreadPoolExecutor(count)
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)
    try:
        yield Pool(lambda f, *args: threads.submit(_ask, idle, partial(f, *args)), lambda: count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.hang_up()
        for worker in workers:
            worker.close(_PATIENCE_SECONDS)
        threads.shutdown()


def _ask(idle: SimpleQueue[Worker], call: Callable[[], bytes]) -> bytes:
    worker = idle.get()
    try:
        return worker.call(call)
    except WorkerStopped:
        raise InputError(
            tr("A worker process stopped, perhaps for want of memory. Try fewer with --workers.")
        ) from None
    finally:
        idle.put(worker)
