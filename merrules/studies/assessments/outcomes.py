"""The tables of an assessment, from the totals of its sides."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl
from attrs import Factory, define, evolve

from merrules.bundles.parties import TOTAL
from merrules.bundles.procedure import result_table
from merrules.kernel.context import NOT_CLEARED
from merrules.kernel.text import Notice, Text, tr
from merrules.studies import concerns, responding, surplus
from merrules.studies.assessments.doubts import Doubt
from merrules.studies.assessments.layout import BASELINE, Layout, side_name
from merrules.studies.assessments.plan import OPTIONS
from merrules.studies.assessments.verdicts import Reading, Verdict, verdicts, weights_among
from merrules.studies.compute import Totals, notices_table
from merrules.studies.sampling.draw import on_the_days_drawn
from merrules.studies.trials import comparison
from merrules.studies.trials.idle import unused

TABLES = (
    "verdicts", "range_ends", "area_outcomes", "outcomes", "outcomes_by_month", "doubts",
    "untested_doubts", "failures", "option_impacts", "option_figures", "option_differences",
    "side_notices", "notices",
)  # fmt: skip


def tables(layout: Layout) -> dict[str, pl.DataFrame]:
    found = _Tables(layout, list(layout.study.notices))
    for scenario in layout.plan.scenarios:
        found.baseline(scenario)
    for option in layout.plan.options:
        found.option(option)
    found.add("notices", notices_table(on_the_days_drawn(found.notices)))
    empty = {name: result_table(name, []) for name in TABLES}
    whole = {n: pl.concat([empty[n], *found.rows[n]], how="diagonal_relaxed") for n in TABLES}
    unsampled = () if layout.study.case.draw else ("margin_usd",)
    return {name: rows.drop(unsampled, strict=False) for name, rows in whole.items()}


def failure(layout: Layout, scenario: str, option: str, *how: str) -> Text | None:
    """Why an option cannot be compared with its baseline, if it cannot."""
    names = side_name(scenario, BASELINE, *how), side_name(scenario, option, *how)
    return next(filter(None, map(layout.study.failures.get, names)), None)


@define
class _Tables:
    layout: Layout
    notices: list[Notice]
    rows: dict[str, list[pl.DataFrame]] = Factory(lambda: defaultdict(list))

    def add(self, table: str, rows: pl.DataFrame, **key: str | None) -> None:
        cells = {name: pl.lit(cell, pl.String) for name, cell in key.items()}
        self.rows[table].append(rows.with_columns(**cells))

    def add_rows(self, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
        self.rows[table].append(result_table(table, rows))

    def totals(self, scenario: str, option: str = BASELINE, *how: str) -> Totals:
        return self.layout.study.totals[side_name(scenario, option, *how)]

    def baseline(self, scenario: str) -> None:
        if failure(self.layout, scenario, BASELINE):
            return
        totals = self.totals(scenario)
        self.add("side_notices", totals.tables()["notices"], option=None, scenario=scenario)
        self.notices += surplus.assumed_areas(totals.terms)
        for notice in (notice for notice in totals.notices if notice.code == NOT_CLEARED):
            message = tr("In the scenario `{scenario}`: {said}")
            words = message.filled(scenario=scenario, said=notice.message)
            self.notices.append(evolve(notice, message=words))

    def option(self, option: str) -> None:
        plan = self.layout.plan
        cells = [each for scenario in plan.scenarios for each in self.cell(option, scenario)]
        readings = [reading for reading in cells if reading.cause == "scenario"]
        ran = [reading.scenario for reading in readings]
        readings += (r for doubt in self.layout.doubts for r in self.doubt(option, doubt, ran))
        readings += (reading for reading in cells if reading.cause == "response")
        weights = {name: scenario.weight for name, scenario in plan.scenarios.items()}
        found = self.with_margins(verdicts(readings, weights), option, weights_among(ran, weights))
        self.add_rows("verdicts", ((option, *verdict.row()) for verdict in found))
        self.add_rows("range_ends", ((option, *end) for each in found for end in each.ends()))
        moves = any(usd for reading in readings for usd in reading.changes.values())
        self.differences(option, ran, moves)

    def with_margins(
        self, found: list[Verdict], option: str, weights: dict[str, float]
    ) -> list[Verdict]:
        """The scenarios share their days, so the margin is that of each day's weighted mean."""
        if not (found and (draw := self.layout.study.case.draw)):
            return found
        days = []
        for scenario, weight in weights.items():
            sides = self.totals(scenario), self.totals(scenario, option)
            rows = comparison.by_day(*sides, comparison.impacts(*sides)["impacts"])
            days.append(rows.with_columns(pl.col("usd") * weight / sum(weights.values())))
        areas = pl.DataFrame({"area": [verdict.area for verdict in found]})
        margins = comparison.with_area_margins(areas, draw, pl.concat(days))["margin_usd"]
        return [verdict.within(margin) for verdict, margin in zip(found, margins, strict=True)]

    def cell(self, option: str, scenario: str) -> Iterator[Reading]:
        """One option in one scenario: what a trial of it would give."""
        if why := failure(self.layout, scenario, option):
            self.add_rows("failures", [(option, scenario, why.en, why.say("es"))])
            message = tr(
                "The option `{option}` could not be run in the scenario `{scenario}`. {why}"
            )
            words = message.filled(option=option, scenario=scenario, why=why)
            self.notices.append(Notice("option_failed", option, words))
            return
        before, after = self.totals(scenario), self.totals(scenario, option)
        key = {"option": option, "scenario": scenario}
        parties, own = comparison.impacts(before, after)["impacts"], after.tables()
        name = side_name(scenario, option, "responded")
        responded, said = comparison.responded(self.layout.study, name, before, after)
        answered = comparison.impacts(before, responded)["impacts"]
        self.notices += (
            _of_option(option, each) for each in said if each.code == responding.FAILED
        )
        areas = [comparison.by_area(before, each) for each in (after, responded)]
        figures = comparison.figures(before.tables(), own)
        self.add("outcomes", _with_responded(parties, answered, ["party", "area"]), **key)
        self.add("area_outcomes", _with_responded(areas[0], areas[1], ["area"]), **key)
        self.add("outcomes_by_month", comparison.by_month(before, after, parties), **key)
        self.add("option_impacts", parties, **key)
        self.add("option_figures", figures, **key)
        said = [*concerns.said(self.layout.study.procedure, figures), *said, *after.notices]
        self.add("side_notices", notices_table(said), **key)
        yield Reading("scenario", scenario, _changes(areas[0]))
        yield Reading("response", scenario, _changes(areas[1]))

    def doubt(self, option: str, doubt: Doubt, ran: list[str]) -> Iterator[Reading]:
        """The option's whole change under each value of a doubt that one of its sides read."""
        plan, parameter = self.layout.plan, doubt.parameter
        scenario = next(iter(plan.scenarios))
        is_listed = plan.doubts is not None
        sides = self.totals(scenario), self.totals(scenario, option)
        read = [u["parameters"].get(parameter) for side in sides for u in side.rulesets]
        if not (is_listed or any(each["assumed"] for each in filter(None, read))):
            return
        if option not in doubt.options:
            if is_listed:
                self.untested(option, parameter, None, tr("The option or the scenario sets it."))
        elif scenario not in ran:
            why = tr("The option could not be run in the first scenario.")
            self.untested(option, parameter, None, why)
        elif not any(read):
            self.untested(option, parameter, None, tr("No rule reads it in this case."))
        elif not doubt.tries:
            why = tr("It has neither choices nor a plausible range.")
            self.untested(option, parameter, None, why)
        else:
            yield from self.tried(option, doubt, scenario)

    def tried(self, option: str, doubt: Doubt, scenario: str) -> Iterator[Reading]:
        for tried in doubt.tries:
            how = doubt.parameter, tried
            if why := failure(self.layout, scenario, option, *how):
                self.untested(
                    option, *how, tr("With {tried} it fails. {why}", tried=tried, why=why)
                )
                continue
            areas = comparison.by_area(
                *(self.totals(scenario, o, *how) for o in (BASELINE, option))
            )
            areas = areas.select("area", "change_usd")
            self.add("doubts", areas, option=option, parameter=doubt.parameter, tried=tried)
            yield Reading("doubt", scenario, _changes(areas), *how)

    def untested(self, option: str, parameter: str, tried: str | None, why: Text) -> None:
        self.add_rows("untested_doubts", [(option, parameter, tried, why.en, why.say("es"))])
        message = tr("The doubt about `{parameter}` is untested. {why}")
        words = message.filled(parameter=parameter, why=why)
        self.notices.append(Notice("doubt_untested", parameter, words))

    def differences(self, option: str, ran: list[str], moves: bool) -> None:
        """What the option changes, and a notice if this case cannot show its effect."""
        layout, study = self.layout, self.layout.study
        rules, days = (
            (layout.plan.baseline, layout.plan.options[option].selection),
            study.case.parts.days,
        )
        sides = [self.totals(scenario, each) for scenario in ran for each in (BASELINE, option)]
        variation = layout.varied[OPTIONS, option].variation
        differing = comparison.differences(rules, days, layout.earlier, sides, (), variation)
        self.add("option_differences", differing, option=option)
        said = list(unused(study.procedure, rules[1](days[0]), differing)) if ran else []
        if ran and not (moves or said):
            said = [Notice("no_effect", "", tr("It changes no area's surplus in this case."))]
        self.notices += (_of_option(option, notice) for notice in said)


def _of_option(option: str, notice: Notice) -> Notice:
    words = tr("Option `{option}`: {said}", option=option, said=notice.message)
    return Notice(notice.code, option, words)


def _changes(areas: pl.DataFrame) -> dict[str, float]:
    return dict(areas.select("area", "change_usd").rows())


def _with_responded(frozen: pl.DataFrame, responded: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Both changes side by side. A party may have money only when agents respond."""
    answer = responded.select(*key, responded_usd="change_usd")
    both = frozen.join(answer, key[0], "full", coalesce=True, maintain_order="left_right")
    if "area_right" in both:
        both = both.with_columns(area=pl.coalesce("area", "area_right"))
    amounts = pl.col("change_usd", "responded_usd").fill_null(0.0)
    return both.select(*key, amounts).sort(pl.col("area") == TOTAL, maintain_order=True)
