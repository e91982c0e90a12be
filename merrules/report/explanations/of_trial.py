"""A trial's explanation: what the change does to the subject, and then each side in full."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import polars as pl

from merrules.report.conclusions import cast
from merrules.report.conclusions.effects import Outcome, shifts
from merrules.report.conclusions.verdict import Verdict
from merrules.report.drawing.charts import side_names
from merrules.report.explanations import of_run, parties
from merrules.report.explanations.document import Explanation, Fold, Passage, listed
from merrules.report.explanations.inquiry import Inquiry, Row
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, usd

Outcomes = Mapping[str, Outcome | str]


def explain(inquiry: Inquiry) -> Explanation | None:
    stored, say, subject = inquiry.stored, inquiry.say, inquiry.subject
    sides = [Inquiry(side, subject, say, inquiry.day, inquiry.period) for side in stored.sides]
    told = [of_run.explain(side) for side in sides]
    verdict = Verdict(stored, say)
    lead = [*_of_area(inquiry, verdict), *_of_party(inquiry, verdict)]
    if not (any(told) or lead):
        return None
    lead += _step_by_step(sides) if lead else _of_a_thing(inquiry, verdict, sides)
    whole = (_whole(side, inquiry) for side in told)
    folds = list(map(Fold, side_names(say), whole)) if any(told) else []
    return Explanation(say.area(subject), lead, folds)


def _whole(side: Explanation | None, inquiry: Inquiry) -> list[Passage]:
    if side is None:
        return [Passage(inquiry.say("It takes no part."))]
    return [*side.lead, *(passage for fold in side.folds for passage in fold.passages)]


def _outcomes(side: Inquiry, names: Sequence[str]) -> Outcomes:
    """What one side gives these ids, in the order of the procedure's subjects."""
    found: dict[str, Outcome | str] = {}
    for subject, name in product(side.stored.procedure.subjects, names):
        if subject.outcomes and subject in of_run.kinds(side.stored, name):
            with side.turned(subject=name):
                found |= subject.outcomes(side)
    return found


def _changes(before: Outcomes, after: Outcomes, say: Say) -> Iterator[str]:
    for name, known in {**before, **after}.items():
        old, new = before.get(name), after.get(name)
        if isinstance(known, Outcome):
            was, now = ({name: each} if isinstance(each, Outcome) else {} for each in (old, new))
            yield from map(str, shifts(was, now, say))
        elif old != new:
            first, second = str(old or "–"), str(new or "–")
            unit = second.partition(" ")[2]
            first = first.removesuffix(f" {unit}")
            yield say("{what} goes from {old} to {new}.", what=name, old=first, new=second)


def _step_by_step(sides: Sequence[Inquiry]) -> list[Passage]:
    """The changes in a party's own outcomes, and in those from which they follow."""
    inquiry, both = sides[-1], [_outcomes(s, [s.subject, *of_run.links(s)]) for s in sides]
    kept = set[str]()
    for name, each in (pair for side in both for pair in side.items()):
        if isinstance(each, str) or inquiry.subject in each.parties:
            kept |= {name} if isinstance(each, str) else {name, each.follows}
    before, after = ({name: each for name, each in side.items() if name in kept} for side in both)
    title = inquiry.say("What changes for it, step by step:")
    return listed(title, inquiry.few(_changes(before, after, inquiry.say)))


def _of_a_thing(inquiry: Inquiry, verdict: Verdict, sides: Sequence[Inquiry]) -> list[Passage]:
    """What changes for a subject that is no party: its own result first, then its parties'."""
    stored, say, subject = inquiry.stored, inquiry.say, inquiry.subject
    before, after = (_outcomes(side, [subject]) for side in sides)
    old_links, new_links = (_outcomes(side, of_run.links(side)) for side in sides)
    same = say("The change leaves its result as it was.")
    lines = list(_changes(before, after, say)) or [same if before else say("See each side below.")]
    lines += _changes(old_links, new_links, say)
    outcomes = (each for each in (*before.values(), *after.values()) if isinstance(each, Outcome))
    rows = verdict.parties.filter(pl.col("party").is_in([p for o in outcomes for p in o.parties]))
    names = cast.introduced(stored, rows, say)
    gains = _shares(rows, "party", names)
    title = parties.heading(inquiry, say("What changes for {subject}", subject=say.area(subject)))
    return [
        Passage(title, inquiry.few(lines)),
        *listed(say("What is tried:"), inquiry.few(naming.proposal(stored, say))),
        *listed(say("What its parties gain or lose, in all their dealings:"), gains),
    ]


def _of_area(inquiry: Inquiry, verdict: Verdict) -> Iterator[Passage]:
    stored, say, area = inquiry.stored, inquiry.say, inquiry.subject
    for row in stored.table("area_impacts", pl.col("area") == area).to_dicts():
        if verdict.parties.filter(area=area)["party"].to_list() == [area]:
            continue  # The area is itself the party.
        own = verdict.moved.filter(area=area).sort(-pl.col("change_usd").abs(), "party")
        names = cast.introduced(stored, own.select("party"), say)
        parts = inquiry.few(_shares(own, "party", names))
        parts += _responded(inquiry, "responded_area_impacts", "area", row)
        yield Passage(_goes(verdict, say.area(area), row), [*parts, *parties.meaning(inquiry)])


def _of_party(inquiry: Inquiry, verdict: Verdict) -> Iterator[Passage]:
    stored, say, party = inquiry.stored, inquiry.say, inquiry.subject
    rows, changes = verdict.parties.filter(party=party), naming.of_changes(stored, say)
    for row in rows.to_dicts():
        parts = _shares(verdict.shares.filter(party=party), "change", changes)
        if verdict.has_surplus:
            cash, worth = (amount(row[f"{n}_change_usd"], "usd", True) for n in ("cash", "worth"))
            parts.append(say("Of that, {cash} is cash and {worth} worth.", cash=cash, worth=worth))
        if row["quantity"]:
            parts.append(f"{say('Quantity')}: {verdict.quantity(row)}.")
        parts += _responded(inquiry, "responded_impacts", "party", row)
        yield Passage(_goes(verdict, verdict.name(row), row), [*parts, *parties.meaning(inquiry)])


def _goes(verdict: Verdict, name: str, row: Row) -> str:
    say = verdict.say
    margin = f" (± {usd(row['margin_usd'])})" if row.get("margin_usd") else ""
    return say(
        "The {measure} of {party} goes from {old} to {new}: {change}.",
        measure=say("surplus") if verdict.has_surplus else say("cash"),
        party=name,
        old=usd(row["baseline_usd"]),
        new=usd(row["trial_usd"]),
        change=amount(row["change_usd"], "usd", signed=True) + margin,
    )


def _shares(rows: pl.DataFrame, column: str, names: Mapping[str, str]) -> list[str]:
    changes = rows.select(column, "change_usd").rows()
    return [f"{names[name]}: {amount(change, 'usd', signed=True)}" for name, change in changes]


def _responded(inquiry: Inquiry, table: str, column: str, frozen: Row) -> list[str]:
    if table not in inquiry.stored:
        return []
    changes = inquiry.stored.table(table, pl.col(column) == inquiry.subject)["change_usd"]
    return [
        inquiry.say("If agents respond, the change is {usd}.", usd=amount(change, "usd", True))
        for change in changes
        if change != frozen["change_usd"]
    ]
