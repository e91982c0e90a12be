"""Bugs that a release corrected, and where each can make an earlier folder's replay differ."""

from collections.abc import Callable

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text
from merrules.studies.stored import Stored


@frozen
class Correction:
    """`where` gives the hours or months that may differ, from the stored run and its replay.

    `totals` are the tables that add those up. With `undo` instead, the bug can be had again by
    replacing some input tables, and the replay must then agree. `last_digits` says whether
    any figure of a folder may have moved a little.
    """

    release: str
    about: Text
    where: Callable[[Stored, Stored], pl.DataFrame] | None = None
    totals: tuple[str, ...] = ("positions", "summary")
    undo: Callable[[Stored], dict[str, pl.DataFrame]] | None = None
    last_digits: Callable[[Stored], bool] | None = None


def since(stored: Stored) -> list[Correction]:
    """The corrections to its procedure that came after the release that wrote it."""
    written = _numbers(stored.record["versions"].get("merrules", ""))
    known = (c for c in stored.procedure.corrections if not c.last_digits or c.last_digits(stored))
    return [correction for correction in known if written < _numbers(correction.release)]


def _numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split(".") if part.isdigit())
