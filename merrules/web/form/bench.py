"""A case as the form has it open. It has proposals checked by the code that will run them."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from attrs import frozen
from flask import g

from merrules import verbs
from merrules.bundles import registry
from merrules.bundles.choose import as_date, choose
from merrules.bundles.loading import load
from merrules.bundles.procedure import Procedure
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.rulesets.selection import Selection
from merrules.studies.run import check_days
from merrules.verbs.studies import check
from merrules.web.form.contents import Contents
from merrules.web.form.drafting import Change, Draft, draft
from merrules.web.form.entries import first
from merrules.web.form.marks import Marks
from merrules.web.form.proposal import Proposal
from merrules.web.form.rulebook import Rulebook, eras_of
from merrules.web.survey import Survey, survey
from merrules.web.workspace import Case, Form

# A case up to this size is read again as a change to its data is typed. A larger one waits for Run.
_SMALL_BYTES = 300_000

Checked = TypeVar("Checked")


@frozen
class Bench:
    """A case that can be run. `on` is the date of its rules, or blank for each day's own."""

    number: int
    case: Case
    survey: Survey
    contents: Contents
    uploaded: Mapping[str, Bundle]
    is_small: bool
    on: str

    @classmethod
    def open(cls, number: int, settings: Form) -> "Bench":
        case, stamps = g.workspace.case(number), g.workspace.stamps(number)
        procedure, paths = registry.built_in(case.procedure), tuple(map(_path, case.tables))
        seen = survey(procedure.name, paths, stamps)
        contents = Contents(procedure, paths, stamps, tuple(seen.found))
        uploaded = {name: load(_path(name)) for name in case.bundles}
        is_small = sum(size for _, size, _ in stamps) <= _SMALL_BYTES
        return cls(number, case, seen, contents, uploaded, is_small, first(settings, "on"))

    @property
    def procedure(self) -> Procedure:
        return self.contents.procedure

    @property
    def steps(self) -> dict[Procedure, Sequence[date]]:
        """The procedure and its earlier steps, each with its days."""
        return {self.procedure: self.survey.days, **self.contents.earlier_days()}

    def rulebook(self, on: str = "", references: Sequence[str] = ()) -> Rulebook:
        selection = choose(on or None, self._located(references))
        eras = eras_of(self.procedure, self.survey.days, self.contents.earlier_days(), selection)
        return Rulebook(self.contents, selection.catalogue, eras, self.uploaded)

    def in_force(self, marks: Marks) -> Rulebook:
        """The rules that a proposal is compared with. A date that has none is marked."""
        with marks.at("on"):
            self._require(choose(self.on or None))
        with suppress(InputError):
            return self.rulebook(self.on)
        return self.rulebook()

    def proposal(self, form: Form, is_final: bool = False) -> Proposal:
        """Read a form and check it. Only the changes that can be run together are left in it.

        The verb checks the data too if that is quick, or if the form `is_final`.
        """
        marks, versus = Marks(g.workspace.root, g.say), ""
        rulebook = self.in_force(marks)
        if typed := first(form, "versus"):
            with marks.at("versus"):
                self._require(choose(typed))
                versus, rulebook = str(as_date(typed)), self.rulebook(typed)
        chosen = (a for a in rulebook.amendments if a.bundle.id in form.get("amendment", ()))
        if references := [each.reference for each in chosen if each.reference and each.eras]:
            with suppress(InputError):  # If they clash, the check below says which.
                rulebook = self.rulebook(versus or self.on, references)
        proposal = Proposal.read(form, rulebook, marks, versus)
        if "on" in marks.faults:
            return proposal
        selection = _sift(proposal, self._selection)
        if orders := list(proposal.orders(selection)):
            proposal.changes += orders
            _sift(proposal, self._selection)
        reads_data = any(c.edit or c.vary or "tables" in c.sections for c in proposal.changes)
        if is_final or (self.is_small and (reads_data or references)):
            with marks.at("all"):
                _sift(proposal, self._by_the_verb)
        return proposal

    def options(self, study: Draft, files: Sequence[str]) -> dict[str, Any]:
        """The options of the verb, where `files` name the draft's bundles."""
        given = {"on": self.on, "with_": [*study.references, *files], **study.options}
        return {name: value for name, value in given.items() if value}

    @contextmanager
    def on_trial(self, study: Draft) -> Iterator[dict[str, Any]]:
        """The options of the verb, with whole paths, and the bundles in a passing folder."""
        with tempfile.TemporaryDirectory() as scratch:
            options = self.options(study, [])
            asked = [*self._located(study.references), *study.write(Path(scratch))]
            yield options | {"with_": asked}

    def check(self, verb: str, options: Mapping[str, Any]) -> None:
        """Raise what the verb would refuse, or would leave out as failed, before it computes."""
        study = check(getattr(verbs, verb), self.procedure.name, self.contents.paths, **options)
        refuse(list(study.failures.values())[:1])

    def _selection(self, study: Draft) -> Selection:
        """The proposal's rules, checked on every day as the verbs do, with no table read."""
        with self.on_trial(study) as options:
            selection = choose(options.get("versus") or self.on or None, options["with_"])
            return self._require(selection, list(options.get("vary", ())))

    def _by_the_verb(self, study: Draft) -> None:
        with self.on_trial(study) as options:
            self.check(study.verb, options)

    def _require(self, selection: Selection, varied: Sequence[str] = ()) -> Selection:
        steps = self.steps
        selection = selection.for_case({day for own in steps.values() for day in own}, varied)
        for step, days in steps.items():
            list(check_days(step, list(days), selection))
        return selection

    def _located(self, references: Sequence[str]) -> list[str | Path]:
        return [_path(name) if name in self.uploaded else name for name in references]


def _sift(proposal: Proposal, test: Callable[[Draft], Checked]) -> Checked:
    """Check the changes together. If that fails, add them one by one, and mark each that fails."""

    def attempt(changes: Sequence[Change]) -> Checked:
        return test(draft(changes, proposal.rulebook, "-", "proposal"))

    with suppress(InputError):
        return attempt(proposal.changes)
    changes, proposal.changes = proposal.changes, []
    answer = attempt([])
    for change in changes:
        with proposal.marks.at(change.place):
            answer = attempt([*proposal.changes, change])
            proposal.changes.append(change)
    return answer


def _path(name: str) -> Path:
    return Path(g.workspace.path(name))
