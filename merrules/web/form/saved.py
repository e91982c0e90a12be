"""What is typed on a case's pages, kept in the case's folder as it is typed."""

import re
import threading
import time
from contextlib import suppress

from attrs import asdict, evolve, field, frozen
from flask import g, request

from merrules.kernel.text import Text
from merrules.web.form.entries import apart, as_kept, first
from merrules.web.workspace import Form, Workspace

# Beside its proposals, a case keeps what they share, which of them is open, and its assessment.
SETTINGS, OPEN, ASSESSMENT = "settings", "open", "assessment"

_ID = re.compile(r"[0-9a-f]{13,16}")
_WRITING = threading.Lock()


def new_id() -> str:
    """An id for a proposal. It is the time, so that ids sort from the oldest."""
    return f"{time.time_ns() // 1000:x}"


def checked_id(given: str) -> str:
    if not _ID.fullmatch(given):
        raise FileNotFoundError(given)
    return given


def now() -> int:
    """The time as the page's script counts it, in milliseconds."""
    return time.time_ns() // 1_000_000


@frozen
class Saved:
    """A form, when it was typed, and its changes in words as they were last checked."""

    form: Form
    turn: int = 0
    words: Text = field(default=Text(""))

    @property
    def name(self) -> Text:
        return Text(title) if (title := first(self.form, "title")) else self.words


@frozen
class Shelf:
    """The saved forms of one case, each under a proposal's id or one of the names above."""

    workspace: Workspace
    case: int

    def get(self, name: str) -> Saved:
        with suppress(FileNotFoundError, KeyError, TypeError):
            found = self.workspace.read(self._file(name))
            return Saved(dict(found["form"]), found["turn"], Text(**found["words"]))
        return Saved({})

    def keep(self, name: str, form: Form, turn: int = 0) -> None:
        """Keep a form, unless one that was typed later has overtaken it on the way."""
        with _WRITING:
            held, turn = self.get(name), turn or now()
            is_overtaken = turn < held.turn <= now()
            if is_overtaken or not (form or held.turn):
                return
            self.workspace.path(self._folder).mkdir(exist_ok=True)
            self.workspace.write(self._file(name), asdict(Saved(form, turn, held.words)))

    def describe(self, name: str, words: Text) -> None:
        with _WRITING:
            if (held := self.get(name)).turn and held.words != words:
                self.workspace.write(self._file(name), asdict(evolve(held, words=words)))

    def restore(self, form: Form) -> str:
        """The id of a proposal with this form. If there is none any more, it is saved anew."""
        same = [name for name, saved in self.proposals().items() if saved.form == form]
        self.keep(name := max(same, default=new_id()), form)
        return name

    def remove(self, name: str) -> None:
        with _WRITING:
            self.workspace.path(self._file(name)).unlink(missing_ok=True)

    def proposals(self) -> dict[str, Saved]:
        """The case's proposals by their ids, the oldest first."""
        names = (file.stem for file in self.workspace.path(self._folder).glob("*.json"))
        return {name: self.get(name) for name in sorted(filter(_ID.fullmatch, names))}

    def open(self, asked: str = "") -> str:
        """The id of the proposal to show: the one asked for, or else the one last shown."""
        last = first(self.get(OPEN).form, "proposal")
        chosen = checked_id(asked or last or new_id())
        if chosen != last:
            self.keep(OPEN, {"proposal": [chosen]})
        return chosen

    @property
    def _folder(self) -> str:
        return f"cases/{self.case}/proposals"

    def _file(self, name: str) -> str:
        return f"{self._folder}/{name}.json"


def shelf_of(case: int) -> Shelf:
    """The shelf of a case, which must exist."""
    g.workspace.case(case)
    return Shelf(g.workspace, case)


def keep_sent(shelf: Shelf, name: str) -> tuple[Form, Form]:
    """Save what a page sent. Gives its form, and the case's settings."""
    form, settings = apart(as_kept(request.form.to_dict(flat=False)))
    turn = request.form.get("turn", 0, type=int)
    shelf.keep(SETTINGS, settings, turn)
    shelf.keep(name, form, turn)
    return form, settings
