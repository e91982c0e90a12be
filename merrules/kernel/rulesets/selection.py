"""What a user asked for (`--on`, `--with`, `--set`), and the ruleset that gives on each date."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date

from attrs import evolve, field, frozen

from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import split_key
from merrules.kernel.dates import DAY, Span, merge
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.rulesets.resolve import applying, combine, override, resolve
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import AND, Text, joined, tr


@frozen(eq=False)
class Selection:
    """Call it with a case's date to get that day's ruleset. Days under the same rules share one.

    `within` names the bundles that apply on only some of a case's days, and `for_case` decides it.
    On the other days, whatever changes one of them is left out. With `chained`, a proposal also
    waits for every proposal that it builds on or supersedes, as it did in release 1.1.0.
    """

    catalogue: Catalogue
    on: date | None = None
    asked: tuple[Bundle, ...] = ()
    overrides: Mapping[str, str] = field(factory=dict)
    within: tuple[str, ...] | None = None
    chained: bool = False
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

    def for_case(self, days: Collection[date], varied: Iterable[str] = ()) -> "Selection":
        """Decide which bundles keep to their own dates. `varied` are parameters set later on."""
        if self.on or self.within is not None or not days:
            return self
        proposals = {each for bundle in self.asked for each in self._proposals(bundle)}
        dated = evolve(self, within=tuple(_keeping_to_dates(proposals, self.asked, days)))
        present = [{b.id for b in dated.applying(day)} for day in self.one_for_each_era(days)]
        on_some_days = set.union(*present) - set.intersection(*present)
        given = {split_key(name)[0] for name in (*self.overrides, *varied)}
        changed = {name for bundle in (*self.asked, *proposals) for name in bundle.amends}
        changed |= {bundle.id for bundle in self.catalogue if given & bundle.definitions.keys()}
        within = tuple(sorted({*(dated.within or ()), *(on_some_days & changed)}))
        return evolve(self, within=within) if within else self

    def varied(self, values: Mapping[str, str]) -> Callable[[date], Ruleset]:
        """These rules with further parameters set, each on the days that have it."""
        rulesets: dict[Ruleset, Ruleset] = {}

        def rules_on(day: date) -> Ruleset:
            if (ruleset := self(day)) not in rulesets:
                rulesets[ruleset] = self._overridden(ruleset, values, self.on or day)
            return rulesets[ruleset]

        return rules_on

    def asked_on(self, day: date) -> tuple[Bundle, ...]:
        """Those asked for, less any that keeps to other dates, or has nothing to amend that day."""
        off, absent = self._off_their_dates(day), self._absent(day)

        def waits(bundle: Bundle) -> bool:
            if self.chained:
                return any(each.id in off for each in self._proposals(bundle))
            amended = (self.catalogue.bundles.get(name) for name in bundle.amends)
            needed = [p for p in amended if p and not _outlives(bundle, p, day)]
            gone = [parent for parent in needed if parent.id in absent or waits(parent)]
            has_nothing = bool(gone) and (gone == needed or any(p.is_proposal for p in gone))
            return bundle.id in off or (has_nothing and not bundle.in_force(day))

        return tuple(bundle for bundle in self.asked if not waits(bundle))

    def _off_their_dates(self, day: date) -> set[str]:
        return {name for name in self.within or () if day not in self.catalogue.bundles[name].span}

    def _absent(self, day: date) -> set[str]:
        """Those of `within` that do not apply on a day, by their dates or by being superseded."""
        off = self._off_their_dates(day)
        present = applying(self.catalogue, day, [b for b in self.asked if b.id not in off], off)
        return set(self.within or ()) - {bundle.id for bundle in present}

    def applying(self, day: date) -> list[Bundle]:
        """The bundles of a day, each after those that it amends."""
        return applying(self.catalogue, day, self.asked_on(day), self._off_their_dates(day))

    def _proposals(self, bundle: Bundle) -> list[Bundle]:
        return [each for each in (bundle, *self.catalogue.ancestors(bundle)) if each.is_proposal]

    def one_for_each_era(self, days: Iterable[date]) -> list[date]:
        """The first of these days under each set of rules."""
        firsts = {bisect_right(self._turns, self.on or d): d for d in sorted(days, reverse=True)}
        return sorted(firsts.values())

    def require(self, day: date, purpose: Text | str, hooks: Iterable[str]) -> None:
        """Refuse a date on which the hooks have no rules, and say which dates do."""
        needed = set(hooks) - {found.hook for found in self.catalogue.defaults}

        def served(when: date) -> bool:
            dated = [bundle for bundle in self.applying(when) if self._stands(bundle, when)]
            return needed <= {name for bundle in dated for name in bundle.hooks}

        if served(self.on or day):
            return
        ends = [turn - DAY for turn in self._turns[1:]] + [date.max]
        covered = merge(Span(a, b) for a, b in zip(self._turns, ends, strict=True) if served(a))
        remedy = (
            tr(
                "It has rules {covered}. Choose such a date with --on.",
                covered=joined((span.text for span in covered), AND),
            )
            if covered
            else tr("No bundle in force serves it. Name one with --with or --bundles.")
        )
        message = tr("No rules for {purpose} apply on {on}. {remedy}").filled(
            purpose=purpose, on=self.on or day, remedy=remedy
        )
        raise InputError(message)

    def _stands(self, bundle: Bundle, day: date) -> bool:
        """Whether a bundle can apply on a day. One that is asked for needs what it amends."""
        present = {other.id for other in self.applying(day)} | self._absent(day)
        return bundle.in_force(day) or present.issuperset(bundle.amends)

    def _resolve(self, day: date) -> Ruleset:
        asked = self.asked_on(day)
        refuse(
            bundle.fault(
                ("amends",),
                tr(
                    "{id} amends {amends}, which does not apply on {day}. Choose another date "
                    "with --on, or add it with --with."
                ).filled(id=bundle.id, amends=joined(bundle.amends, AND), day=day),
            )
            for bundle in asked
            if not self._stands(bundle, day)
        )
        if not self.within:
            return self._overridden(resolve(self.catalogue, day, asked), self.overrides, day)
        absent = [self.catalogue.bundles[name] for name in self._absent(day)]
        regulations = [bundle for bundle in absent if not bundle.is_proposal]
        ruleset = combine(self.catalogue, day, self.applying(day), regulations)
        return self._overridden(ruleset, self.overrides, day)

    def _overridden(self, ruleset: Ruleset, values: Mapping[str, str], day: date) -> Ruleset:
        """Set parameters by hand, skipping those of bundles that apply only on other days."""
        waiting = [p for b in self.asked if b not in self.asked_on(day) for p in self._proposals(b)]
        waiting += [self.catalogue.bundles[name] for name in self._absent(day)]
        elsewhen = {name for b in waiting for name in b.definitions} - ruleset.parameters.keys()
        overrides = {n: text for n, text in values.items() if split_key(n)[0] not in elsewhen}
        for name in {split_key(given)[0] for given in overrides} - ruleset.parameters.keys():
            for owner in self.catalogue:
                if name in owner.definitions:
                    message = tr(
                        "--set {name}: it belongs to {id}, which does not apply on {day}. "
                        "Choose another date with --on, or add --with {id}."
                    ).filled(name=name, id=owner.id, day=day)
                    raise InputError(message)
        return override(ruleset, overrides)


def _keeping_to_dates(
    proposals: Collection[Bundle], asked: Collection[Bundle], days: Collection[date]
) -> Iterator[str]:
    """The proposals that start or end within a case, or that come before or after one in it.

    Any other proposal that lies outside the case applies throughout, since it was asked for.
    """
    whole = Span(min(days), max(days))
    touching = [bundle for bundle in proposals if bundle.span.overlaps(whole)]
    for bundle in proposals:
        if bundle in touching:
            keeps = any(day not in bundle.span for day in days)
        else:
            succeeds = any(
                other.id in (bundle.parents if other.span.is_bounded else bundle.supersedes)
                for other in touching
                if other in asked
            )
            is_outlived = any(
                bundle.id in other.amends and _outlives(other, bundle, whole.first)
                for other in touching
            )
            keeps = succeeds or is_outlived
        if keeps:
            yield bundle.id


def _outlives(bundle: Bundle, amended: Bundle, day: date) -> bool:
    """A proposal with dates of its own goes on after the one that it amends has expired."""
    return bundle.span.is_bounded and amended.is_proposal and amended.span.last < day
