"""The plan of an assessment: its options, scenarios and doubts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from attrs import Factory, evolve, frozen

from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.yamlfile import Key
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, joined
from merrules.studies.case.cases import CasePath

FILE = "plan.yaml"
OPTIONS, SCENARIOS = "options", "scenarios"
# A message that begins with a command's option is about the plan's key of that name.
_AS_AN_OPTION = re.compile(r"^--(?:(?:set|edit) |(?=data ))")


@frozen
class Option:
    """What a trial would be given. Its `selection` has the keys with, set and versus."""

    title: Text
    selection: Selection
    versus: str | None = None
    data: Sequence[CasePath] = ()
    edits: Sequence[str] = ()


@frozen
class Scenario:
    """Changes that are made on both sides, before any option."""

    title: Text
    weight: float = 1.0
    overrides: Mapping[str, str] = Factory(dict)
    data: Sequence[CasePath] = ()
    edits: Sequence[str] = ()


@frozen
class Source:
    """The plan as it was written, and the line of each key."""

    text: str
    file: str = FILE
    lines: Mapping[Key, int] = Factory(dict)

    def fault(self, key: Key, message: Text) -> Fault:
        known = (key[:length] for length in range(len(key), 0, -1) if key[:length] in self.lines)
        place = " > ".join(part for part in key[:3] if isinstance(part, str))
        words = Text(*(_AS_AN_OPTION.sub("", each) for each in (message.en, message.es)))
        return Fault(joined([place, words], ": "), self.file, self.lines.get(next(known, ())))

    @contextmanager
    def blamed(
        self, faults: list[Fault], *key: str | int, edits: Sequence[str] = ()
    ) -> Iterator[None]:
        """Note any faults and go on. Each gets the line of this key, or of the edit that it quotes.

        A fault in another file keeps its own place.
        """
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                quoted = [e for e in edits if str(fault).startswith(f"--edit {e.strip()}:")]
                if quoted:
                    place = (*key[:2], "edit", edits.index(quoted[0]))
                    faults.append(self.fault(place, fault.whole))
                else:
                    faults.append(fault if fault.file else self.fault(key, fault.text))


@frozen
class Plan:
    """A plan whose bundles have been loaded. `doubts` is None for all of them."""

    title: Text
    baseline: Selection
    options: Mapping[str, Option]
    scenarios: Mapping[str, Scenario]
    doubts: Sequence[str] | None
    source: Source
    sample: int | None = None

    @property
    def selections(self) -> tuple[Selection, ...]:
        """The baseline's, and then each option's."""
        return self.baseline, *(option.selection for option in self.options.values())

    @property
    def catalogue(self) -> Catalogue:
        """The bundles of the baseline and of all the options."""
        catalogue = self.baseline.catalogue
        for bundle in (bundle for each in self.selections for bundle in each.catalogue):
            catalogue = catalogue.add(bundle)
        return catalogue

    def with_selections(self, selections: Sequence[Selection]) -> "Plan":
        pairs = zip(self.options.items(), selections[1:], strict=True)
        options = {name: evolve(option, selection=each) for (name, option), each in pairs}
        return evolve(self, baseline=selections[0], options=options)
