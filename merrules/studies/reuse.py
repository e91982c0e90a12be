"""One part of a case under many rules, computed only when the rules could matter."""

from typing import Any

from attrs import Factory, define, evolve, frozen

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import Use
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.studies.case.variation import UNCHANGED, Variation
from merrules.studies.compute import Part, Rules, compute
from merrules.studies.folder import record
from merrules.studies.stowing import Shelf
from merrules.tables.table import Case

Uses = dict[Ruleset, Use]


@frozen
class Outcome:
    part: Part
    uses: Uses

    @property
    def read(self) -> set[tuple[str, str]]:
        """The kind and name of all that the run asked of its rules."""
        parameters = {("parameter", n) for use in self.uses.values() for n in use.parameters}
        return parameters | {("hook", name) for use in self.uses.values() for name in use.hooks}

    def holds_under(self, rules_on: Rules) -> bool:
        return hold_under(self.uses, rules_on)

    def restated(self, rules_on: Rules) -> "Outcome":
        """The same results, credited to other rules under which they hold."""
        if all(rules_on(day) is old for old, use in self.uses.items() for day in use.days):
            return self
        uses: Uses = {}
        add_uses(uses, self.uses, rules_on)
        described = [record.describe(*use) for use in uses.items()]
        return Outcome(evolve(self.part, rulesets=described), uses)


def hold_under(uses: Uses, rules_on: Rules) -> bool:
    """Whether other rules agree in all that a run asked of its own."""
    return all(_agree(old, rules_on(day), use) for old, use in uses.items() for day in use.days)


def add_uses(whole: Uses, uses: Uses, rules_on: Rules) -> None:
    """Add what a run asked of its rules to `whole`, as if it had asked these other rules."""
    for use in uses.values():
        for day in sorted(use.days):
            new = whole.setdefault(rules_on(day), Use())
            new.days.add(day)
            new.hooks.update(use.hooks)
            for rule, names in use.reads.items():
                new.reads.setdefault(rule, set()).update(names)


Kept = list[tuple[Variation, Outcome]]


def _agree(a: Ruleset, b: Ruleset, use: Use) -> bool:
    def asked(ruleset: Ruleset) -> list[object]:
        settings = map(ruleset.parameters.get, sorted(use.parameters))
        values = [setting and setting.value for setting in settings]
        return [*values, *(ruleset.hooks.get(hook, ()) for hook in use.hooks)]

    return a is b or asked(a) == asked(b)


@define
class Runs:
    """Caches one part's outcomes. One may come from other rules under which it holds too.

    Only the totals are kept, except of the latest outcome and of those that it is told to hold.
    """

    procedure: Procedure
    case: Case
    left_out: frozenset[str] = frozenset()
    shared: dict[Any, Any] = Factory(dict)
    shelf: Shelf = Factory(Shelf)
    _totals: Kept = Factory(list)
    _held: Kept = Factory(list)
    _latest: Kept = Factory(list)

    def whole(
        self, rules_on: Rules, variation: Variation = UNCHANGED, hold: bool = False
    ) -> Outcome:
        """The outcome under some rules and changes to the data, with all its tables."""
        if not (outcome := _found([*self._held, *self._latest], rules_on, variation)):
            self._latest = []
            case = variation.case(self.case)
            part, journal = compute(self.procedure, case, rules_on, self.left_out, self.shared)
            outcome = Outcome(part.on(self.shelf), journal.uses)
            self._latest = [(variation, outcome)]
            self._totals.append((variation, Outcome(outcome.part.totals_only(), journal.uses)))
        if hold:
            self._held.append((variation, outcome))
        return outcome

    def totals(self, rules_on: Rules, variation: Variation = UNCHANGED) -> Outcome:
        """The outcome with only its totals. A period that was not cleared is an error."""
        outcome = _found(self._totals, rules_on, variation) or self.whole(rules_on, variation)
        return Outcome(outcome.part.whole().totals_only(), outcome.uses)


def _found(kept: Kept, rules_on: Rules, variation: Variation) -> Outcome | None:
    alike = (outcome for made, outcome in kept if made == variation)
    return next((outcome for outcome in alike if outcome.holds_under(rules_on)), None)
