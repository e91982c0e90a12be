"""Tells the engine that it is replaying an earlier release's folder.

A few corrected faults reach every figure of a study, so `verify` cannot excuse them row by row.
The replay repeats them on purpose, and `corrections.repeated` names those that bear on the folder.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from merrules.tables.earlier_readers import is_before

_release = ContextVar("release", default="")


@contextmanager
def replaying(release: str) -> Iterator[None]:
    token = _release.set(release)
    try:
        yield
    finally:
        _release.reset(token)


def replays_before(release: str) -> bool:
    """Whether this process is replaying a folder that is older than `release`."""
    return is_before(_release.get(), release)
