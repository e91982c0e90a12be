"""Spans of days, with both ends inclusive."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from attrs import frozen

from merrules.kernel.days import is_month_first, parse_day
from merrules.kernel.text import Text, joined, tr

DAY = timedelta(days=1)


@frozen(order=True)
class Span:
    first: date = date.min
    last: date = date.max

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    @property
    def text(self) -> Text:
        start = [tr("from {first}", first=self.first)] * (self.first != date.min)
        end = [tr("to {last}", last=self.last)] * (self.last != date.max)
        return joined(start + end, " ") if start or end else tr("on any date")

    @property
    def is_bounded(self) -> bool:
        return self != Span()

    def overlaps(self, other: "Span") -> bool:
        return self.first <= other.last and other.first <= self.last

    def nearest(self, day: date) -> date:
        return min(max(day, self.first), self.last)

    def edges(self) -> set[date]:
        """The days on which something starts or stops applying."""
        return {self.first} if self.last == date.max else {self.first, self.last + DAY}


def merge(spans: Iterable[Span]) -> list[Span]:
    """The same days in as few spans as can hold them."""
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and (span.first - merged[-1].last) <= DAY:
            merged[-1] = Span(merged[-1].first, max(merged[-1].last, span.last))
        else:
            merged.append(span)
    return merged


def parse_date(text: str) -> date:
    """A date in any form that a table's cell may have. Raises ValueError with the remedy."""
    with suppress(ValueError):
        return date.fromisoformat(text)
    if found := parse_day(text.strip()):
        return found
    message = tr("'{text}' is not a date. Write year-month-day, as 2025-01-31.", text=text)
    if is_month_first(text.strip()):
        message += tr(" The day comes before the month, as 31/01/2025.")
    raise ValueError(message)
