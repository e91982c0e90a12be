"""A case as the form has it open. It has proposals checked by the code that will run them."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from attrs import field, frozen
from flask import g

from merrules import verbs
from merrules.bundles import registry
from merrules.bundles.choose import as_date, choose
from merrules.bundles.loading import load
from merrules.bundles.procedure import Procedure
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import tr
from merrules.studies.run import check_days
from merrules.studies.sampling.draw import Sample
from merrules.verbs.studies import check
from merrules.web.form.changes.drafting import Change, Draft, draft
from merrules.web.form.changes.proposal import Proposal
from merrules.web.form.entries import first
from merrules.web.form.marks import Marks
from merrules.web.form.offer.contents import Contents
from merrules.web.form.offer.rulebook import Rulebook, eras_of
from merrules.web.survey import Survey, survey
from merrules.web.workspace import Case, Form

# A case up to this size is read again as a change to its data is typed. A larger one waits for Run.
_SMALL_BYTES = 300_000
_FEW_DAYS = 2

Checked = TypeVar("Checked")


@frozen
class Bench:
    """A case that can be run. `on` is the date of its rules, or blank for each day's own.

    `sample` is the number of days to compute, as it was typed, or blank for all.
    """

    contents: Contents
    on: str
    sample: str
    number: int = field(eq=False)
    case: Case = field(eq=False)
    survey: Survey = field(eq=False)
    uploaded: Mapping[str, Bundle] = field(eq=False)
    is_small: bool = field(eq=False)

    @classmethod
    def open(cls, number: int, settings: Form) -> "Bench | None":
        """The case, or None while its data are not ready."""
        case, stamps = g.workspace.case(number), g.workspace.stamps(number)
        if not (case.procedure and case.tables):
            return None
        procedure, paths = registry.built_in(case.procedure), tuple(map(_path, case.tables))
        if not (seen := survey(procedure.name, paths, stamps)).is_ready:
            return None
        contents = Contents(procedure, paths, stamps, tuple(seen.found))
        uploaded = {name: load(_path(name)) for name in case.bundles}
        is_small = sum(size for _, size, _ in stamps) <= _SMALL_BYTES
        on, sample = first(settings, "on"), first(settings, "sample")
        return cls(contents, on, sample, number, case, seen, uploaded, is_small)

    @property
    def procedure(self) -> Procedure:
        return self.contents.procedure

    @property
    def can_be_sampled(self) -> bool:
        return self.procedure.span == "day" and len(self.survey.days) > _FEW_DAYS

    def settings(self, verb: str) -> dict[str, Any]:
        """The options that every study of this case gets. A plain run takes no sample."""
        is_sampled = self.can_be_sampled and verb != "run" and self.sample.isdecimal()
        options: dict[str, Any] = {"on": self.on} if self.on else {}
        return options | ({"sample": int(self.sample)} if is_sampled else {})

    def check_sample(self, marks: Marks, *changed: Selection) -> None:
        """Mark a sample that is too small for the case's months, and its changes of rules."""
        if not (self.can_be_sampled and self.sample) or "on" in marks.faults:
            return
        with marks.at("sample"):
            if not self.sample.isdecimal():
                raise InputError(tr("Type a number of days, or leave it blank for all of them."))
            selections = choose(self.on or None), *changed
            Sample(int(self.sample)).sampler(self.procedure, selections)(lambda: self.survey.days)

    def locate(self, reference: str) -> str | Path:
        """A bundle's id, or the whole path of one that was uploaded."""
        return _path(reference) if reference in self.uploaded else reference

    def in_force(self, marks: Marks) -> Rulebook:
        """The rules that a proposal is compared with. A date that has none is marked."""
        with marks.at("on"):
            self._require(choose(self.on or None))
        with suppress(InputError):
            return self._rulebook(self.on)
        return self._rulebook("")

    def proposal(self, form: Form, is_final: bool = False) -> Proposal:
        """Read a form and check it. Only the changes that can be run together are left in it.

        The rules are checked at once, and the case was checked when it was surveyed. The verb
        itself reads the case again if the changes bear on its data, but waits until the form
        `is_final` if the case is large. A final form on a small case always goes to the verb.
        """
        marks, versus = Marks(g.workspace.root, g.say), ""
        rulebook = self.in_force(marks)
        if typed := first(form, "versus"):
            with marks.at("versus"):
                self._require(choose(typed))
                versus, rulebook = str(as_date(typed)), self._rulebook(typed)
        chosen = (a for a in rulebook.amendments if a.bundle.id in form.get("amendment", ()))
        if references := [each.reference for each in chosen if each.reference and each.eras]:
            with suppress(InputError):  # If they clash, the check below says which.
                rulebook = self._rulebook(versus or self.on, references)
        proposal = Proposal.read(form, rulebook, marks, versus)
        if "on" in marks.faults:
            return proposal
        changes, selection = _sift(proposal.changes, rulebook, marks, self._selection)
        if orders := list(proposal.orders(selection)):
            changes, _ = _sift([*changes, *orders], rulebook, marks, self._selection)
        reads_data = any(c.edit or c.vary or c.reference or "tables" in c.sections for c in changes)
        self.check_sample(marks, selection)
        if self.sample and self.can_be_sampled and not changes:
            marks.remark("sample", tr("With no change, every day is computed."))
        is_due = (is_final or reads_data) if self.is_small else (is_final and reads_data)
        if is_due and "sample" not in marks.faults:
            with marks.at("all"):
                changes, _ = _sift(changes, rulebook, marks, self._by_the_verb)
        proposal.changes = changes
        return proposal

    def sound_edits(self, changes: Sequence[Change], marks: Marks) -> list[Change]:
        """Those changes to the data that the case can take, if it is quick to tell."""
        if not (self.is_small and changes) or marks.faults.keys() & {"on", "sample"}:
            return list(changes)
        return _sift(changes, self._rulebook(self.on), marks, self._by_the_verb)[0]

    def options(self, study: Draft, asked: Sequence[str | Path]) -> dict[str, Any]:
        """The options of the verb, where `asked` are the study's references and its bundles."""
        return {
            **self.settings(study.verb),
            **({"with_": list(asked)} if asked else {}),
            **study.options,
        }

    def check(self, verb: str, options: Mapping[str, Any]) -> None:
        """Raise what the verb would refuse, or would leave out as failed, before it computes."""
        study = check(getattr(verbs, verb), self.procedure.name, self.contents.paths, **options)
        refuse(list(study.failures.values())[:1])

    def asked(self, study: Draft, folder: Path) -> list[str | Path]:
        """All that a study asks for, with its own bundles written to a folder."""
        return [*map(self.locate, study.references), *study.write(folder)]

    def _rulebook(self, on: str, references: Sequence[str] = ()) -> Rulebook:
        selection = choose(on or None, map(self.locate, references))
        eras = eras_of(self.procedure, self.survey.days, self.contents.earlier_days(), selection)
        return Rulebook(self.contents, selection.catalogue, eras, self.uploaded)

    def _selection(self, study: Draft) -> Selection:
        """A study's rules, checked on every day as the verbs do, with no table read."""
        with tempfile.TemporaryDirectory() as scratch:
            on = study.options.get("versus") or self.on or None
            selection = choose(on, self.asked(study, Path(scratch)))
            return self._require(selection, list(study.options.get("vary", ())))

    def _by_the_verb(self, study: Draft) -> None:
        refuse(_faults(self, study))

    def _require(self, selection: Selection, varied: Sequence[str] = ()) -> Selection:
        steps = {self.procedure: list(self.survey.days), **self.contents.earlier_days()}
        selection = selection.for_case({day for own in steps.values() for day in own}, varied)
        for step, days in steps.items():
            list(check_days(step, days, selection))
        return selection


@lru_cache(maxsize=256)
def _faults(bench: Bench, study: Draft) -> tuple[Fault, ...]:
    """What the verb says of a study. It reads the whole case, so the answer is cached."""
    try:
        with tempfile.TemporaryDirectory() as scratch:
            bench.check(study.verb, bench.options(study, bench.asked(study, Path(scratch))))
    except InputError as error:
        return error.faults
    return ()


def _sift(
    changes: Sequence[Change], rulebook: Rulebook, marks: Marks, test: Callable[[Draft], Checked]
) -> tuple[list[Change], Checked]:
    """The changes that pass a test together, and its answer.

    If all of them fail it, they are added one by one, and each that spoils it is marked.
    """

    def attempt(some: Sequence[Change]) -> Checked:
        return test(draft(some, rulebook, "-", "proposal"))

    with suppress(InputError):
        return list(changes), attempt(changes)
    sound, answer = list[Change](), attempt([])
    for change in changes:
        with marks.at(change.place):
            answer = attempt([*sound, change])
            sound.append(change)
    return sound, answer


def _path(name: str) -> Path:
    return Path(g.workspace.path(name))
