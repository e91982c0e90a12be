"""Faults that a user can mend, and the error that carries them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from attrs import field, frozen

from merrules.kernel.text import Text, joined, text_of, tr
from merrules.locale.errors import remember

SHOWN = 40
_NAMES_LISTED = 12
_SHEET = re.compile(r"(.*\.\w+), sheet (.+)", re.DOTALL)


@frozen
class Fault:
    """What is wrong and how to mend it, with the file and line where it is known."""

    text: Text = field(alias="message", converter=text_of)
    file: str = ""
    line: int | None = None

    @property
    def message(self) -> str:
        return self.text.en

    @property
    def whole(self) -> Text:
        """The whole fault in both languages: its place, and then its message."""
        place = source_name(self.file) + (f":{self.line}" if self.line else "")
        return joined([place, self.text], ": ") if place.en else self.text

    def __str__(self) -> str:
        return self.whole.en


def source_name(label: str) -> Text:
    """A table's file, or its workbook and sheet."""
    found = _SHEET.fullmatch(label)
    return tr("{file}, sheet {sheet}", file=found[1], sheet=found[2]) if found else Text(label)


class InputError(Exception):
    """Bad input or usage. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault | Text | str) -> None:
        super().__init__(*(str(each) if isinstance(each, Text) else each for each in faults))
        self.faults = tuple(dict.fromkeys(f if isinstance(f, Fault) else Fault(f) for f in faults))

    @property
    def text(self) -> Text:
        lines = [fault.whole for fault in self.faults[:SHOWN]]
        if len(self.faults) > SHOWN:
            lines.append(tr("... and {count} more.", count=len(self.faults) - SHOWN))
        return joined(lines, "\n")

    def __str__(self) -> str:
        text = self.text
        remember(text.en, text.say("es"))
        return text.en


class UnknownNameError(InputError, KeyError):
    """A mapping lacks a name. It is a KeyError too, so that the mapping's `get` still works."""

    __str__ = InputError.__str__


class MissingExtra(InputError):
    """An optional package is not installed. The case itself may be sound."""


class UnsolvedError(Exception):
    """A calculation has no answer that can be reported. The message gives the likely cause."""


def refuse(faults: Iterable[Fault | Text | str]) -> None:
    """Raise one InputError with all the faults, if there are any."""
    if found := list(faults):
        raise InputError(*found)


def add_note(error: BaseException, note: Text) -> None:
    """Add a note to an error in English, and keep both its languages in `notes`."""
    error.add_note(note.en)
    vars(error).setdefault("notes", []).append(note)


@contextmanager
def gathering(faults: list[Fault]) -> Iterator[None]:
    """Note an InputError's faults and go on, so that all can be told at once."""
    try:
        yield
    except InputError as error:
        faults.extend(error.faults)


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name most like `name`, if any is close."""
    by_lower = {option.lower(): option for option in known}
    matches = get_close_matches(name.lower()[:200], by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> Text:
    """A sentence that offers the nearest name, or else lists some that exist."""
    options = sorted(set(known))
    if match := nearest(name, options):
        return tr("Did you mean '{match}'?", match=match)
    if not options:
        return tr("None is defined.")
    end = ", ..." if len(options) > _NAMES_LISTED else "."
    return tr("Use one of: {options}", options=", ".join(options[:_NAMES_LISTED]) + end)
