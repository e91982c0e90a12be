"""Lays a plan out on a case: a side for each option in each scenario, and under each doubt."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path

from attrs import evolve, frozen

from merrules.bundles.amended import find_procedure
from merrules.bundles.procedure import Procedure
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, Text, tr
from merrules.studies.assessments.doubts import Doubt, doubts_of
from merrules.studies.assessments.plan import OPTIONS, SCENARIOS, Option, Plan, Scenario
from merrules.studies.case.cases import CasePaths
from merrules.studies.case.variation import Varied, further, open_varied, parse_edits
from merrules.studies.run import begin, earlier_days, refuse_own_input
from merrules.studies.sampling.draw import Sample
from merrules.studies.sides.side import Batch, Side, Value
from merrules.studies.sides.study import Study

MOST_SIDES = 5_000
BASELINE = ""

# For the baseline and each option, the dates of the steps that come before the case's days.
Earlier = dict[str, dict[date, Procedure]]


def side_name(scenario: str, option: str = BASELINE, *how: str) -> str:
    """`how` is `responded`, or a doubt's parameter and the value that is tried."""
    return json.dumps([scenario, option, *how])


@frozen
class Layout:
    """A plan that has been checked on its case. `varied` has each entry's changes to the data."""

    plan: Plan
    study: Study
    doubts: list[Doubt]
    varied: Mapping[tuple[str, str], Varied]
    earlier: Collection[date]

    @property
    def announcement(self) -> Text:
        """How many sides there are."""
        doubts = sum(side.keeps == "surplus" for side in self.study.sides.values())
        counts = {"options": len(self.plan.options), "scenarios": len(self.plan.scenarios)}
        message = tr(
            "Options: {options}. Scenarios: {scenarios}. Sides to compute, at most: {sides:,}, of "
            "which {doubts:,} test doubts. A side is computed only on the days that it can change."
        )
        return message.filled(**counts, sides=len(self.study.sides), doubts=doubts)


@contextmanager
def laid_out(
    name: str, case: CasePaths, plan: Plan, out: Path, respond: bool, sample: Sample | None
) -> Iterator[Layout]:
    """Open the case, and check every option in every scenario on it."""
    procedure = find_procedure(name, *plan.selections)
    _refuse_too_many(len(plan.scenarios) * (1 + len(plan.options) * (1 + respond)), plan)
    with ExitStack() as stack:
        sampler = sample.sampler(procedure, plan.selections) if sample else None
        plain = stack.enter_context(open_varied(procedure, case, sampler=sampler))
        faults: list[Fault] = []
        varied, earlier = _open_entries(plan, plain, out, stack, faults)
        days = {*plain.base.parts.days, *(day for dates in earlier.values() for day in dates)}
        set_later = [name for scenario in plan.scenarios.values() for name in scenario.overrides]
        plan = plan.with_selections([
            selection.for_case({*plain.base.parts.days, *earlier[option]}, set_later)
            for option, selection in zip(earlier, plan.selections, strict=True)
        ])  # fmt: skip
        notices = list(begin(procedure, plain.base, plan.baseline, earlier[BASELINE]).notices)
        notices += _check_rules(plan, plain, earlier, faults)
        refuse(sorted(faults, key=lambda f: (f.file != plan.source.file, f.file, f.line or 0)))
        for each in varied.values():
            notices += [*each.other.parts.notices, *each.notices]
        doubts = doubts_of(plan, days)
        batches = [_batch(plan, name, varied, days, doubts, respond) for name in plan.scenarios]
        _refuse_too_many(sum(len(batch.sides) for batch in batches), plan)
        study = Study(procedure, plain.base, plan.selections, batches, [*varied.values()], notices)
        yield Layout(plan, study, doubts, varied, days - set(plain.base.parts.days))


def _open_entries(
    plan: Plan, plain: Varied, out: Path, stack: ExitStack, faults: list[Fault]
) -> tuple[dict[tuple[str, str], Varied], Earlier]:
    """Each entry's changes to the data, and the dates of the earlier steps under each option.

    An option's tables are the same in every scenario, so they stay open only in the first.
    """
    entries = [(SCENARIOS, name) for name in plan.scenarios] + [(OPTIONS, n) for n in plan.options]
    varied: dict[tuple[str, str], Varied] = {}
    earlier: Earlier = {option: {} for option in (BASELINE, *plan.options)}
    everything = Selection(plan.catalogue)
    refuse_own_input(out, plain.base, everything)

    def enter(key: tuple[str, str], entry: Option | Scenario, over: Varied) -> Varied | None:
        changes = "data" if entry.data else "edit"
        with plan.source.blamed(faults, *key, changes, edits=entry.edits), ExitStack() as passing:
            edits, tag = parse_edits(plain.procedure, entry.edits), str(entries.index(key) + 1)
            holder = passing if key in varied else stack
            opened = holder.enter_context(further(over, entry.data, edits, tag))
            opened.check()
            refuse_own_input(out, opened.other, everything)
            option = key[1] if key[0] == OPTIONS else BASELINE
            earlier[option] |= earlier_days(plain.procedure, opened.changed())
            return varied.setdefault(key, opened)
        return None

    for name, scenario in plan.scenarios.items():
        if over := enter((SCENARIOS, name), scenario, plain):
            for option, entry in plan.options.items():
                enter((OPTIONS, option), entry, over)
    return varied, earlier


def _check_rules(plan: Plan, plain: Varied, earlier: Earlier, faults: list[Fault]) -> list[Notice]:
    """Resolve the rules of every option and scenario on the case's dates. Gives their notices."""
    notices: list[Notice] = []
    for name, option in plan.options.items():
        key = ("set",) if option.selection.overrides and not option.selection.asked else ()
        with plan.source.blamed(faults, OPTIONS, name, *key):
            notices += begin(plain.procedure, plain.base, option.selection, earlier[name]).notices
    eras = plan.baseline.one_for_each_era([*plain.base.parts.days, *earlier[BASELINE]])
    for name, scenario in plan.scenarios.items():
        for parameter, text in scenario.overrides.items():
            with plan.source.blamed(faults, SCENARIOS, name, "set", parameter):
                for day in eras:
                    plan.baseline.varied({parameter: text})(day)
    return notices


def _batch(
    plan: Plan,
    scenario: str,
    varied: Mapping[tuple[str, str], Varied],
    days: Collection[date],
    doubts: list[Doubt],
    respond: bool,
) -> Batch:
    """A scenario's sides. Those of the doubts go with the first, whose outcomes they may share."""
    overrides = plan.scenarios[scenario].overrides
    values = tuple(Value(name, text) for name, text in overrides.items())
    frozen_sides = {BASELINE: Side(side_name(scenario), 0, values, leads=True)}
    sides = [frozen_sides[BASELINE]]
    for number, (name, option) in enumerate(plan.options.items(), 1):
        # The scenario comes before the option, so it gives way to all that the option sets.
        brought = _brought(option.selection, plan.baseline, days)
        rest = (value for value in values if value.name not in option.selection.overrides)
        beneath = tuple(evolve(value, yields_to=brought) for value in rest)
        side = Side(side_name(scenario, name), number, beneath, varied[OPTIONS, name].variation)
        sides.append(frozen_sides.setdefault(name, side))
        if respond:
            responded, pair = side_name(scenario, name, "responded"), (sides[0].name, side.name)
            sides.append(evolve(side, name=responded, responds=pair))
    for doubt in doubts if scenario == next(iter(plan.scenarios)) else ():
        for tried, doubted in doubt.tries.items():
            for option_name in (BASELINE, *doubt.options):
                side = frozen_sides[option_name]
                name = side_name(scenario, option_name, doubt.parameter, tried)
                values = (*side.values, *doubted)
                lean = evolve(side, keeps="surplus", leads=False, has_margins=False)
                sides.append(evolve(lean, name=name, values=values))
    return Batch(tuple(sides), varied[SCENARIOS, scenario].variation)


def _brought(option: Selection, baseline: Selection, days: Collection[date]) -> tuple[str, ...]:
    """The ids of the bundles that apply under an option, and not under the baseline."""
    ids = [
        {bundle.id for day in each.one_for_each_era(days) for bundle in each(day).bundles}
        for each in (option, baseline)
    ]
    return tuple(sorted(ids[0] - ids[1]))


def _refuse_too_many(sides: int, plan: Plan) -> None:
    if sides > MOST_SIDES:
        message = tr(
            "That is {sides:,} sides or more, and the most is {most:,}. Give fewer options or "
            "scenarios, or list the doubts to test.",
            sides=sides,
            most=MOST_SIDES,
        )
        raise InputError(Fault(message, plan.source.file))
