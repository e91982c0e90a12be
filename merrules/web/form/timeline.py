"""The regulations as bars on a scale of years."""

from datetime import date

from attrs import frozen

from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.rulesets.resolve import applying

_MOST_TICKS = 6


@frozen
class Bar:
    """One regulation's bar. Its ends are percentages of the width."""

    bundle: Bundle
    left: float
    right: float
    applies: bool


@frozen
class Timeline:
    bars: list[Bar]
    ticks: dict[int, float]
    mark: float


def timeline(catalogue: Catalogue, day: date) -> Timeline:
    bundles = [bundle for bundle in catalogue if not bundle.is_proposal]
    years = [day.year, date.today().year, *(bundle.span.first.year for bundle in bundles)]
    first, last = date(min(years), 1, 1), date(max(years), 12, 31)

    def at(when: date) -> float:
        return round(100 * ((min(max(when, first), last) - first) / (last - first)), 2)

    standing, step = applying(catalogue, day), (last.year - first.year) // _MOST_TICKS + 1
    return Timeline(
        [Bar(b, at(b.span.first), at(b.span.last), b in standing) for b in bundles],
        {year: at(date(year, 1, 1)) for year in range(first.year, last.year + 1, step)},
        at(day),
    )
