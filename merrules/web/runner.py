"""Runs studies one after another, in a process that can be stopped or die without harm.

While none is asked for, it rehearses the trial that the form describes. If that is the one which
the analyst then runs, its folder becomes the study.
"""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from attrs import frozen

from merrules.web.process import Process
from merrules.web.worker import Event
from merrules.web.workspace import Stamps, Workspace


@frozen
class Rehearsal:
    """Equal ones give equal folders. `stamps` tell whether the case's files have been touched.

    `bundle` is the text of the proposal, which `options` name by `Runner.draft`.
    """

    procedure: str
    tables: list[str]
    stamps: Stamps
    options: Event
    bundle: str = ""

    @property
    def baseline(self) -> object:
        return self.procedure, self.stamps, self.options.get("on")


class Runner:
    def __init__(self, workspace: Workspace, scratch: Path) -> None:
        self.draft, self._stage = scratch / "proposal.yaml", scratch / "rehearsal"
        self._workspace, self._worker = workspace, Process(workspace.root, scratch)
        self._live: dict[int, Event] = {}
        self._current: int | None = None
        self._changed = threading.Condition()
        self._turns = ThreadPoolExecutor(1)
        self._latest: Rehearsal | None = None
        self._staged: Rehearsal | None = None
        self._priming: object = None

    def prime(self, unchanged: Rehearsal) -> None:
        """Has the worker compute a baseline, which it keeps."""
        with self._changed:
            if not (self._live or (self._latest and self._latest.baseline == unchanged.baseline)):
                self._expect(unchanged)
                self._turns.submit(self._rehearse, unchanged, unchanged.baseline)

    def rehearse(self, trial: Rehearsal) -> None:
        with self._changed:
            if not self._live and trial != self._latest:
                self._expect(trial)
                self._turns.submit(self._rehearse, trial)

    def submit(self, number: int, same: Rehearsal | None) -> None:
        """`same` is the rehearsal that would give this study's folder, if any would."""
        with self._changed:
            is_begun = not self._live and same is not None and same == self._latest
            self._live[number] = {"state": "running" if is_begun else "waiting"}
            self._expect(same)
        self._turns.submit(self._run, number, same)

    def status(self, number: int, patience: float = 0) -> Event:
        """Waits up to `patience` seconds for the study to end."""
        with self._changed:
            self._changed.wait_for(lambda: number not in self._live, patience)
            return self._live.get(number) or self._workspace.outcome(number)

    def cancel(self, number: int) -> None:
        with self._changed:
            if number == self._current:
                self._worker.hang_up()
            elif number in self._live:
                self._end(number, {"state": "cancelled"})
            self._expect(None)

    def close(self) -> None:
        with self._changed:
            self._live.clear()
            self._latest = None
            self._worker.hang_up()
        self._turns.shutdown(cancel_futures=True)
        self._worker.kill()

    def _expect(self, trial: Rehearsal | None) -> None:
        if trial != self._latest:
            self._latest = trial
            if not (trial and trial.baseline == self._priming):  # Or it would be begun again.
                self._worker.nudge()

    def _rehearse(self, trial: Rehearsal, priming: object = None) -> None:
        with self._changed:
            if trial != self._latest or trial == self._staged or self._live:
                return
            self._staged, self._priming = None, priming
            shutil.rmtree(self._stage, ignore_errors=True)
            self.draft.write_text(trial.bundle, "utf-8")
            call = _call("trial", trial.procedure, trial.tables, trial.options, self._stage)
            self._worker.send(call | {"yields": True})
        states = (event["state"] for event in self._worker.events() if "state" in event)
        self._staged = trial if next(states, None) == "done" else None

    def _run(self, number: int, same: Rehearsal | None) -> None:
        outcome: Event = {"state": "interrupted"}
        try:
            with self._changed:
                if number not in self._live:
                    return
                if same and same == self._staged and self._adopt(self._workspace.study(number)):
                    self._end(number, {"state": "done"})
                    return
                self._current, self._live[number] = number, {"state": "running"}
                self._worker.send(self._call_of(number))
            outcome = self._follow(number)
        finally:
            with self._changed:
                self._current = None
                if number in self._live:
                    self._end(number, outcome)

    def _adopt(self, study: Path) -> bool:
        self._staged = None
        try:
            study.parent.mkdir(exist_ok=True)
            self._stage.rename(study)
        except OSError:
            return False
        return True

    def _call_of(self, number: int) -> Event:
        order, out = self._workspace.order(number), self._workspace.study(number)
        options = order.options | {"lang": order.lang}
        return _call(order.verb, order.procedure, order.tables, options, out)

    def _follow(self, number: int) -> Event:
        for event in self._worker.events():
            if "state" in event:
                return event
            with self._changed:
                if number in self._live:
                    self._live[number] = {"state": "running", **event}
        for draft in self._workspace.study(number).parent.glob(f".{number}.*"):
            shutil.rmtree(draft, ignore_errors=True)
        return {"state": "cancelled" if self._worker.is_hung_up else "interrupted"}

    def _end(self, number: int, outcome: Event) -> None:
        del self._live[number]
        self._changed.notify_all()
        if outcome["state"] != "done":
            self._workspace.keep_outcome(number, outcome)


def _call(verb: str, procedure: str, tables: list[str], options: Event, out: Path) -> Event:
    options = options | {"out": str(out)} | ({} if verb == "sweep" else {"partial": True})
    return {"verb": verb, "procedure": procedure, "tables": tables, "options": options}
