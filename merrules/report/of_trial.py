"""The sections of a trial's report."""

import re
from collections.abc import Iterator

import polars as pl

from merrules.report import charts, findings, svg
from merrules.report.page import Panel, Section, Table
from merrules.report.words import Say, amount, figure, money, number, unit
from merrules.studies.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    changes, quantity = stored.table("changes"), stored.procedure.quantity
    measure = "usd" if (changes["change_usd"] != 0).any() else quantity
    moved = changes.filter((pl.col("change_usd") != 0) | (pl.col(f"change_{quantity}") != 0))
    shown = charts.greatest(moved, f"change_{measure}")
    if len(shown):
        yield _gains(shown, len(moved), measure, quantity, say)
    if len(figures := stored.table("figures")):
        yield _figures(stored, figures, say)
    if len(shown):
        yield _attribution(stored, shown, measure, say)
        yield _parties(shown, len(moved), quantity, say)
    yield from charts.of_procedure(stored, say)
    yield _differences(stored, say)


def _gains(shown: pl.DataFrame, count: int, measure: str, quantity: str, say: Say) -> Section:
    title = say("Who gains and who loses")
    rows = [
        svg.Bar(
            say.party(row["party"]),
            [row[f"change_{measure}"]],
            " · ".join(amount(row[f"change_{u}"], u, signed=True) for u in ("usd", quantity)),
        )
        for row in shown.to_dicts()
    ]
    text = say("The trial less the baseline, in {measure}.", measure=unit(measure))
    note = say(
        "A gain is more money received or less paid in this procedure. It leaves out the "
        "worth of what is bought or sold, so read it beside the quantity. Bids and "
        "offers are the same on both sides."
    )
    note = f"{charts.among(len(shown), count, 'changes', say)} {note}".strip()
    return Section(title, text, [Panel("", svg.bars(title, rows, ()))], note=note)


def _figures(stored: Stored, figures: pl.DataFrame, say: Say) -> Section:
    rows = [
        (
            findings.label(stored, name, say),
            figure(name, old),
            figure(name, new),
            figure(name, change, signed=True),
            f"{change / abs(old):+.1%}" if old and change else "",
        )
        for name, old, new, change in figures.iter_rows()
    ]
    headings = "", *charts.side_names(say), say("Change"), "%"
    return Section(say("Headline figures"), table=Table(headings, rows, range(1, 5)))


def _attribution(stored: Stored, shown: pl.DataFrame, measure: str, say: Say) -> Section:
    title, column = (
        say("Why: the part of each change"),
        f"change_{measure}",
    )
    names, ranked = findings.change_names(stored, say), findings.weights(stored, measure)
    if len(ranked) == 1:
        only = names[ranked["change"][0]]
        return Section(
            title,
            say("It all comes from one change. {only}.", only=only),
        )
    acting = ranked.filter(pl.col("moved") > 0)["change"].to_list()
    groups = {names[change]: [change] for change in acting[: len(svg.COLOURS) - 1]}
    if rest := acting[len(groups) :]:
        groups[say("Other changes")] = rest
    shares = {
        (c, p): v
        for c, p, v in stored.table("attribution").select("change", "party", column).iter_rows()
    }
    rows = [
        svg.Bar(
            say.party(party),
            [sum(shares[change, party] for change in group) for group in groups.values()],
            amount(total, measure, signed=True),
        )
        for party, total in shown.select("party", column).iter_rows()
    ]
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
    idle = "; ".join(names[change] for change in ranked["change"] if change not in acting)
    note = say("These move no {measure}: {idle}.", measure=unit(measure), idle=idle) if idle else ""
    chart = Panel("", svg.bars(title, rows, svg.COLOURS, stacked=True))
    return Section(
        title, f"{method} {exact}", [chart], list(zip(svg.COLOURS, groups, strict=False)), note=note
    )


def _parties(shown: pl.DataFrame, count: int, quantity: str, say: Say) -> Section:
    sides = *charts.side_names(say), say("Change")
    headings = (
        say("Party"),
        *(f"{s} ({unit(u)})" for u in ("usd", quantity) for s in sides),
    )
    rows = [
        (
            say.party(party),
            money(a),
            money(b),
            money(c, True),
            number(d),
            number(e),
            number(f, signed=True),
        )
        for party, a, b, c, d, e, f in shown.iter_rows()
    ]
    return Section(
        say("The parties affected"),
        say("Money is positive when received."),
        table=Table(headings, rows, range(1, 7)),
        note=charts.among(len(shown), count, "changes", say),
    )


def _differences(stored: Stored, say: Say) -> Section:
    found, rows = stored.table("differences"), []
    parameters = stored.sides[0].parameters | stored.parameters
    # A parameter that only comes or goes with its rule matters less than the rule.
    lone = (pl.col("kind") == "parameter") & pl.any_horizontal(pl.col("before", "after").is_null())
    for row in found.filter("used").sort(lone, maintain_order=True).to_dicts():
        name, days = row["change"], (str(row["first_date"]), str(row["last_date"]))
        about = say(parameters[name].description) if name in parameters else say("Rule")
        dates = f"\n{say.span(*days)}" if days != stored.span else ""
        sides = (
            f"{', '.join(re.split(', ?', row[side] or '–'))}\n{say.clause(row[f'{side}_clause'])}"
            for side in ("before", "after")
        )
        rows.append((f"{about}\n{name}{dates}", *sides))
    unused = found.filter(~pl.col("used"))["change"].unique(maintain_order=True)
    note = say("These also differ, but this case does not use them")
    return Section(
        say("The rules that differ"),
        "" if rows else say("None that this case uses."),
        table=Table(("", *charts.side_names(say)), rows) if rows else None,
        note=f"{note}: {say.series(unused, 12)}." if len(unused) else "",
    )
