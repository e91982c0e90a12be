"""A side: one way to compute a case. It is plain data, so that it can be sent to a worker."""

from datetime import date
from typing import Literal

from attrs import frozen

from merrules.kernel.bundle.parameters import split_key
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.rulesets.selection import Selection
from merrules.studies.case.variation import UNCHANGED, Variation
from merrules.studies.compute import Rules


@frozen
class Value:
    """A parameter that a side sets, over the rules that it starts from.

    It is not set on a day when one of the bundles in `yields_to` gives it. A doubt is set only
    on the days that have the parameter `given`, or only on those on which it is `assumed`.
    """

    name: str
    text: str
    yields_to: tuple[str, ...] = ()
    only_if: Literal["given", "assumed"] | None = None

    def applies(self, ruleset: Ruleset) -> bool:
        if (setting := ruleset.parameters.get(split_key(self.name)[0])) is None:
            return self.only_if is None
        is_settled = self.only_if == "assumed" and not setting.assumed
        return not is_settled and setting.bundle not in self.yields_to


@frozen
class Side:
    """The rules of the study's selection number `rules` with further `values`, and its own data.

    It `keeps` all its tables, or only its totals, or only its surplus. A period that a side which
    `leads` cannot clear is left out of its whole batch. If a side that `may_fail` does, the rest
    go on. One that `responds` is another side again, after agents have answered the change from a
    baseline: it names that baseline, and then that other side. In a sample, only a side that
    `has_margins` keeps what each day gave.
    """

    name: str
    rules: int = 0
    values: tuple[Value, ...] = ()
    variation: Variation = UNCHANGED
    keeps: Literal["tables", "totals", "surplus"] = "totals"
    leads: bool = False
    may_fail: bool = True
    responds: tuple[str, str] | None = None
    has_margins: bool = True

    def rules_from(self, selections: tuple[Selection, ...]) -> Rules:
        selection, varied = selections[self.rules], dict[Ruleset, Ruleset]()

        def rules_on(day: date) -> Ruleset:
            if (plain := selection(day)) not in varied:
                values = {each.name: each.text for each in self.values if each.applies(plain)}
                varied[plain] = selection.varied(values)(day) if values else plain
            return varied[plain]

        return rules_on if self.values else selection


@frozen
class Batch:
    """The sides that one task computes, on one part of the case, sharing what they can.

    The `scenario` is made first, and the result counts as the case: defaults come from it.
    """

    sides: tuple[Side, ...]
    scenario: Variation = UNCHANGED

    @property
    def variations(self) -> set[Variation]:
        return {self.scenario, *(side.variation for side in self.sides)}
