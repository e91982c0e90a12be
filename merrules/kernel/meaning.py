"""What formulas, keys and edits meant before release 1.2.0, which a replay of its folders keeps."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from merrules.kernel.text import Text, tr

COMMAS = tr("a comma inside a number is now refused, and does not split it in two")
DATES = tr("a formula now reads text beside a date as a date")
CHOICES = tr("a formula now takes a choice in either language, and refuses any other")
KEYS = tr("keys now match without regard to case, and numbers by value")
DIGITS = tr("a formula now compares and rounds as Excel does, at any size")
HALF_CENTS = tr("a new result column now rounds half a cent away from zero")
OWN_DAYS = tr("a new result column now follows the rules of each row's own day")
PERCENTAGES = tr("an edit that multiplies by a signed percentage is now refused")
CORRECTIONS = (COMMAS, DATES, CHOICES, KEYS, DIGITS, HALF_CENTS, OWN_DAYS, PERCENTAGES)

_EARLIER = ContextVar("earlier_meaning", default=False)
_CORRECTED: ContextVar[tuple[Text, ...]] = ContextVar("corrected", default=())


@contextmanager
def meaning(*, earlier: bool) -> Iterator[None]:
    """Inside an earlier block, a folder keeps that meaning: a replay writes today's version."""
    token = _EARLIER.set(earlier or _EARLIER.get())
    try:
        yield
    finally:
        _EARLIER.reset(token)


@contextmanager
def corrected(*corrections: Text) -> Iterator[None]:
    """In the block even a replay has these corrections, which shows whether they bear on it."""
    token = _CORRECTED.set(corrections)
    try:
        yield
    finally:
        _CORRECTED.reset(token)


def has_earlier_meaning(before: Text | None = None) -> bool:
    """Whether this is a replay from `before` a correction or, with none, from before them all."""
    return _EARLIER.get() and before not in _CORRECTED.get()


def meaning_now() -> object:
    """A cache key for whatever depends on the meaning."""
    return _EARLIER.get(), _CORRECTED.get()
