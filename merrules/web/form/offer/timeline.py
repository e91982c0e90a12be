"""The regulations as bars on a scale of years."""

from datetime import date

from attrs import frozen

from merrules.kernel.bundle.model import Bundle
from merrules.kernel.dates import Span
from merrules.web.form.offer.rulebook import Rulebook, days_of

_MOST_TICKS = 6


@frozen
class Bar:
    """One regulation's bar. Its ends are percentages of the width.

    `only` is the first and last of the case's days that it applies on, unless it applies on all.
    """

    bundle: Bundle
    left: float
    right: float
    applies: bool
    only: Span | None


@frozen
class Timeline:
    """`marks` are the places of the first and last day under each set of rules."""

    bars: list[Bar]
    ticks: dict[int, float]
    marks: list[float]


def timeline(rulebook: Rulebook) -> Timeline:
    bundles = [bundle for bundle in rulebook.catalogue if not bundle.is_proposal]
    days = [day for era in rulebook.eras for day in (era.days[0], era.days[-1])]
    years = [day.year for day in (*days, date.today(), *(each.span.first for each in bundles))]
    first, last = date(min(years), 1, 1), date(max(years), 12, 31)

    def at(when: date) -> float:
        return round(100 * ((min(max(when, first), last) - first) / (last - first)), 2)

    def bar(bundle: Bundle) -> Bar:
        eras = [era for era in rulebook.eras if bundle in era.ruleset.bundles]
        only = days_of(eras, rulebook.eras) if eras else None
        return Bar(bundle, at(bundle.span.first), at(bundle.span.last), bool(eras), only)

    step = (last.year - first.year) // _MOST_TICKS + 1
    return Timeline(
        list(map(bar, bundles)),
        {year: at(date(year, 1, 1)) for year in range(first.year, last.year + 1, step)},
        sorted(set(map(at, days))),
    )
