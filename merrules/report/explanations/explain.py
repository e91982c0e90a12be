"""Why a request, a contract, an area, a branch or an agent got its result.

A procedure lists its `subjects`. Any other id is explained by its rows and the rules that gave
them.
"""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from pathlib import Path

import polars as pl

from merrules.kernel.errors import InputError, suggest
from merrules.kernel.text import LANGUAGES, tr
from merrules.report.conclusions import findings
from merrules.report.conclusions.verdict import Verdict
from merrules.report.explanations import rows
from merrules.report.explanations.inquiry import Inquiry, Row
from merrules.report.explanations.inquiry import Subject as Subject
from merrules.report.explanations.methods import methods
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, money, usd
from merrules.studies.folder.outline import INCOMPLETE
from merrules.studies.folder.stored import Stored

_WIDTH = 100


def explain(
    folder: Path, subject: str, say: Say, day: date | None = None, period: int | None = None
) -> str:
    stored = Stored.open(folder)
    if stored.kind == "demo":
        message = tr("{folder} holds several results. Name one, such as {other_folder}.").filled(
            folder=folder, other_folder=folder / "trial"
        )
        raise InputError(message)
    subject = _id_of(stored, subject)
    if stored.kind == "sweep":
        return "\n".join(_of_sweep(stored, subject, say))
    told = [list(_of_run(Inquiry(side, subject, say, day, period))) for side in stored.sides]
    lines = list(_of_trial(stored, subject, say)) if stored.kind == "trial" else []
    if not (any(told) or lines):
        known = {name for side in stored.sides for name in _known(side)}
        message = tr("Nothing in {folder} is called '{subject}'. {hint}").filled(
            folder=folder, subject=subject, hint=suggest(subject, known)
        )
        raise InputError(message)
    if stored.kind == "run":
        return "\n".join(told[0]).strip()
    if any(told):
        for name, side in zip((say("BASELINE"), say("TRIAL")), told, strict=True):
            lines += [f"=== {name} ===", *(side or [say("It takes no part."), ""])]
    return "\n".join(lines).strip()


def _id_of(stored: Stored, asked: str) -> str:
    """Find a subject's id. A country or a party in brackets also answers to its name in words."""
    if stored.kind == "sweep":
        ids = set(stored.table("sweep")["party"])
    else:
        tables = (side.table(name) for side in stored.sides for name in ("positions", "surplus"))
        columns = (column for rows in tables for column in rows.select(pl.col("^(party|area)$")))
        ids = {name for column in columns for name in column.drop_nulls()}
    by_name = {Say(lang).area(each): each for each in ids for lang in LANGUAGES}
    if asked in ids or asked not in by_name:
        return asked
    is_another_id = stored.kind != "sweep" and any(asked in _known(s) for s in stored.sides)
    return asked if is_another_id else by_name[asked]


def _known(stored: Stored) -> set[str]:
    named = {name for subject in stored.procedure.subjects for name in subject.ids(stored)}
    return named or rows.ids(stored)


def _of_run(inquiry: Inquiry) -> Iterator[str]:
    stored, say, name = inquiry.stored, inquiry.say, inquiry.subject
    about = f"{say(stored.procedure.title)}, {say.span(*stored.span)}"
    stories = [
        (f"{say(subject.kind)} {say.party(name)}", list(subject.tell(inquiry)))
        for subject in stored.procedure.subjects
        if name in subject.ids(stored)
    ] or [(say.party(name), list(rows.tell(inquiry)))]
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
    """Wrap one step of an explanation. Its lines after the first are details."""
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


def _of_trial(stored: Stored, subject: str, say: Say) -> Iterator[str]:
    """What the change does to a party, or to the parties of a country."""
    verdict, names = Verdict(stored, say), naming.of_changes(stored, say)
    measure = say("surplus") if verdict.has_surplus else say("cash")

    def lead(name: str, row: Row) -> str:
        return say(
            "The {measure} of {party} goes from {old} to {new}: {change}.",
            measure=measure,
            party=name,
            old=usd(row["baseline_usd"]),
            new=usd(row["trial_usd"]),
            change=amount(row["change_usd"], "usd", signed=True),
        )

    def shares(rows: pl.DataFrame, name: Callable[[Row], str]) -> list[str]:
        return [f"{name(r)}: {amount(r['change_usd'], 'usd', True)}" for r in rows.to_dicts()]

    for row in stored.table("area_impacts", pl.col("area") == subject).to_dicts():
        if verdict.parties.filter(area=subject)["party"].to_list() == [subject]:
            continue  # The area is itself the party.
        own = verdict.moved.filter(area=subject).sort(-pl.col("change_usd").abs(), "party")
        title, parts = lead(say.area(subject), row), shares(own, verdict.name)
        yield from list(_listed(title, parts)) or [title, ""]
    for row in verdict.parties.filter(party=subject).to_dicts():
        parts = shares(verdict.shares.filter(party=subject), lambda r: names[r["change"]])
        if verdict.has_surplus:
            cash, worth = (amount(row[f"{n}_change_usd"], "usd", True) for n in ("cash", "worth"))
            parts.append(say("Of that, {cash} is cash and {worth} worth.", cash=cash, worth=worth))
        if row["quantity"]:
            parts.append(f"{say('Quantity')}: {verdict.quantity(row)}.")
        parts += _local_price(verdict, row.get("area"))
        yield from _listed(lead(verdict.name(row), row), parts)
    yield from _listed(say("What changes for it, step by step:"), map(str, verdict.chain(subject)))


def _local_price(verdict: Verdict, area: str | None) -> Iterator[str]:
    """Explain a change in the party's local price, which matters even with the same deals."""
    if area and all(area in side.prices for side in verdict.effects):
        old, new = (money(side.prices[area]) for side in verdict.effects)
        if old != new:
            yield verdict.say(
                "The mean price in {area} goes from {old} to {new} USD/MWh.",
                area=verdict.say.area(area),
                old=old,
                new=new,
            )


def _of_sweep(stored: Stored, party: str, say: Say) -> Iterator[str]:
    found = stored.table("sweep", pl.col("party") == party)
    if found.is_empty():
        hint = suggest(party, stored.table("sweep")["party"])
        message = tr(
            "A sweep keeps only each party's totals, and has none for '{party}'. {hint}"
        ).filled(party=party, hint=hint)
        raise InputError(message)
    varied, units = list(stored.record["options"]["vary"]), ("usd", stored.procedure.quantity)
    yield f"{say.party(party)} ({say(stored.procedure.title)}, {say.span(*stored.span)})"
    for row in found.to_dicts():
        position = say.series(amount(row[unit], unit) for unit in units)
        if row.get("surplus_usd") is not None:
            position += say("; surplus {surplus}", surplus=usd(row["surplus_usd"]))
        yield f"  {findings.point_name(row, varied)}: {position}"
    yield say("For the reasons at one point, run it with --set and explain that run.")
