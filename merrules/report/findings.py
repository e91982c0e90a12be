"""A study's conclusion in sentences, for its report and for the terminal."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import Any

import polars as pl

from merrules.kernel.text import tr
from merrules.report.words import Say, amount, figure, usd, value_of
from merrules.studies.attribution import TOGETHER
from merrules.studies.stored import Stored

_FIGURES_TOLD = 3


def label(stored: Stored, name: str, say: Say) -> str:
    return say(stored.procedure.figures.get(name, name))


def proposal(stored: Stored, say: Say) -> list[str]:
    """What a trial puts to the test, in the user's own words where there are any."""
    before, after = (side.record["options"] for side in stored.sides)
    bundles = stored.selection.catalogue.bundles
    day = after["on"]
    named = [say("The rules of {day}", day=day)] * (day != before["on"])
    named += [say(bundles[name].title) for name in after["with"] if name not in before["with"]]
    return named + [f"{name} = {value}" for name, value in after["set"].items()]


def change_names(stored: Stored, say: Say) -> dict[str, str]:
    """Each change to the rules, in a few words."""
    names = {TOGETHER: say("The changes together")}
    for row in stored.table("differences").to_dicts():
        name, old, new = row["change"], row["before"], row["after"]
        if row["kind"] == "parameter":
            old, new = old or "–", new or "–"
            words = say("Changing {name} from {old} to {new}", name=name, old=old, new=new)
        elif not new:
            words = say("Dropping the rule {old}", old=old)
        elif not old:
            words = say("Adding the rule {new}", new=new)
        elif set(old.split(", ")) == set(new.split(", ")) and old != new:
            words = say("Reordering {name}", name=name)
        elif "/" not in name and ", " in old + new:
            words = say("Changing the rules of {name}", name=name)
        else:
            words = say("Replacing {old} with {new}", old=old, new=new)
        if (clause := row["before_clause"] or row["after_clause"]) and ";" not in clause:
            words += f" [{say.clause(clause)}]"
        # A change that differs from day to day has several rows.
        names[name] = name if name in names else words
    return names


def weights(stored: Stored, unit: str = "usd") -> pl.DataFrame:
    """What each change moves, gains and losses alike, the greatest first."""
    moved = (
        stored.table("attribution")
        .group_by("change")
        .agg(moved=pl.col(f"change_{unit}").abs().sum())
    )
    return moved.sort("moved", "change", descending=[True, False])


def of_trial(stored: Stored, say: Say) -> Iterator[str]:
    changes, unit = stored.table("changes"), stored.procedure.quantity
    gain, loss = (changes.filter(sign * pl.col("change_usd") > 0) for sign in (1, -1))
    shifted = changes.filter(pl.col(f"change_{unit}") != 0)
    if len(gain) or len(loss):
        yield _balance(gain, loss, len(changes), say)
    elif len(shifted):
        count = say.count(len(shifted), "party|parties")
        yield say("No payment changes, but the quantities do, for {count}.", count=count)
    else:
        yield say("In this case the change moves no party's money or quantity.")
    if len(shifted):
        yield _quantities(shifted[f"change_{unit}"], unit, say)
    for rows, words in (
        (gain, say("Largest gain")),
        (loss, say("Largest loss")),
    ):
        for row in rows.sort(-pl.col("change_usd").abs(), "party").head(1).to_dicts():
            moves = (amount(row[f"change_{u}"], u, signed=True) for u in ("usd", unit))
            yield f"{words}: {say.party(row['party'])}, {say.series(moves)}."
    moved = weights(stored)
    if len(moved) > 1 and (total := moved["moved"].sum()):
        name, most = moved.row(0)
        share = f"{floor(round(100 * most / total, 6))}%"
        what = change_names(stored, say)[name]
        yield say("Main cause, with {share} of the money moved: {what}.", share=share, what=what)


def _quantities(changes: pl.Series, unit: str, say: Say) -> str:
    more, less = changes.filter(changes > 0), -changes.filter(changes < 0)
    clauses = [
        f"{words} {amount(float(side.sum()), unit)} {say('for')} "
        + say.count(len(side), "party|parties")
        for side, words in ((more, say("up")), (less, say("down")))
        if len(side)
    ]
    what = say("Power goes") if unit == "mw" else say("Energy goes")
    return f"{what} {say.series(clauses)}."


def moved_figures(stored: Stored, say: Say) -> Iterator[str]:
    """The headline figures that a trial moves most."""
    moved = stored.table("figures").filter(pl.col("change") != 0)
    size = pl.col("change").abs() / pl.max_horizontal(pl.col("baseline", "trial").abs())
    for name, old, new, _ in moved.filter(
        size.rank("ordinal", descending=True) <= _FIGURES_TOLD
    ).rows():
        old, new = figure(name, old), figure(name, new)
        yield f"{label(stored, name, say)}: " + say("from {old} to {new}.", old=old, new=new)


def _balance(gain: pl.DataFrame, loss: pl.DataFrame, parties: int, say: Say) -> str:
    verbs = (gain, tr("gains|gain")), (loss, tr("loses|lose"))
    clauses = [
        f"{say.count(len(rows), verb)} {usd(abs(float(rows['change_usd'].sum())))}"
        for rows, verb in verbs
        if len(rows)
    ]
    if same := parties - len(gain) - len(loss):
        clauses.append(say.count(same, "breaks even|break even"))
    count = say.count(parties, "party|parties")
    return say("Of {count}, {names}.", count=count, names=say.series(clauses))


def of_run(stored: Stored, say: Say) -> Iterator[str]:
    positions = stored.table("positions")
    pay, receive = (positions.filter(sign * pl.col("usd") > 0) for sign in (-1, 1))
    verbs = (pay, tr("pays|pay")), (receive, tr("receives|receive"))
    clauses = [
        f"{say.count(len(rows), verb)} {usd(abs(float(rows['usd'].sum())))}"
        for rows, verb in verbs
        if len(rows)
    ]
    count = say.count(len(positions), "party|parties")
    if clauses:
        net = say.series(clauses)
        yield say("Of {count}, {net}, net.", count=count, net=net)
    else:
        unit = stored.procedure.quantity
        whole = amount(float(positions[unit].sum()), unit)
        yield say("{whole} in all for {count}, with no payments.", whole=whole, count=count)
    for name, value in stored.table("summary").iter_rows():
        yield f"{label(stored, name, say)}: {figure(name, value)}"


def point_name(row: Mapping[str, Any], names: list[str]) -> str:
    return ", ".join(f"{name} = {value_of(row[name])}" for name in names)


def ranges(stored: Stored) -> pl.DataFrame:
    """How far each party's money moves over a sweep, the farthest first."""
    rows = stored.table("sweep")
    # At a point where a party has no row, it has nothing.
    absent = pl.len() < rows["point"].n_unique()
    ends = {"low": pl.col("usd").min(), "high": pl.col("usd").max()}
    found = rows.group_by("party").agg(absent=absent, **ends)
    low, high = pl.col("low"), pl.col("high")
    found = found.select(
        "party",
        pl.when("absent").then(low.clip(upper_bound=0)).otherwise(low),
        pl.when("absent").then(high.clip(lower_bound=0)).otherwise(high),
    )
    return found.sort(low - high, "party")


def of_sweep(stored: Stored, say: Say) -> Iterator[str]:
    names, points = list(stored.record["options"]["vary"]), stored.table("points")
    figures = stored.table("sweep_figures")
    moving = figures.filter(pl.col("value").n_unique().over("figure") > 1)
    widest = ranges(stored).filter(pl.col("low") < pl.col("high"))
    count = say.count(points["error"].null_count(), "point|points")
    parties = say.count(len(widest), "party|parties")
    if len(widest):
        yield say("Over {count}, the money of {parties} changes.", count=count, parties=parties)
        party, low, high = widest.row(0)
        yield say(
            "{party} is the most exposed: its position goes from {low} to {high}.",
            party=party,
            low=usd(low),
            high=usd(high),
        )
    else:
        yield say("Over {count}, no party's money changes.", count=count)
    for (name,), rows in moving.group_by("figure", maintain_order=True):
        low, high = (
            f"{figure(name, row['value'])} ({point_name(row, names)})"
            for down in (False, True)
            for row in rows.sort("value", "point", descending=[down, False]).head(1).to_dicts()
        )
        yield f"{label(stored, name, say)}: " + say("from {low} to {high}.", low=low, high=high)
    if failed := len(points.drop_nulls("error")):
        yield say.count(failed, "point could not be run|points could not be run") + "."
