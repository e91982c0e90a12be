"""The loading of the limits, for any procedure on the network."""

from collections.abc import Iterator

import polars as pl

from merrules.report.drawing.charts import Values, ranking, totals
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, number
from merrules.studies.folder.stored import Stored
from merrules.studies.verification.audits import TOLERANCE_MW

FULL = pl.col("used_mw") >= pl.col("limit_mw") - TOLERANCE_MW
# A branch is listed only when it is full, so only the other limits have a loading to show.
_BRANCH = pl.col("limit").str.contains(r" \(.+>.+\)")


def in_words(by_limit: Values, say: Say) -> Values:
    return {say.limit(name): value for name, value in by_limit.items()}


def sections(stored: Stored, table: str, times: str, say: Say) -> Iterator[Section]:
    """Charts of the limits' loading. `times` is what the table's rows count: hours or months."""

    def peaks(side: Stored) -> Values:
        percent = (100 * pl.col("used_mw") / pl.col("limit_mw")).clip(0).round(3)
        rows = (block.filter(pl.col("limit_mw") > 0, ~_BRANCH) for block in side.blocks(table))
        most = pl.concat(block.group_by("limit").agg(percent.max()) for block in rows)
        return in_words(dict(most.group_by("limit").max().iter_rows()), say)

    def times_full(side: Stored) -> Values:
        counts = totals(side, table, FULL.cast(float), "limit").select("limit", "sum")
        return in_words(dict(counts.iter_rows()), say)

    yield from ranking(
        stored,
        say("Loading of the limits"),
        say("Each transfer and group limit, at its fullest."),
        peaks,
        lambda value: f"{value:.0f}%",
        say,
    )
    yield from ranking(
        stored,
        say("Limits that were full"),
        say("How many {times}, branches included.", times=times),
        times_full,
        number,
        say,
    )
