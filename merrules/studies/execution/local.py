"""Worker processes on this machine.

They are started as programs of their own. `multiprocessing` would, on Windows and macOS, run the
user's script again in each, and so need a `__main__` guard.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue

from merrules.kernel.errors import InputError
from merrules.studies.execution import Pool

_ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS")
_PATIENCE_SECONDS = 0.5

Worker = subprocess.Popen[bytes]


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    """Each thread hands a call to an idle worker, and waits for its answer."""
    workers, threads = [_start() for _ in range(count)], ThreadPoolExecutor(count)
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)
    try:
        yield Pool(lambda f, *args: threads.submit(_ask, idle, partial(f, *args)), lambda: count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        _stop(workers)
        threads.shutdown()
        for worker in workers:
            assert worker.stdout
            worker.stdout.close()


def _ask(idle: SimpleQueue[Worker], call: Callable[[], bytes]) -> bytes:
    worker = idle.get()
    assert worker.stdin
    assert worker.stdout
    try:
        pickle.dump(call, worker.stdin)
        worker.stdin.flush()
        answer: bytes | Exception = pickle.load(worker.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        raise InputError(
            "A worker process stopped, perhaps for want of memory. Try fewer with --workers."
        ) from None
    finally:
        idle.put(worker)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _start() -> Worker:
    settings = dict.fromkeys(_ONE_THREAD, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | settings,
        # Ctrl-C is for this process alone, which then stops its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _stop(workers: list[Worker]) -> None:
    """An idle worker ends when its input does. A busy one is not waited for."""
    for worker in workers:
        assert worker.stdin
        with suppress(OSError):
            worker.stdin.close()
    for worker in workers:
        try:
            worker.wait(_PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            worker.kill()
            worker.wait()
