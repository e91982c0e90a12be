"""How far a long study has got, on standard error."""

import sys
import time

from attrs import Factory, define

from merrules.report.wording.plain_text import Guarded, reader
from merrules.report.wording.words import Say

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 10.0
_BAR = 24


@define
class Progress:
    """One line that is redrawn on a terminal, and a line now and then in a log."""

    say: Say
    _began: float = Factory(time.monotonic)
    _next: float = _QUIET_SECONDS
    _width: int = 0

    def __call__(self, done: int, count: int, resumed: int) -> None:
        seconds, last = time.monotonic() - self._began, done == count
        if seconds < self._next and not (last and (resumed or self._width)):
            return
        # The line holds only figures and our own words, and needs its carriage return.
        stream = sys.stderr.stream if isinstance(sys.stderr, Guarded) else sys.stderr
        bar = "#" * (_BAR * done // count)
        line = f"[{bar:-<{_BAR}}] {self.in_words(done, count, resumed, seconds)}"
        if stream.isatty():
            # The cursor goes back, so that an error starts at the margin.
            stream.write(line.ljust(self._width) + ("\n" if last else "\r"))
        else:
            stream.write(line + "\n")
            self._next = seconds + _LOG_SECONDS
        stream.flush()
        self._width = len(line)

    def in_words(self, done: int, count: int, resumed: int, seconds: float) -> str:
        """The tasks done, and the time left at the pace of the `seconds` so far."""
        say, line = Say(reader.get() or self.say.lang), f"{done}/{count}"
        if resumed:
            line += say(", {resumed} resumed", resumed=resumed)
        if resumed < done < count:
            minutes, rest = divmod(round(seconds * (count - done) / (done - resumed)), 60)
            line += say(", {minutes}:{rest:02} left", minutes=minutes, rest=rest)
        return line
