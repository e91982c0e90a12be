"""A worker process, and the one way to talk to it: send a function, and wait for its answer.

Workers are started as programs of their own. On Windows and macOS, `multiprocessing` would run the
user's script again in each one, and so would need a `__main__` guard.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from _thread import interrupt_main
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, TypeVar, cast

from merrules import startup

T = TypeVar("T")
# How long a worker may take to clean up once it has been told to stop.
_GRACE_SECONDS = 2.0
_replies: list[IO[bytes]] = []


class WorkerStopped(Exception):
    """The process ended before it answered."""


class Worker:
    def __init__(self, settings: Mapping[str, str], folder: Path | None = None) -> None:
        paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env={**os.environ, "PYTHONPATH": paths, **settings},
            # Ctrl-C is for the parent alone, which then stops its workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._calls = cast("IO[bytes]", self._process.stdin)
        self._answers = cast("IO[bytes]", self._process.stdout)

    @property
    def is_hung_up(self) -> bool:
        return self._calls.closed

    @property
    def is_alive(self) -> bool:
        return not self.is_hung_up and self._process.poll() is None

    def call(self, function: Callable[[], T], on_report: Callable[[Any], None] = print) -> T:
        """Run a function in the worker. `on_report` gets whatever it passes to `report`."""
        try:
            pickle.dump(function, self._calls)
            self._calls.flush()
            while (reply := pickle.load(self._answers))[0] == "report":
                on_report(reply[1])
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise WorkerStopped from None
        if reply[0] == "error":
            raise reply[1]
        return cast("T", reply[1])

    def hang_up(self) -> None:
        """Tell the worker to stop. A call that it is making is interrupted, as by Ctrl-C."""
        with suppress(OSError):
            self._calls.close()

    def close(self, patience: float) -> None:
        """Stop the worker, and kill it if it has not ended after `patience` seconds."""
        self.hang_up()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()
        self._answers.close()


def report(value: object, kind: str = "report") -> None:
    """In a worker, send a value to the caller."""
    _replies[0].write(pickle.dumps((kind, value)))
    _replies[0].flush()


def serve() -> None:
    """The worker's own program: make each call that arrives, until the input ends."""
    startup.hasten()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls: SimpleQueue[Callable[[], object]] = SimpleQueue()
    with suppress(KeyboardInterrupt, OSError), os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # Whatever a rule prints goes to the terminal, and not among the replies.
        _replies.append(replies)
        threading.Thread(target=_listen, args=[calls], daemon=True).start()
        while True:
            call = calls.get()
            try:
                report(call(), "answer")
            except Exception as error:
                report(error, "error")
            gc.collect()  # Collection is otherwise rare, and a day leaves a lot of garbage.


def _listen(calls: SimpleQueue[Callable[[], object]]) -> None:
    """The end of the input, whether the parent hangs up or dies, acts as Ctrl-C."""
    try:
        with (
            suppress(EOFError, OSError, pickle.UnpicklingError),
            os.fdopen(os.dup(0), "rb") as source,
        ):
            while True:
                calls.put(pickle.load(source))
    finally:
        if sys.platform == "win32":
            interrupt_main()
        else:
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        time.sleep(_GRACE_SECONDS)
        os._exit(1)
