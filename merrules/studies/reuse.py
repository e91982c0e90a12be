"""One part of a case under many rules, computed only when the rules could matter."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from attrs import Factory, define, evolve, frozen

from merrules.grid.memory import Answers, remembering
from merrules.kernel.context import Use
from merrules.kernel.ruleset import Ruleset
from merrules.studies import record
from merrules.studies.compute import Part, Rules, compute
from merrules.studies.procedure import Procedure
from merrules.studies.variation import Variation
from merrules.tables.table import Case, fingerprint

_KEPT = 6
_MOST_ROWS = 30_000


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


Baselines = list[tuple[object, Outcome]]
_baselines: ContextVar[Baselines | None] = ContextVar("baselines", default=None)


@contextmanager
def keeping_baselines() -> Iterator[None]:
    """Within the block, trials of one small case share its results under the built-in rules."""
    token = _baselines.set([])
    try:
        yield
    finally:
        _baselines.reset(token)


@define
class Runs:
    """Ask for whole results first: of those asked for by `totals`, only the totals are kept."""

    procedure: Procedure
    case: Case
    left_out: frozenset[str] = frozenset()
    variation: Variation = Factory(Variation)
    _answers: Answers = Factory(dict)
    _done: dict[frozenset[str], list[Outcome]] = Factory(dict)

    def whole(self, rules_on: Rules, made: Collection[str] = ()) -> Outcome:
        """`made` names the changes to the data that are made."""
        done = self._with(made)
        for earlier in done:
            if earlier.holds_under(rules_on):
                return earlier.restated(rules_on)
        case = self.variation.case(self.case, made)
        with remembering(self._answers):
            part, journal = compute(self.procedure, case, rules_on, self.left_out)
        done.append(Outcome(part, journal.uses))
        return done[-1]

    def baseline(self, rules_on: Rules) -> Outcome:
        """As `whole`. A user's own bundles may be edited at any time, so theirs are not kept."""
        kept, tables = _baselines.get(), self.variation.case(self.case, ()).tables
        if kept is None or sum(len(table.frame) for table in tables.values()) > _MOST_ROWS:
            return self.whole(rules_on)
        key = self.procedure, self.case.days, self.left_out, fingerprint(tables)
        for other, earlier in kept:
            if other == key and earlier.holds_under(rules_on):
                self._with(()).append(earlier)
                return earlier.restated(rules_on)
        found = self.whole(rules_on)
        if all(bundle.built_in for ruleset in found.uses for bundle in ruleset.bundles):
            kept[:] = [(key, found), *kept[: _KEPT - 1]]
        return found

    def totals(self, rules_on: Rules, made: Collection[str] = ()) -> Outcome:
        outcome, done = self.whole(rules_on, made), self._with(made)
        light = evolve(outcome, part=outcome.part.whole().totals_only())
        if outcome is done[-1]:
            done[-1] = light
        return light

    def _with(self, made: Collection[str]) -> list[Outcome]:
        return self._done.setdefault(frozenset(made).intersection(self.variation.names), [])
