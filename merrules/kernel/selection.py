"""What a user asked for (`--on`, `--with`, `--set`), and the ruleset that gives on each date."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from datetime import date

from attrs import field, frozen

from merrules.kernel.bundle import Bundle
from merrules.kernel.catalogue import Catalogue
from merrules.kernel.dates import DAY, Span, merge
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.parameters import split_key
from merrules.kernel.resolve import applying, override, resolve
from merrules.kernel.ruleset import Ruleset


@frozen(eq=False)
class Selection:
    """Call it with a case's date to get that day's ruleset. Days under the same rules share one."""

    catalogue: Catalogue
    on: date | None = None
    asked: tuple[Bundle, ...] = ()
    overrides: Mapping[str, str] = field(factory=dict)
    _turns: list[date] = field(init=False, repr=False)
    _rulesets: dict[int, Ruleset] = field(init=False, repr=False, factory=dict)

    @_turns.default
    def _turning_points(self) -> list[date]:
        return self.catalogue.turning_points()

    def __call__(self, day: date) -> Ruleset:
        day = self.on or day
        era = bisect_right(self._turns, day)
        if era not in self._rulesets:
            self._rulesets[era] = self._resolve(day)
        return self._rulesets[era]

    def one_for_each_era(self, days: Iterable[date]) -> list[date]:
        """The first of these days under each set of rules."""
        firsts = {bisect_right(self._turns, self.on or d): d for d in sorted(days, reverse=True)}
        return sorted(firsts.values())

    def require(self, day: date, purpose: str, hooks: Iterable[str]) -> None:
        """Refuse a date on which the hooks have no rules, and say which dates do."""
        needed = set(hooks) - {found.hook for found in self.catalogue.defaults}

        def served(when: date) -> bool:
            dated = [b for b in applying(self.catalogue, when, self.asked) if self._stands(b, when)]
            return needed <= {name for bundle in dated for name in bundle.hooks}

        if served(self.on or day):
            return
        ends = [turn - DAY for turn in self._turns[1:]] + [date.max]
        covered = merge(Span(a, b) for a, b in zip(self._turns, ends, strict=True) if served(a))
        remedy = (
            f"It has rules {' and '.join(map(str, covered))}. Choose such a date with --on."
            if covered
            else "No bundle in force serves it. Name one with --with or --bundles."
        )
        raise InputError(f"No rules for {purpose} apply on {self.on or day}. {remedy}")

    def _stands(self, bundle: Bundle, day: date) -> bool:
        """A bundle that is asked for needs whatever it amends to apply too."""
        present = {other.id for other in applying(self.catalogue, day, self.asked)}
        return bundle.in_force(day) or present.issuperset(bundle.amends)

    def _resolve(self, day: date) -> Ruleset:
        refuse(
            bundle.fault(
                ("amends",),
                f"{bundle.id} amends {' and '.join(bundle.amends)}, which does not apply on "
                f"{day}. Choose another date with --on, or add it with --with.",
            )
            for bundle in self.asked
            if not self._stands(bundle, day)
        )
        ruleset = resolve(self.catalogue, day, self.asked)
        for name in {split_key(given)[0] for given in self.overrides} - ruleset.parameters.keys():
            for owner in self.catalogue:
                if name in owner.definitions:
                    raise InputError(
                        f"--set {name}: it belongs to {owner.id}, which does not apply on {day}. "
                        f"Choose another date with --on, or add --with {owner.id}."
                    )
        return override(ruleset, self.overrides)
