"""Faults that a user can mend, and the error that carries them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from attrs import frozen

SHOWN = 40


@frozen
class Fault:
    """What is wrong and how to mend it, with the file and line where it is known."""

    message: str
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """Bad input or usage. `faults` holds everything that was found wrong."""

    def __init__(self, *faults: Fault | str) -> None:
        super().__init__(*faults)
        self.faults = tuple(dict.fromkeys(Fault(f) if isinstance(f, str) else f for f in faults))

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:SHOWN]]
        if len(self.faults) > SHOWN:
            lines.append(f"... and {len(self.faults) - SHOWN} more.")
        return "\n".join(lines)


class UnknownNameError(InputError, KeyError):
    """A mapping lacks a name, and its `get` may still give a default."""

    __str__ = InputError.__str__


class MissingExtra(InputError):
    """An optional package is not installed. The case itself may be sound."""


class UnsolvedError(Exception):
    """A calculation has no answer that can be reported. The message gives the likely cause."""


def refuse(faults: Iterable[Fault | str]) -> None:
    """Raise one InputError with all the faults, if there are any."""
    if found := list(faults):
        raise InputError(*found)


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


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest name, or else lists some that exist."""
    options = sorted(set(known))
    if match := nearest(name, options):
        return f"Did you mean '{match}'?"
    if not options:
        return "None is defined."
    return f"Use one of: {', '.join(options[:12])}{', ...' if len(options) > 12 else '.'}"
