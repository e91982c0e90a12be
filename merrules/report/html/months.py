"""A change in surplus by month and country, with the days on which the rules change."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.ruleset import Ruleset, differences
from merrules.kernel.rulesets.selection import Selection
from merrules.report.conclusions import gains
from merrules.report.drawing import svg
from merrules.report.drawing.page import Panel, Section
from merrules.report.wording import dates, naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

_PANEL = 378, 116
_AREAS_SHOWN = 8


def sections(
    stored: Stored, rows: pl.DataFrame, rules: Sequence[Selection], say: Say
) -> Iterator[Section]:
    """`rows` have month, area and change_usd. One month is drawn only if the rules change in it."""
    months, turns = sorted(set(rows["month"])), turning_days(stored, rules, say)
    sums = rows.group_by("area", "month").agg(pl.col("change_usd").sum().round(2))
    found = {(area, month): usd for area, month, usd in sums.rows()}
    sizes = {a: max(abs(found.get((a, m), 0)) for m in months) for a in sorted(set(rows["area"]))}
    areas = [area for area in sorted(sizes, key=lambda area: -sizes[area]) if sizes[area]]
    if not areas or (len(months) < 2 and not turns):
        return
    labels, marks = _labels(months, say), [_place(day, months) for day in turns]
    panels = []
    for area in sorted(areas[:_AREAS_SHOWN], key=gains.in_order):
        name, values = gains.area_name(area, say), {labels[m]: found.get((area, m)) for m in months}
        panels.append(Panel(name, svg.columns(name, values, _PANEL, [*found.values()], marks)))
    text = say("The change in surplus, in USD, on one scale.")
    note = [f"{dates.of_day(day, say)}: {what}." for day, what in turns.items()]
    if turns:
        text += " " + say("A dashed line marks each day on which the rules in force change.")
    yield Section(say("Month by month"), text, panels, note="\n".join(note))


def turning_days(stored: Stored, rules: Sequence[Selection], say: Say) -> dict[date, str]:
    """The days within the case on which some side's rules change, and what changes."""
    first, last = map(date.fromisoformat, stored.span)
    found: dict[date, dict[str, None]] = {}
    for selection in rules:
        for day in (d for d in selection.catalogue.turning_points() if first < d <= last):
            try:
                before, after = selection(date.fromordinal(day.toordinal() - 1)), selection(day)
            except InputError:  # A day between the case's own may have no rules.
                continue
            for words in _what_changes(stored, before, after, say):
                found.setdefault(day, {})[words] = None
    return {day: "; ".join(found[day]) for day in sorted(found)}


def _what_changes(stored: Stored, before: Ruleset, after: Ruleset, say: Say) -> Iterator[str]:
    """Name the bundles that come and go, or else the values that change, if the case uses any."""
    rulesets = [used for side in stored.sides for used in side.record["rulesets"]]
    read = {name for used in rulesets for name in (*used["parameters"], *used["hooks"])}
    if not (changed := [each for each in differences(before, after) if each.name in read]):
        return
    old, new = ({bundle.id for bundle in side.bundles} for side in (before, after))
    yield from (say("{bundle} comes into force", bundle=name) for name in sorted(new - old))
    yield from (say("{bundle} ceases to apply", bundle=name) for name in sorted(old - new))
    if old == new:
        yield from (naming.of_parameter(stored, each.name, say) for each in changed)


def _labels(months: Sequence[str], say: Say) -> dict[str, str]:
    in_one_year = months[0][:4] == months[-1][:4]
    short = {month: dates.month_name(int(month[5:]), say)[:3] for month in months}
    return {month: name if in_one_year else f"{name} {month[2:4]}" for month, name in short.items()}


def _place(day: date, months: Sequence[str]) -> float:
    """How many columns from the left a day falls. The case may skip its month."""
    month, length = str(day)[:7], monthrange(day.year, day.month)[1]
    return sum(each < month for each in months) + (month in months) * (day.day - 1) / length
