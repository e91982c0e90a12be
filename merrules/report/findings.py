"""A study's conclusion in sentences, for its report and for the terminal."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import Any

import polars as pl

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
    named = [say(f"The rules of {day}", f"Las reglas del {day}")] * (day != before["on"])
    named += [say(bundles[name].title) for name in after["with"] if name not in before["with"]]
    return named + [f"{name} = {value}" for name, value in after["set"].items()]


def change_names(stored: Stored, say: Say) -> dict[str, str]:
    """Each change to the rules, in a few words."""
    names = {TOGETHER: say("The changes together", "Los cambios en conjunto")}
    for row in stored.table("differences").to_dicts():
        name, old, new = row["change"], row["before"], row["after"]
        if row["kind"] == "parameter":
            old, new = old or "–", new or "–"
            words = say(f"Changing {name} from {old} to {new}", f"Cambiar {name} de {old} a {new}")
        elif not new:
            words = say(f"Dropping the rule {old}", f"Eliminar la regla {old}")
        elif not old:
            words = say(f"Adding the rule {new}", f"Añadir la regla {new}")
        elif set(old.split(", ")) == set(new.split(", ")) and old != new:
            words = say(f"Reordering {name}", f"Reordenar {name}")
        elif "/" not in name and ", " in old + new:
            words = say(f"Changing the rules of {name}", f"Cambiar las reglas de {name}")
        else:
            words = say(f"Replacing {old} with {new}", f"Sustituir {old} por {new}")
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
        count = say.count(len(shifted), "party|parties", "parte|partes")
        yield say(
            f"No payment changes, but the quantities do, for {count}.",
            f"Ningún pago cambia, pero sí las cantidades de {count}.",
        )
    else:
        yield say(
            "In this case the change moves no party's money or quantity.",
            "En este caso el cambio no altera los montos ni las cantidades de ninguna parte.",
        )
    if len(shifted):
        yield _quantities(shifted[f"change_{unit}"], unit, say)
    for rows, words in (
        (gain, say("Largest gain", "Mayor ganancia")),
        (loss, say("Largest loss", "Mayor pérdida")),
    ):
        for row in rows.sort(-pl.col("change_usd").abs(), "party").head(1).to_dicts():
            moves = (amount(row[f"change_{u}"], u, signed=True) for u in ("usd", unit))
            yield f"{words}: {say.party(row['party'])}, {say.series(moves)}."
    moved = weights(stored)
    if len(moved) > 1 and (total := moved["moved"].sum()):
        name, most = moved.row(0)
        share = f"{floor(round(100 * most / total, 6))}%"
        what = change_names(stored, say)[name]
        yield say(
            f"Main cause, with {share} of the money moved: {what}.",
            f"Causa principal, con el {share} del dinero desplazado: {what}.",
        )


def _quantities(changes: pl.Series, unit: str, say: Say) -> str:
    more, less = changes.filter(changes > 0), -changes.filter(changes < 0)
    clauses = [
        f"{words} {amount(float(side.sum()), unit)} {say('for', 'para')} "
        + say.count(len(side), "party|parties", "parte|partes")
        for side, words in ((more, say("up", "aumenta")), (less, say("down", "disminuye")))
        if len(side)
    ]
    what = say("Power goes", "La potencia") if unit == "mw" else say("Energy goes", "La energía")
    return f"{what} {say.series(clauses)}."


def moved_figures(stored: Stored, say: Say) -> Iterator[str]:
    """The headline figures that a trial moves most."""
    moved = stored.table("figures").filter(pl.col("change") != 0)
    size = pl.col("change").abs() / pl.max_horizontal(pl.col("baseline", "trial").abs())
    for name, old, new, _ in moved.filter(
        size.rank("ordinal", descending=True) <= _FIGURES_TOLD
    ).rows():
        old, new = figure(name, old), figure(name, new)
        yield f"{label(stored, name, say)}: " + say(f"from {old} to {new}.", f"de {old} a {new}.")


def _balance(gain: pl.DataFrame, loss: pl.DataFrame, parties: int, say: Say) -> str:
    verbs = (gain, "gains|gain", "gana|ganan"), (loss, "loses|lose", "pierde|pierden")
    clauses = [
        f"{say.count(len(rows), en, es)} {usd(abs(float(rows['change_usd'].sum())))}"
        for rows, en, es in verbs
        if len(rows)
    ]
    if same := parties - len(gain) - len(loss):
        en, es = "breaks even|break even", "mantiene su monto|mantienen su monto"
        clauses.append(say.count(same, en, es))
    count = say.count(parties, "party|parties", "parte|partes")
    return say(f"Of {count}, {say.series(clauses)}.", f"De {count}, {say.series(clauses)}.")


def of_run(stored: Stored, say: Say) -> Iterator[str]:
    positions = stored.table("positions")
    pay, receive = (positions.filter(sign * pl.col("usd") > 0) for sign in (-1, 1))
    verbs = (pay, "pays|pay", "paga|pagan"), (receive, "receives|receive", "recibe|reciben")
    clauses = [
        f"{say.count(len(rows), en, es)} {usd(abs(float(rows['usd'].sum())))}"
        for rows, en, es in verbs
        if len(rows)
    ]
    count = say.count(len(positions), "party|parties", "parte|partes")
    if clauses:
        net = say.series(clauses)
        yield say(f"Of {count}, {net}, net.", f"De {count}, {net}, en términos netos.")
    else:
        unit = stored.procedure.quantity
        whole = amount(float(positions[unit].sum()), unit)
        yield say(
            f"{whole} in all for {count}, with no payments.",
            f"{whole} en total para {count}, sin pagos.",
        )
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
    count = say.count(points["error"].null_count(), "point|points", "punto|puntos")
    parties = say.count(len(widest), "party|parties", "parte|partes")
    if len(widest):
        yield say(
            f"Over {count}, the money of {parties} changes.",
            f"A lo largo de {count}, cambian los montos de {parties}.",
        )
        party, low, high = widest.row(0)
        yield say(
            f"{party} is the most exposed: its position goes from {usd(low)} to {usd(high)}.",
            f"{party} es la parte más expuesta: su posición va de {usd(low)} a {usd(high)}.",
        )
    else:
        yield say(
            f"Over {count}, no party's money changes.",
            f"A lo largo de {count}, no cambian los montos de ninguna parte.",
        )
    for (name,), rows in moving.group_by("figure", maintain_order=True):
        low, high = (
            f"{figure(name, row['value'])} ({point_name(row, names)})"
            for down in (False, True)
            for row in rows.sort("value", "point", descending=[down, False]).head(1).to_dicts()
        )
        yield f"{label(stored, name, say)}: " + say(f"from {low} to {high}.", f"de {low} a {high}.")
    if failed := len(points.drop_nulls("error")):
        en, es = "point could not be run|points could not be run", "punto falló|puntos fallaron"
        yield f"{say.count(failed, en, es)}."
