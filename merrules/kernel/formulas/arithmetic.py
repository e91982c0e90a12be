"""Excel's arithmetic on whole columns. A blank, or an answer that does not exist, is NaN.

Excel keeps 15 significant digits. Those past them are the noise of binary arithmetic, and must not
decide a test or a rounding. Nor must those past the ninth decimal, which a solver leaves.
"""

import numpy as np
from numpy.typing import NDArray

from merrules.kernel.meaning import DIGITS, has_earlier_meaning

Numbers = NDArray[np.float64]
Groups = NDArray[np.intp]

EXTREMES = {"MIN": np.minimum, "MAX": np.maximum, "SMALLEST": np.minimum, "LARGEST": np.maximum}
_DIGITS = 15
_DECIMALS = 9
# How far an operand may be from the decimal number that it stands for, in units of its last bit.
_LAST_BITS = 3
_POWERS = 10.0 ** np.arange(1, 300)
_YEARS = (1900, 9999)
_SIGNS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
# For each of Excel's ways to number a week: what it calls its first day, and which that is.
_WEEKS = {1: (1, 6), 2: (1, 0), 3: (0, 0), **{11 + day: (1, day) for day in range(7)}}
_THURSDAY = 3  # Day 0, counting from Monday.


def _decimals(size: Numbers) -> Numbers:
    """How many decimals of a number of this size are significant."""
    return (_DIGITS - 1 - np.searchsorted(_POWERS, size, side="right")).astype(np.float64)


def _to_decimals(values: Numbers, decimals: Numbers) -> Numbers:
    scale = 10.0**decimals
    return np.round(values * scale) / scale


def _cleaned(values: Numbers, size: Numbers) -> Numbers:
    """A sum without the noise of its terms, which stands out when they nearly cancel."""
    near = _to_decimals(values, _decimals(size))
    is_noise = (np.abs(near - values) <= _LAST_BITS * np.spacing(size)) & (size < 10.0**_DIGITS)
    return np.where(is_noise, near, values)


def calculated(sign: str, left: Numbers, right: Numbers) -> Numbers:
    values: Numbers = _SIGNS[sign](left, right)
    if sign in "+-" and not has_earlier_meaning(DIGITS):
        return _cleaned(values, np.maximum(np.abs(left), np.abs(right)))
    return values


def order(left: Numbers, right: Numbers) -> Numbers:
    """-1, 0 or 1, as the left is less than the right, equal to it or greater."""
    if has_earlier_meaning(DIGITS):
        left, right, least = np.round(left, _DECIMALS), np.round(right, _DECIMALS), np.zeros(1)
    else:
        decimals = np.minimum(_decimals(np.maximum(np.abs(left), np.abs(right))), _DECIMALS)
        least = 0.5 / 10.0**decimals
    return np.where(np.abs(left - right) <= least, 0.0, np.sign(left - right))


def rounded(values: Numbers, places: Numbers) -> Numbers:
    """Halves go away from zero."""
    places = np.trunc(np.clip(places, -300, 300))
    # A negative power of ten is not exact, so tens and hundreds are divided out instead.
    up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
    size = np.abs(values) * up / down
    decimals = np.clip(_decimals(size), _DECIMALS if has_earlier_meaning(DIGITS) else 1, _DECIMALS)
    whole = np.sign(values) * np.floor(_to_decimals(size, decimals) + 0.5) * down / up
    return np.where(size < 10.0**_DIGITS, whole, values)


def as_key(values: Numbers) -> Numbers:
    """Numbers that compare as equal, made the same."""
    return _to_decimals(values, np.minimum(_decimals(np.abs(values)), _DECIMALS)) + 0.0


def sums(values: Numbers, groups: Groups, count: int) -> Numbers:
    """Each group's sum, whatever the order of its rows.

    The leading bits of the terms add up with no rounding at all, and the rest are too small for
    their rounding to show.
    """
    size = np.bincount(groups, np.abs(values), count).astype(float)
    step = 2 * np.spacing(np.maximum(size, 1))[groups]
    leading = np.round(values / step) * step
    whole = np.bincount(groups, leading, count) + np.bincount(groups, values - leading, count)
    return _cleaned(whole.astype(float), size)


def _days(values: Numbers) -> NDArray[np.datetime64]:
    return np.floor(np.nan_to_num(values)).astype(np.int64).astype("datetime64[D]")


def date_of(year: Numbers, month: Numbers, day: Numbers) -> Numbers:
    """Months and days past the end run on into the next, as in Excel."""
    months = (np.trunc(year) - 1970) * 12 + np.trunc(month) - 1
    is_real = (year >= _YEARS[0]) & (np.abs(months) < 12 * _YEARS[1])
    first = np.where(is_real, months, 0).astype(np.int64).astype("datetime64[M]")
    days = first.astype("datetime64[D]").astype(float) + np.trunc(day) - 1
    return within_the_calendar(np.where(is_real, days, np.nan))


def within_the_calendar(days: Numbers) -> Numbers:
    first, last = (float(np.datetime64(f"{year}-01-01").astype(float)) for year in _YEARS)
    return np.where((days >= first) & (days <= last + 364), days, np.nan)


def first_of_month(days: Numbers) -> Numbers:
    first = _days(days).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    return np.where(np.isnan(days), np.nan, first)


def part_of_date(name: str, days: Numbers) -> Numbers:
    if name == "DAY":
        return np.floor(days) - first_of_month(days) + 1
    years, month = np.divmod(_days(days).astype("datetime64[M]").astype(float), 12)
    return years + 1970 if name == "YEAR" else month + 1


def weekday(days: Numbers, numbering: Numbers) -> Numbers:
    found = np.full(len(days), np.nan)
    for kind, (first, start) in _WEEKS.items():
        found = np.where(numbering == kind, (np.floor(days) + _THURSDAY - start) % 7 + first, found)
    return found
