"""A case as the workbench has it open: its data and its rules."""

from datetime import date

from attrs import frozen
from flask import g

from merrules.bundles import registry
from merrules.bundles.choose import as_date, choose
from merrules.bundles.loading import load
from merrules.kernel.errors import Fault, InputError
from merrules.studies.case.variation import open_varied
from merrules.studies.run import check_days
from merrules.web.form.proposal import Proposal, first
from merrules.web.form.rulebook import Rulebook
from merrules.web.survey import Survey, survey
from merrules.web.workspace import Case, Form, Stamps

_SMALL_BYTES = 150_000


@frozen
class Bench:
    """A case under one procedure and date. `on` is blank for the case's own dates."""

    number: int
    case: Case
    stamps: Stamps
    survey: Survey
    on: str
    rulebook: Rulebook
    date_faults: tuple[Fault, ...]

    @classmethod
    def open(cls, number: int, form: Form) -> "Bench":
        case, stamps = g.workspace.case(number), g.workspace.stamps(number)
        procedure = registry.built_in(first(form, "procedure") or case.procedure)
        seen = survey(procedure.name, tuple(map(g.workspace.path, case.tables)), stamps)
        on = as_date(first(form, "on")) if first(form, "on") else None
        selection, faults = choose(on), tuple[Fault, ...]()
        try:
            if seen.days:
                list(check_days(procedure, list(seen.days), selection))
        except InputError as error:
            faults = error.faults
        day = on or next(iter(seen.days), date.today())
        uploaded = {name: load(g.workspace.path(name)) for name in case.bundles}
        rulebook = Rulebook.of(procedure, selection.catalogue, day, uploaded)
        return cls(number, case, stamps, seen, str(on or ""), rulebook, faults)

    @property
    def is_ready(self) -> bool:
        return self.survey.is_ready and not self.date_faults

    @property
    def is_small(self) -> bool:
        """Whether the case is small enough to be read again each time a key is typed."""
        size = sum(size for _, size, _ in self.stamps)
        return self.is_ready and size <= _SMALL_BYTES and len(self.survey.days) == 1

    def proposal(self, form: Form) -> Proposal:
        proposal = Proposal.read(form, self.rulebook, g.workspace.root, g.say, self._try_edits)
        if faults := self.date_faults:
            proposal.mark("all", InputError(*faults))
        return proposal

    def _try_edits(self, edits: list[str]) -> None:
        if self.is_small:
            paths = list(map(g.workspace.path, self.case.tables))
            with open_varied(self.rulebook.procedure, paths, edits=edits):
                pass
