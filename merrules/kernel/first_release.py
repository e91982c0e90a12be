"""Reading files as release 1.0.0 did, so that the folders it stored still open and replay.

That release misread some files that are now read otherwise, or refused.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ACTIVE = ContextVar("first_release", default=False)


def as_first_release() -> bool:
    return _ACTIVE.get()


@contextmanager
def reading_as(release: str) -> Iterator[None]:
    """Within the block, a case is read as by the release that stored it."""
    token = _ACTIVE.set(release.startswith("1.0."))
    try:
        yield
    finally:
        _ACTIVE.reset(token)
