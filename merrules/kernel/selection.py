"""What a user asked for (`--on`, `--with`, `--set`), and the ruleset that gives on each date."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping
from datetime import date

from attrs import evolve, field, frozen

from merrules.kernel.bundle import Bundle
from merrules.kernel.catalogue import Catalogue
from merrules.kernel.dates import DAY, Span, merge
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.parameters import split_key
from merrules.kernel.resolve import applying, override, resolve
from merrules.kernel.ruleset import Ruleset


@frozen(eq=False)
class Selection:
    """Call it with a case's date to get that day's ruleset. Days under the same rules share one.

    `within` names the proposals that apply only inside their own dates. `for_case` decides it.
    """

    catalogue: Catalogue
    on: date | None = None
    asked: tuple[Bundle, ...] = ()
    overrides: Mapping[str, str] = field(factory=dict)
    within: tuple[str, ...] | None = None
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

    def for_case(self, days: Collection[date]) -> "Selection":
        """A proposal keeps to its own dates if they start or end within the case's."""
        if self.on or self.within is not None or not days:
            return self
        whole = Span(min(days), max(days))
        proposals = {each for bundle in self.asked for each in self._proposals(bundle)}
        touching = [bundle for bundle in proposals if bundle.span.overlaps(whole)]
        cutting = [b.id for b in touching if any(day not in b.span for day in days)]
        return evolve(self, within=tuple(sorted(cutting))) if cutting else self

    def asked_on(self, day: date) -> tuple[Bundle, ...]:
        """Those asked for, less any that keeps to other dates, or amends one that does."""
        bundles = self.catalogue.bundles
        waiting = {name for name in self.within or () if day not in bundles[name].span}
        return tuple(b for b in self.asked if waiting.isdisjoint(p.id for p in self._proposals(b)))

    def _proposals(self, bundle: Bundle) -> list[Bundle]:
        return [each for each in (bundle, *self.catalogue.ancestors(bundle)) if each.is_proposal]

    def one_for_each_era(self, days: Iterable[date]) -> list[date]:
        """The first of these days under each set of rules."""
        firsts = {bisect_right(self._turns, self.on or d): d for d in sorted(days, reverse=True)}
        return sorted(firsts.values())

    def require(self, day: date, purpose: str, hooks: Iterable[str]) -> None:
        """Refuse a date on which the hooks have no rules, and say which dates do."""
        needed = set(hooks) - {found.hook for found in self.catalogue.defaults}

        def served(when: date) -> bool:
            present = applying(self.catalogue, when, self.asked_on(when))
            dated = [bundle for bundle in present if self._stands(bundle, when)]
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
        present = {other.id for other in applying(self.catalogue, day, self.asked_on(day))}
        return bundle.in_force(day) or present.issuperset(bundle.amends)

    def _resolve(self, day: date) -> Ruleset:
        asked = self.asked_on(day)
        refuse(
            bundle.fault(
                ("amends",),
                f"{bundle.id} amends {' and '.join(bundle.amends)}, which does not apply on "
                f"{day}. Choose another date with --on, or add it with --with.",
            )
            for bundle in asked
            if not self._stands(bundle, day)
        )
        ruleset = resolve(self.catalogue, day, asked)
        # `--set` may name a parameter of a proposal that applies only on other days of the case.
        waiting = [p for b in self.asked if b not in asked for p in self._proposals(b)]
        later = {name for b in waiting for name in b.definitions} - ruleset.parameters.keys()
        overrides = {n: text for n, text in self.overrides.items() if split_key(n)[0] not in later}
        for name in {split_key(given)[0] for given in overrides} - ruleset.parameters.keys():
            for owner in self.catalogue:
                if name in owner.definitions:
                    raise InputError(
                        f"--set {name}: it belongs to {owner.id}, which does not apply on {day}. "
                        f"Choose another date with --on, or add --with {owner.id}."
                    )
        return override(ruleset, overrides)
