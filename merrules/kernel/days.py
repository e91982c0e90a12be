"""Dates and months as people write them. Days come before months."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from itertools import pairwise

from merrules.kernel.text import fold

_MONTHS = {
    name[:length]: number
    for names in (
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "enero febrero marzo abril mayo junio julio agosto setiembre",
        "january february march april may june july august september october november december",
    )
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, len(name))
}
_WEEKDAY = re.compile(
    r"^(lunes|martes|miercoles|jueves|viernes|sabado|domingo|[a-z]{3,6}day),? ", re.ASCII
)
_MIDNIGHT = re.compile(r"[t ] ?(0?0:00(:00([.,]0+)?)?(z|[-+]00:?00)?|12:00(:00)? ?a\.? ?m\.?)$")
_PARTS = re.compile(r"(?:\bdel?\b|[-/., ])+")
_YEARS = range(1900, 2200)
# Excel counts days from this one. Only counts of five digits, from 2000 on, are taken for dates.
_EXCEL_ZERO = date(1899, 12, 30)
_EXCEL_DAYS = range(36526, 73051)
_DAYS_TO_1904 = 1462
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})([-/.].*)")


def parse_day(text: str, from_1904: bool = False) -> date | None:
    parts = _parts(text)
    if len(parts) == 1 and re.fullmatch(r"[0-9]{8}", parts[0]):
        return _date(parts[0][:4], parts[0][4:6], parts[0][6:])
    if serial := re.fullmatch(r"([0-9]{5})([.,]0+)?", text):
        count = int(serial[1]) + _DAYS_TO_1904 * from_1904
        return _EXCEL_ZERO + timedelta(count) if count in _EXCEL_DAYS else None
    if len(parts) != 3:
        return None
    first, second, third = parts
    if first in _MONTHS:
        return _date(third, first, second) if len(third) == 4 else None
    if len(first) == 4:
        return _date(first, second, third)
    # 25-04-15 is as likely to start with its year as with its day.
    if len(third) == 2 and (second in _MONTHS or "/" in text):
        third = f"20{third}"
    return _date(third, second, first)


def parse_month(text: str, from_1904: bool = False) -> str | None:
    """Parse a month. A spreadsheet turns a month into its first day, so that is accepted too."""
    parts = _parts(text)
    if re.fullmatch(r"[0-9]{6}", text):
        day = _date(text[:4], text[4:], "1")
    elif len(parts) != 2 or re.fullmatch(r"[0-9]+[.,][0-9]", text):  # 2025.1 may be 2025.10.
        day = parse_day(text, from_1904)
    elif len(parts[0]) == 4 and parts[0].isdigit():
        day = _date(parts[0], parts[1], "1")
    else:
        short = parts[0] in _MONTHS and len(parts[1]) == 2
        day = _date("20" * short + parts[1], parts[0], "1")
    return f"{day:%Y-%m}" if day and day.day == 1 else None


def is_month_first(text: str) -> bool:
    """Whether the text is a date only if its month is read before its day."""
    return bool(_swapped(text)) and not parse_day(text)


def run_on_month_first(texts: Collection[str]) -> bool:
    """Whether most of these dates follow one another only if their months are read first."""
    doubtful = [text for text in texts if _DAY_AND_MONTH.match(text)]
    if not all(map(_swapped, doubtful)):
        return False
    as_read = {day for text in texts if (day := parse_day(text))}
    swapped = {day for text in texts if (day := _swapped(text) or parse_day(text))}
    return _in_a_row(swapped) > _in_a_row(as_read) and 2 * _in_a_row(swapped) >= len(swapped) - 1


def _in_a_row(found: Collection[date]) -> int:
    return sum((later - day).days == 1 for day, later in pairwise(sorted(found)))


def _swapped(text: str) -> date | None:
    found = _DAY_AND_MONTH.match(text)
    return parse_day(found[3] + found[2] + found[1] + found[4]) if found else None


def _parts(text: str) -> list[str]:
    bare = _MIDNIGHT.sub("", _WEEKDAY.sub("", fold(text).removeprefix("'")))
    return _PARTS.split(bare.rstrip(". "))


def _date(year: str, month: str, day: str) -> date | None:
    month = str(_MONTHS.get(month, month))
    if not re.fullmatch(r"[0-9]{4} [0-9]{1,2} [0-9]{1,2}", f"{year} {month} {day}"):
        return None
    try:
        return date(int(year), int(month), int(day)) if int(year) in _YEARS else None
    except ValueError:
        return None
