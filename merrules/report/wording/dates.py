"""Days and months in words."""

from datetime import date

from merrules.report.wording.words import Say


def month_name(number: int, say: Say) -> str:
    names = say(
        "January February March April May June July August September October November December"
    )
    return names.split()[number - 1]


def of_month(month: str, say: Say) -> str:
    return say("{month} {year}", month=month_name(int(month[5:7]), say), year=month[:4])


def of_day(day: date, say: Say) -> str:
    return say("{day} {month}", day=day.day, month=of_month(str(day), say))


def of_months(first: str, last: str, say: Say) -> str:
    """A run of months. The year is said once if it can be."""
    if first != last and first[:4] == last[:4]:
        return say.span(month_name(int(first[5:]), say), of_month(last, say))
    return say.span(of_month(first, say), of_month(last, say))


def of_days(first: date, last: date, say: Say) -> str:
    """A run of days. The month is said once if it can be."""
    in_one_month = first != last and first.replace(day=1) == last.replace(day=1)
    return say.span(first.day if in_one_month else of_day(first, say), of_day(last, say))
