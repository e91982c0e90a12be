"""Remembers what was read from a folder, since its page and then its summary ask the same."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from merrules.studies.folder import record
from merrules.studies.folder.stored import Stored

P = ParamSpec("P")
T = TypeVar("T")
# Enough for both sides of a trial, asked a few things each.
_ANSWERS_KEPT = 8


def remembered(read: Callable[Concatenate[Stored, P], T]) -> Callable[Concatenate[Stored, P], T]:
    """For a function of a folder and of hashable arguments, whose answer nobody changes."""
    answers: dict[Hashable, T] = {}

    @wraps(read)
    def remembering(stored: Stored, /, *args: Any, **options: Any) -> T:
        key = _as_it_stands(stored), args, tuple(options.items())
        if (answer := answers.pop(key, None)) is None:
            answer = read(stored, *args, **options)
        answers[key] = answer
        for oldest in list(answers)[:-_ANSWERS_KEPT]:
            answers.pop(oldest, None)
        return answer

    return cast("Callable[Concatenate[Stored, P], T]", remembering)


def _as_it_stands(stored: Stored) -> Hashable:
    """What stays the same when a folder is moved into place, and not when a file is changed."""
    names = [name for name in stored.record["files"] if name != record.REPORT]
    found = (file.stat() for name in names if (file := stored.folder / name).exists())
    return tuple((each.st_ino, each.st_size, each.st_mtime_ns) for each in found)
