"""Where a study keeps answers, so that its sides need not solve the same programme twice."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Answers = dict[bytes, Any]

answers: ContextVar[Answers | None] = ContextVar("answers", default=None)


@contextmanager
def remembering(kept: Answers) -> Iterator[None]:
    token = answers.set(kept)
    try:
        yield
    finally:
        answers.reset(token)
