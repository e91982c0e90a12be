"""Months, written `YYYY-MM`, and business days."""

from calendar import monthrange
from collections.abc import Container
from datetime import date

from attrs import frozen

from merrules.kernel.dates import DAY
from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.tables.table import Table

HOURS_IN_A_DAY = 24
MONTHS_IN_A_YEAR = 12
_SATURDAY = 5


def month_of(day: date) -> str:
    """The month of a day, as `YYYY-MM`. Every month in merrules has that form."""
    return f"{day.year:04}-{day.month:02}"


def first_day(month: str) -> date:
    """The first day of a month."""
    return date.fromisoformat(f"{month}-01")


def last_day(month: str) -> date:
    """The last day of a month."""
    first = first_day(month)
    return first.replace(day=monthrange(first.year, first.month)[1])


def add_months(month: str, count: int) -> str:
    """The month `count` months later, or earlier if that is negative."""
    first = first_day(month)
    years, index = divmod(first.month - 1 + count, MONTHS_IN_A_YEAR)
    return f"{first.year + years:04}-{index + 1:02}"


def months_between(first: str, last: str) -> list[str]:
    """From `first` to `last`, both included."""
    a, b = first_day(first), first_day(last)
    count = (b.year - a.year) * MONTHS_IN_A_YEAR + b.month - a.month + 1
    return [add_months(first, k) for k in range(count)]


def hours_in(month: str) -> int:
    """The real hours of a month. The region has no summer time."""
    return last_day(month).day * HOURS_IN_A_DAY


@frozen
class BusinessDays:
    """Monday to Friday, less the holidays."""

    holidays: Container[date]

    @classmethod
    def of(cls, table: Table, country: str) -> "BusinessDays":
        """With the case's `holidays` table, or else the country's public holidays.

        `country` is an ISO 3166 code. With a subdivision, as in `SV-SS`, its holidays count too.
        """
        if table.given:
            return cls(frozenset(table.frame["date"]))
        import holidays

        nation, _, subdivision = country.partition("-")
        try:
            return cls(holidays.country_holidays(nation, subdiv=subdivision or None))
        except NotImplementedError:
            message = tr(
                "No holidays are known for '{country}'. Give a `holidays` table.", country=country
            )
            raise InputError(message) from None

    def after(self, day: date, count: int) -> date:
        while count > 0:
            day += DAY
            count -= day.weekday() < _SATURDAY and day not in self.holidays
        return day

    def nth(self, month: str, count: int) -> date:
        """The month's first business day is 1."""
        return self.after(first_day(month) - DAY, count)
