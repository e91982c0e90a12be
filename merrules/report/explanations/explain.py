"""Why a request, a contract, an area, a branch or an agent got its result.

A procedure lists its `subjects`. Any other id is explained by its rows and the rules that gave
them.
"""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from attrs import evolve

from merrules.kernel.errors import InputError, suggest
from merrules.kernel.text import LANGUAGES, tr
from merrules.report.explanations import of_assessment, of_run, of_sweep, of_trial, subjects
from merrules.report.explanations.document import Explanation, Passage
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored
from merrules.studies.sampling.draw import ESTIMATE
from merrules.tables.names import fold

_BY_KIND = {
    "run": of_run.explain,
    "trial": of_trial.explain,
    "sweep": of_sweep.explain,
    "assessment": of_assessment.explain,
}


def explain(
    folder: Path, subject: str, say: Say, day: date | None = None, period: int | None = None
) -> Explanation:
    stored = Stored.open(folder)
    if stored.kind == "demo":
        message = tr("{folder} holds several results. Name one, such as {other_folder}.").filled(
            folder=folder, other_folder=folder / "trial"
        )
        raise InputError(message)

    def told(name: str | None) -> Explanation | None:
        return _BY_KIND[stored.kind](Inquiry(stored, name, say, day, period)) if name else None

    # A country's name may also stand in a row, as a node's name does, so it is looked for first.
    country = _meant(subject, subjects.parties_and_areas(stored))
    if country not in (None, subject) and any(of_run.kinds(side, subject) for side in stored.sides):
        country = None
    if found := told(country or subject):
        return _with_any_sample(found, stored, say)
    known = subjects.known(stored)
    if found := told(_meant(subject, known)):
        return _with_any_sample(found, stored, say)
    message = tr("Nothing in {folder} is called '{subject}'. {hint}").filled(
        folder=folder, subject=subject, hint=suggest(subject, {*known, *map(say.area, known)})
    )
    raise InputError(message)


def _with_any_sample(told: Explanation, stored: Stored, say: Say) -> Explanation:
    """An estimate says so first."""
    if "sample" not in stored.record:
        return told
    said = stored.table("notices").filter(code=ESTIMATE)[say.message_column].to_list()
    if stored.kind in ("run", "trial"):
        said.append(say("The steps count only the hours of the days drawn."))
    return evolve(told, lead=[Passage(say("From a sample:"), said), *told.lead])


def _meant(typed: str, ids: Collection[str]) -> str | None:
    """The id that was typed, or else the only one that is spelled so."""
    alike = [typed] if typed in ids else [n for n in ids if _plain(typed) in _spellings(n)]
    return alike[0] if len(alike) == 1 else None


def _spellings(name: str) -> set[str]:
    """An id also answers to its name in either language, whatever its capitals and accents."""
    words = (Say(lang).area(name) for lang in LANGUAGES) if name.isalpha() or "(" in name else ()
    return {_plain(spelled) for spelled in (name, *words)}


def _plain(name: str) -> str:
    return " ".join(fold(name).strip("() ").split())
