"""How far a long study has got: in words, and as a line on standard error."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from attrs import Factory, define

from merrules.kernel.progress import Step, watched_by
from merrules.kernel.text import tr
from merrules.report.wording.plain_text import Guarded, reader
from merrules.report.wording.words import Say

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 10.0
_REDRAW_SECONDS = 0.5
_BAR = 12
_FIRST = Step(tr("Starting"))


def _now() -> float:
    return time.monotonic()


@define
class Pace:
    """Follows a study's steps. The time left is that of the stage, at the pace of its count."""

    step: Step = _FIRST
    began: float = Factory(_now)
    counting_since: float = 0
    _expected_end: float | None = None

    def __call__(self, step: Step) -> None:
        now, fresh = _now(), step.done - step.resumed
        if fresh <= 0:
            self.counting_since, self._expected_end = now, None
        else:
            self._expected_end = (
                now + (now - self.counting_since) * (step.count - step.done) / fresh
            )
        self.step = step

    def in_words(self, say: Say) -> str:
        step, now = self.step, _now()
        line = say(step.stage)
        if step.count:
            line += ": " + say(step.unit.filled(done=int(step.done), count=step.count))
        if step.resumed >= 1:
            line += say(", {resumed} resumed", resumed=int(step.resumed))
        if self._expected_end and self._expected_end > now:
            line += say(", about {time} left", time=_clock(max(self._expected_end - now, 1)))
        return say("{line} ({time} so far)", line=line, time=_clock(now - self.began))


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )


@define
class _Line:
    """One line that is redrawn on a terminal, and a line now and then in a log."""

    say: Say
    stream: TextIO
    pace: Pace = Factory(Pace)
    _logged_at: float | None = None
    _width: int = 0

    def log(self, step: Step) -> None:
        self.pace(step)
        now, is_last = _now(), step.done == step.count
        is_slow = now - self.pace.counting_since >= _QUIET_SECONDS
        is_due = self._logged_at is None or now - self._logged_at >= _LOG_SECONDS or is_last
        if step.count and ((is_slow and is_due) or (is_last and step.resumed)):
            self._logged_at = now
            self._write(self._text() + "\n")

    def follow(self, step: Step) -> None:
        """On a terminal, only the news that a study was resumed stays on the screen."""
        self.pace(step)
        if step.resumed and step.done == step.count:
            self._write(self._text().ljust(self._width) + "\n")

    def redraw_until(self, ended: threading.Event) -> None:
        """The clock runs on between steps, so that a slow one does not look like a hang."""
        pause = _QUIET_SECONDS
        while not ended.wait(pause):
            line, room = self._text(), shutil.get_terminal_size().columns - 1
            line = line if len(line) <= room else self.pace.in_words(self.say)[:room]
            # The cursor goes back, so that whatever is printed next starts at the margin.
            self._write(line.ljust(self._width) + "\r")
            pause, self._width = _REDRAW_SECONDS, len(line)
        if self._width:
            self._write(" " * self._width + "\r")

    def _text(self) -> str:
        step = self.pace.step
        bar = "#" * int(_BAR * step.done / step.count) if step.count else ""
        return f"[{bar:-<{_BAR}}] {self.pace.in_words(self.say)}"

    def _write(self, text: str) -> None:
        self.stream.write(text)
        self.stream.flush()


@contextmanager
def shown(lang: str) -> Iterator[None]:
    """Show the progress of the work in this block, in the language of whoever is watching."""
    # The line holds only figures and our own words, and needs its carriage return.
    stream = sys.stderr.stream if isinstance(sys.stderr, Guarded) else sys.stderr
    line, ended = _Line(Say(reader.get() or lang), stream), threading.Event()
    if stream is None or not stream.isatty():
        with watched_by(line.log if stream else line.pace):
            yield
        return
    drawing = threading.Thread(target=line.redraw_until, args=[ended], daemon=True)
    drawing.start()
    try:
        with watched_by(line.follow):
            yield
    finally:
        ended.set()
        drawing.join()
