"""An assessment's plan in its record, and the plan again from that record."""

from collections.abc import Callable, Sequence

from attrs import asdict

from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text
from merrules.studies.assessments.layout import Layout
from merrules.studies.assessments.plan import (
    FILE,
    OPTIONS,
    SCENARIOS,
    Option,
    Plan,
    Scenario,
    Source,
)
from merrules.studies.case.cases import CasePath
from merrules.studies.folder import further_data, recipe
from merrules.studies.folder.record import Record
from merrules.studies.folder.stored import Stored


def described(layout: Layout, kept: Record) -> Record:
    """The record's options. `kept` is what `further_data.keep` gave."""
    plan = layout.plan

    def of(kind: str, name: str, title: Text) -> Record:
        return {"title": asdict(title), **further_data.described(layout.varied[kind, name], kept)}

    options = {
        name: of(OPTIONS, name, each.title)
        | recipe.among_others(each.selection)
        | {"versus": each.versus}
        for name, each in plan.options.items()
    }
    scenarios = {
        name: of(SCENARIOS, name, each.title) | {"weight": each.weight, "set": dict(each.overrides)}
        for name, each in plan.scenarios.items()
    }
    entries = {"title": asdict(plan.title), OPTIONS: options, SCENARIOS: scenarios}
    return recipe.options(plan.baseline) | {
        "baseline": recipe.among_others(plan.baseline),
        "plan": entries | {"doubts": plan.doubts},
    }


def restored(
    stored: Stored,
    rules: Callable[[Selection], Selection],
    data: Callable[[Record], Sequence[CasePath]],
) -> Plan:
    """A folder's plan, for a replay that says how it takes a selection and an entry's data."""
    found = stored.record["options"]["plan"]
    options = {
        name: Option(
            Text(**each["title"]),
            rules(stored.option(name)),
            each["versus"],
            data(each),
            each["edit"],
        )
        for name, each in found[OPTIONS].items()
    }
    scenarios = {
        name: Scenario(Text(**each["title"]), each["weight"], each["set"], data(each), each["edit"])
        for name, each in found[SCENARIOS].items()
    }
    assert stored.baseline
    title, source = Text(**found["title"]), Source((stored.folder / FILE).read_text("utf-8"))
    return Plan(title, rules(stored.baseline), options, scenarios, found["doubts"], source)
