"""Runs studies one after another, in a process that can be stopped or die without harm."""

import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from merrules.studies.choose import FOLDERS_VARIABLE, own_folders
from merrules.web.worker import Event
from merrules.web.workspace import Workspace


class Runner:
    def __init__(self, workspace: Workspace, scratch: Path) -> None:
        self._workspace, self._scratch = workspace, scratch
        self._live: dict[int, Event] = {}
        self._current: int | None = None
        self._changed = threading.Condition()
        self._turns = ThreadPoolExecutor(1)
        self._worker = self._start()
        self._rehearsed: Event = {}

    def rehearse(self, procedure: str, tables: list[str], options: Event) -> None:
        """A trial that is thrown away. The worker keeps its baseline for the studies to come."""
        call: Event = {"verb": "trial", "procedure": procedure, "tables": tables}
        call |= {"options": options | {"partial": True, "out": str(self._scratch / "rehearsal")}}
        with self._changed:
            if call != self._rehearsed and not self._live:
                self._rehearsed = call
                self._turns.submit(self._rehearse, call)

    def submit(self, number: int) -> None:
        with self._changed:
            self._live[number] = {"state": "waiting"}
        self._turns.submit(self._run, number)

    def status(self, number: int, patience: float = 0) -> Event:
        """Waits up to `patience` seconds for the study to end."""
        with self._changed:
            self._changed.wait_for(lambda: number not in self._live, patience)
            return self._live.get(number) or self._workspace.outcome(number)

    def cancel(self, number: int) -> None:
        with self._changed:
            if number == self._current:
                self._hang_up()
            elif number in self._live:
                self._end(number, {"state": "cancelled"})

    def close(self) -> None:
        with self._changed:
            self._live.clear()
            self._rehearsed = {}
            self._hang_up()
        self._turns.shutdown(cancel_futures=True)
        self._worker.kill()
        self._reap()

    def _rehearse(self, call: Event) -> None:
        with self._changed:
            if call is not self._rehearsed or self._live:
                return
            self._send(call)
        for line in self._worker.stdout or ():
            if "state" in json.loads(line):
                return

    def _run(self, number: int) -> None:
        outcome: Event = {"state": "interrupted"}
        try:
            with self._changed:
                if number not in self._live:
                    return
                self._current, self._live[number] = number, {"state": "running"}
                self._send(self._call_of(number))
            outcome = self._follow(number)
        finally:
            with self._changed:
                self._current = None
                if number in self._live:
                    self._end(number, outcome)

    def _call_of(self, number: int) -> Event:
        order = self._workspace.order(number)
        options = order.options | {"lang": order.lang, "out": str(self._workspace.study(number))}
        options |= {} if order.verb == "sweep" else {"partial": True}
        call = {"verb": order.verb, "procedure": order.procedure, "tables": order.tables}
        return call | {"options": options}

    def _send(self, call: Event) -> None:
        if self._worker.poll() is not None or self._is_hung_up():
            self._reap()
            self._worker = self._start()
        print(json.dumps(call), file=self._worker.stdin, flush=True)

    def _follow(self, number: int) -> Event:
        for line in self._worker.stdout or ():
            if "state" in (event := dict(json.loads(line))):
                return event
            with self._changed:
                if number in self._live:
                    self._live[number] = {"state": "running", **event}
        for draft in self._workspace.study(number).parent.glob(f".{number}.*"):
            shutil.rmtree(draft, ignore_errors=True)
        return {"state": "cancelled" if self._is_hung_up() else "interrupted"}

    def _end(self, number: int, outcome: Event) -> None:
        del self._live[number]
        self._changed.notify_all()
        if outcome["state"] != "done":
            self._workspace.keep_outcome(number, outcome)

    def _is_hung_up(self) -> bool:
        return self._worker.stdin is None or self._worker.stdin.closed

    def _hang_up(self) -> None:
        assert self._worker.stdin
        with suppress(OSError):
            self._worker.stdin.close()

    def _reap(self) -> None:
        self._hang_up()
        self._worker.wait()
        assert self._worker.stdout
        self._worker.stdout.close()

    def _start(self) -> "subprocess.Popen[str]":
        paths = os.pathsep.join(str(Path(path).resolve()) for path in sys.path)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            cwd=self._workspace.root,
            env=os.environ | {"PYTHONPATH": paths, "TMPDIR": str(self._scratch)} | _bundles(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


def _bundles() -> dict[str, str]:
    """The user's own folders of bundles, as seen from any working folder."""
    return {FOLDERS_VARIABLE: os.pathsep.join(str(path.resolve()) for path in own_folders(()))}
