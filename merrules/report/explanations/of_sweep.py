"""A sweep's explanation: how a party or a country fares from point to point."""

import polars as pl

from merrules.report.conclusions import cast, findings
from merrules.report.explanations import parties, subjects
from merrules.report.explanations.document import Explanation, Fold, Passage
from merrules.report.explanations.inquiry import Inquiry, Row
from merrules.report.wording import naming
from merrules.report.wording.words import amount, usd, value_of


def explain(inquiry: Inquiry) -> Explanation | None:
    say = inquiry.say
    preface, told = subjects.through_its_parties(inquiry, _story)
    if not told:
        return None
    advice = say("For the reasons at one point, run that point as a trial and explain it.")
    lead = [*preface, *(summary for summary, _ in told), Passage(advice)]
    folds = [Fold(say("Point by point"), [points for _, points in told])]
    return Explanation(say.area(inquiry.subject), lead, folds)


def _story(inquiry: Inquiry) -> tuple[Passage, Passage] | None:
    """A few lines on a party or an area, and its figures at every point."""
    stored, say, name = inquiry.stored, inquiry.say, inquiry.subject
    every, key = findings.by_party(stored), ["point", *stored.record["options"]["vary"]]
    own = every.filter(party=name)
    is_area = own.is_empty() and "area" in every.columns
    if (own := every.filter(area=name) if is_area else own).is_empty():
        return None
    # At a point where a party has no row, it has nothing.
    sums = own.group_by("point").agg(pl.col("usd").sum().round(2))
    points = every.select(key).unique(maintain_order=True)
    points = points.join(sums, "point", "left", maintain_order="left")
    points = points.with_columns(pl.col("usd").fill_null(0.0))
    title = say.area(name) if is_area else cast.introduced(stored, own.head(1), say)[name]
    summary = [*_range(inquiry, points), *parties.meaning(inquiry)]
    if is_area:
        summary += _most_exposed(inquiry, own["party"])
    positions = {row["point"]: row for row in inquiry.mine("sweep", "party").to_dicts()}
    lines = [_at_a_point(inquiry, row, positions.get(row["point"])) for row in points.to_dicts()]
    return Passage(parties.heading(inquiry, title), summary), Passage(title, lines)


def _range(inquiry: Inquiry, points: pl.DataFrame) -> list[str]:
    stored, say = inquiry.stored, inquiry.say
    measure = say("surplus") if "sweep_surplus" in stored else say("cash")
    best, worst = (
        points.sort(sign * pl.col("usd"), "point").row(0, named=True) for sign in (-1, 1)
    )
    if best["usd"] == worst["usd"]:
        same = say("Its {measure} is {usd} at every point.", measure=measure, usd=usd(best["usd"]))
        return [same]
    step = say(
        "Its {measure} ranges from {low} to {high}.",
        measure=measure,
        low=usd(worst["usd"]),
        high=usd(best["usd"]),
    )
    return [
        step,
        say("It does best with {point}.", point=_in_words(inquiry, best)),
        say("It does worst with {point}.", point=_in_words(inquiry, worst)),
    ]


def _in_words(inquiry: Inquiry, point: Row) -> str:
    stored, say = inquiry.stored, inquiry.say
    varied = stored.record["options"]["vary"]
    values = {name: naming.of_value(stored, name, value_of(point[name]), say) for name in varied}
    return say.series(f"“{naming.of_axis(stored, n, say)}: {own}”" for n, own in values.items())


def _most_exposed(inquiry: Inquiry, members: pl.Series) -> list[str]:
    stored, say = inquiry.stored, inquiry.say
    rows = findings.exposed(stored).filter(pl.col("party").is_in(members.implode()))
    names = cast.introduced(stored, rows, say)
    lines = [
        f"{names[party]}: {say('between {low} and {high}', low=usd(low), high=usd(high))}"
        for party, low, high in rows.select("party", "low", "high").rows()
    ]
    return [inquiry.details(say("Its parties that move most:"), lines)] if lines else []


def _at_a_point(inquiry: Inquiry, point: Row, position: Row | None) -> str:
    """An area, and a party in brackets, have a surplus but no position."""
    stored, say = inquiry.stored, inquiry.say
    where = f"`{findings.point_name(point, list(stored.record['options']['vary']))}`"
    if position is None:
        return f"{where}: {usd(point['usd'])}"
    size = naming.of_quantity(stored, position[stored.procedure.quantity], say)
    words = say.series([amount(position["usd"], "usd"), size])
    if "sweep_surplus" in stored:
        words += say("; surplus {surplus}", surplus=usd(point["usd"]))
    return f"{where}: {words}"
