"""Follows a subject through the market: its award, then its contracts' cuts, then its rents."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.market.steps import STEPS
from merrules.procedures.market.views import view
from merrules.report.conclusions.effects import Outcome
from merrules.report.explanations.inquiry import Inquiry, Subject
from merrules.studies.folder.stored import Stored


def _of_step(name: str, subject: Subject) -> Subject:
    """Explain a subject from one step's tables. A right also brings the contracts that name it."""

    def ids(stored: Stored) -> Iterable[str]:
        step = view(stored, name)
        return () if name == "auction" and "awards" not in step else subject.ids(step)

    def tell(inquiry: Inquiry) -> Iterator[str]:
        with inquiry.turned(stored=view(inquiry.stored, name)):
            yield from subject.tell(inquiry)

    def outcomes(inquiry: Inquiry) -> Mapping[str, Outcome | str]:
        with inquiry.turned(stored=view(inquiry.stored, name)):
            return subject.outcomes(inquiry) if subject.outcomes else {}

    kind = tr("{step} · {kind}", step=STEPS[name].title, kind=subject.kind)
    links = _contracts_on_it if subject.kind.en in ("Request", "Right") else subject.links
    return Subject(kind, ids, tell, outcomes, links)


def _contracts_on_it(inquiry: Inquiry) -> pl.Series:
    backed = (pl.col("right") == inquiry.subject) & inquiry.hours
    return inquiry.stored.input("contracts", backed, ["contract"])["contract"].unique().sort()


SUBJECTS = [_of_step(name, subject) for name, step in STEPS.items() for subject in step.subjects]
