"""One part of a case under many rules, computed only when the rules could matter."""

from collections.abc import Collection
from typing import Any

from attrs import Factory, define, evolve, frozen

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import Use
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.studies.case.variation import Variation
from merrules.studies.compute import Part, Rules, compute
from merrules.studies.folder import record
from merrules.tables.table import Case


@frozen
class Outcome:
    part: Part
    uses: dict[Ruleset, Use]

    @property
    def read(self) -> set[tuple[str, str]]:
        """The kind and name of all that the run asked of its rules."""
        parameters = {("parameter", n) for use in self.uses.values() for n in use.parameters}
        return parameters | {("hook", name) for use in self.uses.values() for name in use.hooks}

    def holds_under(self, rules_on: Rules) -> bool:
        return all(
            _agree(ruleset, rules_on(day), use)
            for ruleset, use in self.uses.items()
            for day in use.days
        )

    def restated(self, rules_on: Rules) -> "Outcome":
        """The same results, credited to other rules under which they hold."""
        uses: dict[Ruleset, Use] = {}
        for use in self.uses.values():
            for day in sorted(use.days):
                new = uses.setdefault(rules_on(day), Use())
                new.days.add(day)
                new.hooks.update(use.hooks)
                for rule, names in use.reads.items():
                    new.reads.setdefault(rule, set()).update(names)
        described = [record.describe(*use) for use in uses.items()]
        return Outcome(evolve(self.part, rulesets=described), uses)


def _agree(a: Ruleset, b: Ruleset, use: Use) -> bool:
    def asked(ruleset: Ruleset) -> list[object]:
        settings = map(ruleset.parameters.get, sorted(use.parameters))
        values = [setting and setting.value for setting in settings]
        return [*values, *(ruleset.hooks.get(hook, ()) for hook in use.hooks)]

    return asked(a) == asked(b)


@define
class Runs:
    """Caches one part's outcomes. Call `whole` first, since `totals` discards the other tables."""

    procedure: Procedure
    case: Case
    left_out: frozenset[str] = frozenset()
    variation: Variation = Factory(Variation)
    _shared: dict[Any, Any] = Factory(dict)
    _done: dict[frozenset[str], list[Outcome]] = Factory(dict)

    def whole(self, rules_on: Rules, made: Collection[str] = ()) -> Outcome:
        """The outcome under some rules, with the changes to the data that `made` names."""
        done = self._with(made)
        for earlier in done:
            if earlier.holds_under(rules_on):
                return earlier.restated(rules_on)
        case = self.variation.case(self.case, made)
        part, journal = compute(self.procedure, case, rules_on, self.left_out, self._shared)
        done.append(Outcome(part, journal.uses))
        return done[-1]

    def totals(self, rules_on: Rules, made: Collection[str] = ()) -> Outcome:
        outcome, done = self.whole(rules_on, made), self._with(made)
        light = evolve(outcome, part=outcome.part.whole().totals_only())
        if outcome is done[-1]:
            done[-1] = light
        return light

    def _with(self, made: Collection[str]) -> list[Outcome]:
        return self._done.setdefault(frozenset(made).intersection(self.variation.names), [])
