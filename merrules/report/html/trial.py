"""The sections of a trial's report."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import REGION
from merrules.report.conclusions import cast
from merrules.report.conclusions.verdict import Verdict, weights
from merrules.report.drawing import charts, map, svg
from merrules.report.drawing.page import ROWS_SHOWN, Panel, Section, Table
from merrules.report.html import levies, months
from merrules.report.rulebook import pages
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, unit
from merrules.studies.folder.stored import Stored


def sections(verdict: Verdict) -> Iterator[Section]:
    stored, say, moved = verdict.stored, verdict.say, verdict.moved
    measure = "change_usd" if (moved["change_usd"] != 0).any() else "quantity"
    shown = charts.greatest(moved, measure)
    if len(shown):
        yield from _countries(verdict)
        yield _gains(verdict, shown, measure)
    yield from _outcomes(verdict)
    if len(shown):
        yield _attribution(verdict, shown, measure)
        yield _parties(verdict, shown)
    if len(verdict.figures):
        yield _figures(verdict)
    yield from levies.sections(stored, say)
    yield from charts.of_procedure(stored, say)
    yield _differences(stored, say)


def answer(verdict: Verdict) -> Iterator[Section]:
    """The countries to the cent, under the conclusion that rounds them."""
    if verdict.has_surplus and (verdict.gains or verdict.responded):
        yield Section("", table=verdict.of_countries())


def _countries(verdict: Verdict) -> Iterator[Section]:
    say = verdict.say
    countries = {area: gain for area, gain in verdict.gains.items() if area != REGION}
    if not countries:
        return
    yield from _map(verdict, countries)
    if "impacts_by_month" in verdict.stored:
        rules = [side.selection for side in verdict.stored.sides]
        yield from months.sections(
            verdict.stored, verdict.stored.table("impacts_by_month"), rules, say
        )


def _map(verdict: Verdict, gains: dict[str, float]) -> Iterator[Section]:
    say, (before, after) = verdict.say, verdict.effects
    old_flows = {border: flow for border, (flow, _) in before.flows.items()}
    shifts = {border: flow - old_flows.get(border, 0) for border, (flow, _) in after.flows.items()}
    if not map.can_draw({*gains, *(area for border in shifts for area in border)}):
        return
    title, text = say("The change on the map"), say("Blue gains surplus, and orange loses it.")
    if after.flows:
        _, measure = next(iter(after.flows.values()))
        text += say(
            " An arrow shows which way a border's net flow shifts, and by how many {unit}.",
            unit=unit(measure),
        )
    notes = [] if after.places else [say("The case gives no coordinates, so this is a sketch.")]
    assumed = verdict.stored.sides[0].table("notices").filter(code="area_assumed")
    note = " ".join([*notes, *assumed[say.message_column]])
    drawn = Panel("", map.draw(title, gains, shifts, after.places, say))
    yield Section(title, text, [drawn], note=note)


def _gains(verdict: Verdict, shown: pl.DataFrame, measure: str) -> Section:
    say = verdict.say
    title, names = say("Who gains and who loses"), cast.introduced(verdict.stored, shown, say)
    rows = [
        svg.Bar(
            names[row["party"]],
            [row[measure]],
            verdict.quantity(row) if measure == "quantity" else say.usd(row[measure], signed=True),
        )
        for row in shown.to_dicts()
    ]
    text = say("The trial less the baseline.")
    if verdict.has_surplus:
        text += say(
            " Surplus is cash, plus the worth of what is bought, less the cost of what is supplied."
        )
    return Section(title, text, [Panel("", svg.bars(title, rows, ()))], note=_among(verdict, shown))


def _among(verdict: Verdict, shown: pl.DataFrame) -> str:
    table = verdict.stored.schema(verdict.table_name)
    return charts.among(len(shown), len(verdict.moved), table, verdict.say)


def _outcomes(verdict: Verdict) -> Iterator[Section]:
    say = verdict.say
    rows = [(s.name, s.parties, s.before, s.after, "\n".join(s.causes)) for s in verdict.outcomes()]
    if rows:
        headings = "", say("Party"), *charts.side_names(say), say("Cause and clause")
        table, rest = Table(headings, rows[: 2 * ROWS_SHOWN], (2, 3)), len(rows) - 2 * ROWS_SHOWN
        note = say("and {more:,} more", more=rest) if rest > 0 else ""
        yield Section(say("The requests and contracts that change"), table=table, note=note)


def _figures(verdict: Verdict) -> Section:
    say = verdict.say
    rows = []
    for row in verdict.figures.to_dicts():
        old, change = row["baseline"], row["change"]
        relative = f"{change / abs(old):+.1%}" if old and change else ""
        rows.append((*verdict.of_figure(row), relative))
    headings = "", *charts.side_names(say), say("Change"), "%"
    return Section(say("Headline figures"), table=Table(headings, rows, range(1, 5)))


def _attribution(verdict: Verdict, shown: pl.DataFrame, measure: str) -> Section:
    stored, say = verdict.stored, verdict.say
    title, names = say("Why: the part of each change"), naming.of_changes(stored, say)
    in_unit = "usd" if measure == "change_usd" else stored.procedure.quantity
    table = verdict.shares if in_unit == "usd" else stored.table("attribution")
    table = table.select("change", "party", share=f"change_{in_unit}")
    ranked = weights(table)
    acting = ranked.filter(pl.col("moved") > 0)["change"].to_list()
    idle = "; ".join(names[change] for change in ranked["change"] if change not in acting)
    note = say("These move no {measure}: {idle}.", measure=unit(in_unit), idle=idle) if idle else ""
    if len(acting) == 1 or len(ranked) == 1:
        only = names[ranked["change"][0]]
        return Section(title, say("It all comes from one change. {only}.", only=only), note=note)
    groups = {names[change]: [change] for change in acting[: len(svg.COLOURS) - 1]}
    if rest := acting[len(groups) :]:
        groups[say("Other changes")] = rest
    shares = {(change, party): share for change, party, share in table.iter_rows()}
    rows = []
    for row in shown.to_dicts():
        parts = [sum(shares.get((c, row["party"]), 0) for c in group) for group in groups.values()]
        rows.append(svg.Bar(verdict.name(row), parts, amount(row[measure], in_unit, signed=True)))
    if "attribution_approximate" in stored.table("notices")["code"]:
        method = say(
            "The changes are many, so each is credited with its mean effect over two "
            "opposite orders."
        )
    else:
        method = say(
            "Each change is credited with its mean effect over every order of making them "
            "(its Shapley value)."
        )
    exact = say("A party's parts add up exactly.")
    chart = Panel("", svg.bars(title, rows, svg.COLOURS, stacked=True))
    legend = list(zip(svg.COLOURS, groups, strict=False))
    return Section(title, f"{method} {exact}", [chart], legend, note=note)


def _parties(verdict: Verdict, shown: pl.DataFrame) -> Section:
    say = verdict.say
    text = say("Surplus, in USD.") if verdict.has_surplus else say("Cash, in USD.")
    table, note = verdict.of_parties(shown), _among(verdict, shown)
    return Section(say("The parties affected"), text, table=table, note=note)


def _differences(stored: Stored, say: Say) -> Section:
    found = stored.table("differences", pl.col("kind") != "data")
    before, after = (side.selection for side in stored.sides)
    table = pages.of_study(before, after, found.filter("used"), say)
    unused = dict.fromkeys(f"`{name}`" for name in found.filter(~pl.col("used"))["change"])
    note = say("These also differ, but this case does not use them")
    return Section(
        say("The rules that differ"),
        "" if table else say("None that this case uses."),
        table=table,
        note=f"{note}: {say.series(unused, 12)}." if unused else "",
    )
