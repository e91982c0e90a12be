"""One run's explanation: the subject's figures, the steps to them, and the rules behind those."""

from collections.abc import Iterator
from functools import lru_cache

from merrules.report.explanations import levies, parties, rows
from merrules.report.explanations.document import Explanation, Fold, Passage, listed
from merrules.report.explanations.inquiry import Inquiry, Subject
from merrules.report.explanations.methods import methods
from merrules.studies.folder.outline import INCOMPLETE
from merrules.studies.folder.stored import Stored


def explain(inquiry: Inquiry) -> Explanation | None:
    say, own = inquiry.say, parties.figures(inquiry)
    if not (lead := [*own, *_stories(inquiry, has_figures=bool(own)), *levies.stories(inquiry)]):
        return None
    rules = [
        *listed(say("How the rules work it out"), methods(inquiry)),
        *listed(say("Parameters"), inquiry.parameters()),
    ]
    lead += listed(say("Notices"), inquiry.notices())
    if inquiry.stored.procedure.remark == INCOMPLETE:
        lead.append(Passage(say(INCOMPLETE)))
    folds = [Fold(say("The rules behind it"), rules)] if rules else []
    return Explanation(say.area(inquiry.subject), lead, folds)


@lru_cache(maxsize=64)
def kinds(stored: Stored, name: str) -> list[Subject]:
    """The procedure's subjects that have this id."""
    subjects = stored.procedure.subjects if stored.kind == "run" else ()
    return [each for each in subjects if name in each.ids(stored)]


def links(inquiry: Inquiry) -> list[str]:
    """The other ids on which the subject's result depends, or which depend on it."""
    own = kinds(inquiry.stored, inquiry.subject)
    found = (name for each in own if each.links for name in each.links(inquiry))
    return [name for name in dict.fromkeys(found) if name != inquiry.subject]


def _stories(inquiry: Inquiry, has_figures: bool) -> Iterator[Passage]:
    """The subject's own steps. Those of what it is linked to follow, unless it is a party."""
    stored, asked, say = inquiry.stored, inquiry.subject, inquiry.say
    # A country has been told by its parties, and a name in brackets is in no input.
    is_told = has_figures and (asked.startswith("(") or say.area(asked) != asked)
    if not (kinds(stored, asked) or is_told):
        title = say("Its rows") if has_figures else parties.heading(inquiry, asked)
        yield from listed(title, rows.tell(inquiry), numbered=True)
    is_first = not has_figures
    for name in (asked, *(() if has_figures else links(inquiry))):
        inquiry.related.add(name)
        for subject in kinds(stored, name):
            title = f"{say(subject.kind)} {say.area(name)}"
            with inquiry.turned(subject=name):
                steps = list(subject.tell(inquiry))
            yield from listed(parties.heading(inquiry, title) if is_first else title, steps, True)
            is_first = False
