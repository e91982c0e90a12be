"""Gives a verb the terminal's line of progress, unless its caller follows the work otherwise."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import ParamSpec, TypeVar

from merrules.report.terminal.progress import shown

P = ParamSpec("P")
T = TypeVar("T")


def unwatched(done: int, count: int, resumed: int) -> None:
    """As a verb's `progress`, it shows nothing."""


def showing_progress(verb: Callable[P, T]) -> Callable[P, T]:
    @wraps(verb)
    def watched(*args: P.args, **options: P.kwargs) -> T:
        with nullcontext() if options.get("progress") else shown(str(options.get("lang", "en"))):
            return verb(*args, **options)

    return watched
