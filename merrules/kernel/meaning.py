"""Whether formulas and keys mean what they did before release 1.2.0, as in a replay.

Those releases split a number at its comma, compared dates as text and numbers at nine decimals,
matched keys letter by letter, and took a choice in English only.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_EARLIER = ContextVar("earlier_meaning", default=False)


@contextmanager
def meaning(*, earlier: bool) -> Iterator[None]:
    token = _EARLIER.set(earlier)
    try:
        yield
    finally:
        _EARLIER.reset(token)


def has_earlier_meaning() -> bool:
    return _EARLIER.get()
