"""Lets work that is no longer wanted stop between two of its steps, where that does no harm."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_wanted: ContextVar[Callable[[], bool]] = ContextVar("is_wanted", default=lambda: True)


class Abandoned(BaseException):
    """It is no `Exception`, so no handler takes it for a fault."""


@contextmanager
def only_while(is_wanted: Callable[[], bool]) -> Iterator[None]:
    token = _is_wanted.set(is_wanted)
    try:
        yield
    finally:
        _is_wanted.reset(token)


def stop_if_unwanted() -> None:
    if not _is_wanted.get()():
        raise Abandoned
