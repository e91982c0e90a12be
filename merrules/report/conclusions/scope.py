"""What a study covers: its period, its data, its rules and every change that it makes."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import PurePosixPath
from typing import Any

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text
from merrules.report.wording import dates, naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

_HOURS_IN_A_DAY = 24
_FILES_NAMED = 4
_CHANGES_NAMED = 8


@frozen
class Period:
    """The time that a study's money is for, such as `3 days` and `2 to 4 June 2025`."""

    length: str
    dates: str

    def __str__(self) -> str:
        return f"{self.length} ({self.dates})" if self.length else self.dates


def period(stored: Stored, say: Say) -> Period:
    if stored.procedure.months and (months := stored.procedure.months(stored.sides[0])):
        length = say.count(len(months), "month|months")
        return Period(length, dates.of_months(months[0], months[-1], say))
    if not all(stored.span):
        return Period("", "")
    first, last = map(date.fromisoformat, stored.span)
    span, hours = dates.of_days(first, last, say), _hours(stored.sides[0])
    if not len(hours):
        return Period("", span)
    days = hours["date"].n_unique()
    if len(hours) <= (days - 1) * _HOURS_IN_A_DAY or len(hours) < _HOURS_IN_A_DAY:
        count = hours.with_columns(weight=stored.sides[0].weight)["weight"].sum()
        return Period(say.count(round(count), "hour|hours"), span)
    days = stored.record.get("sample", {}).get("of", days)
    return Period(say.count(days, "day|days"), span)


def over(period: Period, say: Say) -> str:
    """The words that open a sentence on money, or end one."""
    return say("over {period}", period=period) if period.length else say("for {day}", day=period)


def _hours(side: Stored) -> pl.DataFrame:
    """The dates and periods of a case, if it is by the hour."""
    procedure, found = side.procedure, []
    for schema in (*procedure.inputs, *procedure.optional):
        if schema.hourly and schema.name in procedure.dated_by:
            is_kept = side.checked and schema.name in side.checked.tables
            kept = side.checked.frames(schema.name) if side.checked and is_kept else None
            pieces = kept or [side.input(schema.name)]
            found += [piece.select("date", "period").unique() for piece in pieces]
    return pl.concat(found).unique() if found else pl.DataFrame()


def data(stored: Stored, say: Say) -> str:
    """The names of the case's folders and files."""
    record = stored.sides[0].record
    files = (PurePosixPath(copy).name for copy in record["inputs"].values())
    names = record.get("case") or dict.fromkeys(files)
    return say.series((f"`{name}`" for name in names), _FILES_NAMED)


def facts(stored: Stored, say: Say) -> Iterator[tuple[str, str]]:
    """The lines under a report's title. They hold whatever title the user typed."""
    yield say("Period"), str(period(stored, say))
    yield say("Data"), data(stored, say)
    options = stored.sides[0].record["options"]
    if options["on"]:
        day = dates.of_day(date.fromisoformat(options["on"]), say)
        yield say("Rules"), say("Those in force on {day}", day=day)
    if stored.kind == "assessment":
        yield say("Scenarios"), _scenarios(options["plan"]["scenarios"], say)
    elif stored.kind == "trial":
        if named := changes(naming.of_changes(stored, say), stored.table("differences")):
            yield say("Changes"), "\n".join(first_few(named, say))
    elif named := naming.of_options(stored, options, say):
        yield say("At every point") if stored.kind == "sweep" else say("Changes"), "\n".join(named)


def _scenarios(scenarios: Mapping[str, Any], say: Say) -> str:
    whole = sum(each["weight"] for each in scenarios.values())
    titles = {name: say(Text(**each["title"])) or name for name, each in scenarios.items()}
    weighed = (f"{titles[name]} ({each['weight'] / whole:.0%})" for name, each in scenarios.items())
    return say.series(weighed) if len(scenarios) > 1 else ""


def changes(names: dict[str, str], differences: pl.DataFrame) -> list[str]:
    """The changes that the case uses, with the rules before their parameters."""
    used = differences.filter("used").sort(pl.col("kind") != "hook", maintain_order=True)
    return [names[change] for change in used["change"].unique(maintain_order=True)]


def first_few(named: list[str], say: Say, most: int = _CHANGES_NAMED) -> list[str]:
    if len(named) <= most:
        return named
    return [*named[: most - 1], say("and {more:,} more", more=len(named) - most + 1)]
