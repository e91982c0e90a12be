"""Closes the months of a study's sides, once for all the sides that a month cannot tell apart."""

from collections.abc import Iterator, Sequence
from datetime import date

from attrs import Factory, define, evolve

from merrules.bundles.procedure import Results
from merrules.kernel.context import Journal
from merrules.studies import surplus
from merrules.studies.closing import Months, OpenTables, close
from merrules.studies.compute import Part, Rules
from merrules.studies.reuse import Outcome, Uses
from merrules.studies.sampling.draw import Draw
from merrules.studies.sides import day_values
from merrules.studies.sides.side import Side

Dated = tuple[date, Part]


@define
class Ledgers:
    """Each side's days of the open month. Sides that share a day's outcome share its tables."""

    months: Months
    draw: Draw | None = None
    days: dict[str, list[OpenTables]] = Factory(dict)
    _in_hand: dict[tuple[int, ...], tuple[Part, OpenTables]] = Factory(dict)
    _closed: dict[tuple[int, ...], list[tuple[list[Dated], Outcome]]] = Factory(dict)
    _month: date | None = None

    def begin(self, day: date) -> None:
        """Get ready for the results of another task."""
        self._in_hand.clear()
        if (month := day.replace(day=1)) != self._month or self._has_ended(day):
            self._month, self.days, self._closed = month, {}, {}

    def _has_ended(self, day: date) -> bool:
        """Whether a month was closed before this day. Earlier releases closed each day."""
        last = next((days[-1] for days in self.days.values()), None)
        return last is not None and self.months.ends_with(last) and last["days"]["date"][0] < day

    def set_aside(self, part: Part) -> OpenTables:
        # The part is held too, so that no other table can get the ids of its own.
        if (key := tuple(map(id, part.open_tables.values()))) not in self._in_hand:
            self._in_hand[key] = part, self.months.set_aside(part)
        return self._in_hand[key][1]

    def take(self, side: Side, part: Part, rules_on: Rules) -> Iterator[Dated]:
        """Keep a day's open tables. If it is its month's last, give what closing the month does."""
        days = self.days.setdefault(side.name, [])
        days.append(self.set_aside(part))
        if not self.months.ends_with(days[-1]):
            return
        known = self._closed.setdefault((side.has_margins, *map(id, days)), [])
        for parts, outcome in known if side.keeps != "tables" else ():
            if outcome.holds_under(rules_on):
                yield from parts
                if side.keeps == "totals":
                    yield parts[-1][0], outcome.restated(rules_on).part
                return
        journal, parts, said = Journal(), [], Part()
        dates = [each["days"]["date"][0] for each in days]
        closing = close(self.months.procedure, days, rules_on, journal, side.keeps != "tables")
        for count, closed in enumerate(closing):
            # After a part for each day come those of the whole month.
            day = dates[min(count, len(dates) - 1)]
            closed = _in_its_month(closed, day)
            parts.append((day, Part(closed.totals_only().tables)))
            said = Part({}, said.notices + closed.notices, said.rulesets + closed.rulesets)
            yield day, closed
        if self.draw and self.draw.strata and side.has_margins:
            totals = [part for _, part in parts]
            values = day_values.of_closing(self.months.procedure, days, rules_on, totals, self.draw)
            parts.append((dates[-1], values))
            yield parts[-1]
        known.append((parts, Outcome(said, journal.uses)))

    def totals_of(self, days: Sequence[Results], rules_on: Rules) -> tuple[list[Part], Uses]:
        """The totals of closing these days, and what that asked. A side may have closed them."""
        for (_, *ids), known in self._closed.items():
            for parts, outcome in known if ids == list(map(id, days)) else ():
                if outcome.holds_under(rules_on):
                    return [part for _, part in parts], outcome.uses
        journal = Journal()
        closing = close(self.months.procedure, days, rules_on, journal, totals_only=True)
        return [part.totals_only() for part in closing], journal.uses


def _in_its_month(part: Part, day: date) -> Part:
    if "surplus" not in part.tables:
        return part
    terms = surplus.dated(part.tables["surplus"], [day])
    return evolve(part, tables={**part.tables, "surplus": terms})
