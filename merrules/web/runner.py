"""Runs the workbench's studies one after another, in a process that can be stopped safely."""

import os
import shutil
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from merrules.bundles import registry
from merrules.bundles.choose import FOLDERS_VARIABLE, own_folders
from merrules.kernel.errors import Fault, InputError, UnsolvedError
from merrules.kernel.progress import watched_by
from merrules.kernel.text import text_of
from merrules.report.terminal.progress import Pace
from merrules.studies.execution.worker import Worker, WorkerStopped, report
from merrules.verbs.watching import unwatched
from merrules.web.workspace import Order, Workspace

Event = dict[str, Any]

LIVE = ("waiting", "running")


class Runner:
    def __init__(self, workspace: Workspace, scratch: Path) -> None:
        folders = os.pathsep.join(str(path.resolve()) for path in own_folders(()))
        settings = {"TMPDIR": str(scratch), FOLDERS_VARIABLE: folders}
        self._start = partial(Worker, settings, workspace.root)
        self._workspace, self._worker = workspace, self._start()
        self._live: dict[int, Event] = {}
        self._current: int | None = None
        self._changed = threading.Condition()
        self._turns = ThreadPoolExecutor(1)
        self._turns.submit(self._worker.call, _warm_up)

    def submit(self, number: int) -> None:
        with self._changed:
            self._live[number] = {"state": "waiting"}
        self._turns.submit(self._run, number)

    def status(self, number: int, patience: float = 0) -> Event:
        """The state of a study, after waiting up to `patience` seconds for it to end.

        One that is running has its `pace` too.
        """
        with self._changed:
            self._changed.wait_for(lambda: number not in self._live, patience)
            return self._live.get(number) or self._workspace.outcome(number)

    def cancel(self, number: int) -> None:
        with self._changed:
            if number == self._current:
                self._worker.hang_up()
            elif number in self._live:
                self._end(number, {"state": "cancelled"})

    def close(self) -> None:
        with self._changed:
            self._live.clear()
            self._worker.hang_up()
        self._turns.shutdown(cancel_futures=True)
        self._worker.close(patience=0)

    def _run(self, number: int) -> None:
        pace = Pace()
        with self._changed:
            if number not in self._live:
                return
            if not self._worker.is_alive:
                self._worker.close(patience=0)
                self._worker = self._start()
            self._current, self._live[number] = number, {"state": "running", "pace": pace}
        outcome: Event = {"state": "interrupted"}
        try:
            out = self._workspace.study(number)
            study = partial(_carry_out, self._workspace.order(number), out)
            outcome = self._worker.call(study, pace)
        except WorkerStopped:
            for draft in out.parent.glob(f".{number}.*"):
                shutil.rmtree(draft, ignore_errors=True)
            outcome = {"state": "cancelled"} if self._worker.is_hung_up else outcome
        finally:
            with self._changed:
                self._current = None
                if number in self._live:
                    self._end(number, outcome)

    def _end(self, number: int, outcome: Event) -> None:
        del self._live[number]
        self._changed.notify_all()
        if outcome["state"] != "done":
            self._workspace.keep_outcome(number, outcome)


def _warm_up() -> None:
    """Import what a study needs, while the analyst is still choosing."""
    for name in (
        "verbs",
        "studies.trials.trial",
        "report.html.document",
        "tables.formats.workbook",
    ):
        import_module(f"merrules.{name}")
    for name in registry.NAMES:
        registry.built_in(name)


def _carry_out(order: Order, out: Path) -> Event:
    """Run one study. This is the function that the worker is sent."""
    options = order.options | ({"partial": True} if order.verb in ("run", "trial") else {})
    verb = getattr(import_module("merrules.verbs"), order.verb)
    try:
        with watched_by(report):
            verb(
                order.procedure,
                order.tables,
                **options,
                lang=order.lang,
                out=out,
                progress=unwatched,
            )
    except InputError as error:
        faults = error.faults
    except (UnsolvedError, OSError) as error:
        faults = (Fault(text_of(error)),)
    except Exception as error:
        traceback.print_exc(file=sys.__stderr__)
        faults = (Fault(f"{type(error).__name__}: {error}"),)
    else:
        return {"state": "done"}
    return {"state": "failed", "faults": [[f.message, f.file, f.line, f.text.es] for f in faults]}
