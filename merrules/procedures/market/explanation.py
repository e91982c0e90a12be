"""Follows a subject through the market: its award, then its contracts' cuts, then its rents."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.market.steps import STEPS
from merrules.procedures.market.views import view
from merrules.report.explanations.inquiry import Inquiry, Subject, among_results
from merrules.report.wording.words import usd
from merrules.studies.folder.stored import Stored


def _of_step(name: str, subject: Subject) -> Subject:
    """Explain a subject from one step's tables. A contract also brings its right, and back."""

    def own(stored: Stored) -> set[str]:
        step = view(stored, name)
        if name == "auction" and "awards" not in step:
            return set()
        if name == "predispatch" and subject.kind.en == "Agent":  # A step has no positions.
            return among_results("obligations", "agent")(step)
        return set(subject.ids(step))

    def ids(stored: Stored) -> set[str]:
        found = own(stored)
        return found | {one for one, other in _links(stored) if other in found}

    def tell(inquiry: Inquiry) -> Iterator[str]:
        whole, asked, found = inquiry.stored, inquiry.subject, own(inquiry.stored)
        linked = [other for one, other in _links(whole) if one == asked and other in found]
        inquiry.stored = view(whole, name)
        for each in [asked] if asked in found else linked:
            inquiry.subject = each
            inquiry.related.add(each)
            if each != asked:
                yield inquiry.say("It is linked to {each}, which is told of here.", each=each)
            yield from subject.tell(inquiry)
        inquiry.stored, inquiry.subject = whole, asked

    return Subject(tr("{step} · {kind}", step=STEPS[name].title, kind=subject.kind), ids, tell)


def _links(stored: Stored) -> list[tuple[str, str]]:
    """Each contract with its right, both ways round."""
    named = stored.input("contracts").select("contract", "right").drop_nulls()
    pairs = named.unique().sort("contract")
    return [*pairs.rows(), *pairs.select("right", "contract").rows()]


def _party(inquiry: Inquiry) -> Iterator[str]:
    for row in inquiry.stored.table("surplus", pl.col("party") == inquiry.subject).to_dicts():
        yield inquiry.say(
            "Over the case's hours it {cash}, with their share of any auction payment. What it "
            "buys less what it supplies is worth {worth}, so its surplus is {surplus}.",
            cash=inquiry.settles(row["cash_usd"]),
            worth=usd(row["worth_usd"]),
            surplus=usd(row["surplus_usd"]),
        )


SUBJECTS = [
    *(_of_step(name, subject) for name, step in STEPS.items() for subject in step.subjects),
    Subject(tr("Surplus of"), among_results("surplus", "party"), _party),
]
