"""Why a request, a contract, an area, a branch or an agent got its result.

A procedure lists its `subjects`. Any other id is explained by its rows and the rules that gave
them.
"""

import textwrap
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

import polars as pl

from merrules.kernel.errors import InputError, suggest
from merrules.report import findings
from merrules.report.explanations import rows
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.explanations.inquiry import Subject as Subject
from merrules.report.explanations.methods import methods
from merrules.report.words import Say, amount
from merrules.studies.outline import INCOMPLETE
from merrules.studies.stored import Stored

_WIDTH = 100


def explain(
    folder: Path, subject: str, say: Say, day: date | None = None, period: int | None = None
) -> str:
    stored = Stored.open(folder)
    if stored.kind == "demo":
        raise InputError(f"{folder} holds several results. Name one, such as {folder / 'trial'}.")
    if stored.kind == "sweep":
        return "\n".join(_of_sweep(stored, subject, say))
    told = [list(_of_run(Inquiry(side, subject, say, day, period))) for side in stored.sides]
    if not any(told):
        known = {name for side in stored.sides for name in _known(side)}
        raise InputError(f"Nothing in {folder} is called '{subject}'. {suggest(subject, known)}")
    if stored.kind == "run":
        return "\n".join(told[0]).strip()
    lines = list(_of_trial(stored, subject, say))
    for name, side in zip((say("BASELINE"), say("TRIAL")), told, strict=True):
        lines += [f"=== {name} ===", *(side or [say("It takes no part."), ""])]
    return "\n".join(lines).strip()


def _known(stored: Stored) -> set[str]:
    named = {name for subject in stored.procedure.subjects for name in subject.ids(stored)}
    return named or rows.ids(stored)


def _of_run(inquiry: Inquiry) -> Iterator[str]:
    stored, say, name = inquiry.stored, inquiry.say, inquiry.subject
    about = f"{say(stored.procedure.title)}, {say.span(*stored.span)}"
    stories = [
        (f"{say(subject.kind)} {name}", list(subject.tell(inquiry)))
        for subject in stored.procedure.subjects
        if name in subject.ids(stored)
    ] or [(name, list(rows.tell(inquiry)))]
    for title, steps in stories:
        if not steps:
            return
        yield f"{title} ({about})"
        for k, step in enumerate(steps, 1):
            yield from _wrapped(step, f"{k:>3}. ")
        yield ""
    yield from _listed(say("How the rules work it out"), methods(inquiry))
    yield from _listed(say("Parameters"), inquiry.parameters())
    yield from _listed(say("Notices"), inquiry.notices())
    if stored.procedure.remark == INCOMPLETE:
        yield from (say(INCOMPLETE), "")


def _wrapped(text: str, mark: str) -> Iterator[str]:
    """A step's further lines are its details."""
    first, *details = text.split("\n")
    for line, start in ((first, mark), *((detail, " " * len(mark) + "- ") for detail in details)):
        yield from textwrap.wrap(
            line,
            _WIDTH,
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_long_words=False,
            break_on_hyphens=False,
        )


def _listed(title: str, items: Iterable[str]) -> Iterator[str]:
    if lines := [line for item in items for line in _wrapped(item, "   - ")]:
        yield from (title, *lines, "")


def _of_trial(stored: Stored, party: str, say: Say) -> Iterator[str]:
    units, names = ("usd", stored.procedure.quantity), findings.change_names(stored, say)
    for row in stored.table("changes", pl.col("party") == party).to_dicts():
        old, new, change = (
            say.series(amount(row[f"{side}_{u}"], u, signed=side == "change") for u in units)
            for side in ("baseline", "trial", "change")
        )
        shares = (
            f"{names[share['change']]}: "
            + say.series(amount(share[f"change_{u}"], u, signed=True) for u in units)
            for share in stored.table("attribution", pl.col("party") == party).to_dicts()
        )
        title = say(
            "{party} goes from {old} to {new}: {change}.",
            party=party,
            old=old,
            new=new,
            change=change,
        )
        yield from list(_listed(title, shares)) or [title, ""]


def _of_sweep(stored: Stored, party: str, say: Say) -> Iterator[str]:
    found = stored.table("sweep", pl.col("party") == party)
    if found.is_empty():
        hint = suggest(party, stored.table("sweep")["party"])
        raise InputError(
            f"A sweep keeps only each party's totals, and has none for '{party}'. {hint}"
        )
    varied, units = list(stored.record["options"]["vary"]), ("usd", stored.procedure.quantity)
    yield f"{party} ({say(stored.procedure.title)}, {say.span(*stored.span)})"
    for row in found.to_dicts():
        position = say.series(amount(row[unit], unit) for unit in units)
        yield f"  {findings.point_name(row, varied)}: {position}"
    yield say("For the reasons at one point, run it with --set and explain that run.")
