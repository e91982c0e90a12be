"""The conclusion of a run or a sweep in sentences, for its report and for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from merrules.kernel.text import tr
from merrules.report import naming
from merrules.report.summaries import headlines
from merrules.report.words import Say, amount, figure, usd, value_of
from merrules.studies.stored import Stored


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
    figures = headlines(stored.procedure, stored.table("summary"), stored.table("surplus"), say)
    yield from (f"{name}: {value}" for name, value in figures)


def point_name(row: Mapping[str, Any], names: list[str]) -> str:
    return ", ".join(f"{name} = {value_of(row[name])}" for name in names)


def gains(stored: Stored) -> pl.DataFrame:
    """Each party's surplus at each point of a sweep, as `usd`. A folder with none gives cash."""
    if "sweep_surplus" in stored:
        return stored.table("sweep_surplus").rename({"surplus_usd": "usd"})
    return stored.table("sweep")


def sweep_figures(stored: Stored, say: Say) -> pl.DataFrame:
    """With the `label` of each. Total surplus comes first, where there is any."""
    figures = stored.table("sweep_figures", ~pl.col("figure").is_in(stored.procedure.not_headlines))
    labels = {name: naming.of_figure(stored, name, say) for name in figures["figure"]}
    points = stored.table("sweep_surplus").group_by(
        "point", *stored.record["options"]["vary"], maintain_order=True
    )
    totals = points.agg(figure=pl.lit("surplus_usd"), value=pl.col("surplus_usd").sum().round(2))
    if (totals["value"] != 0).any():
        figures = pl.concat([totals, figures], how="diagonal")
        labels["surplus_usd"] = say("Total surplus (USD)")
    return figures.with_columns(label=pl.col("figure").replace(labels))


def ranges(stored: Stored) -> pl.DataFrame:
    """How far each party's gain moves over a sweep, the farthest first. Some move not at all."""
    rows = gains(stored)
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
    moving = sweep_figures(stored, say).filter(pl.col("value").n_unique().over("figure") > 1)
    widest = ranges(stored).filter(pl.col("low") < pl.col("high"))
    measure = say("surplus") if "sweep_surplus" in stored else say("cash")
    count = say.count(points["error"].null_count(), "point|points")
    if len(widest):
        party, low, high = widest.row(0)
        yield say(
            "Over {count}, the {measure} of {parties} changes.",
            count=count,
            measure=measure,
            parties=say.count(len(widest), "party|parties"),
        )
        yield say(
            "{party} is the most exposed: its {measure} ranges from {low} to {high}.",
            party=say.party(party),
            measure=measure,
            low=usd(low),
            high=usd(high),
        )
    else:
        yield say("Over {count}, no party's money changes.", count=count)
    for (name, label), rows in moving.group_by("figure", "label", maintain_order=True):
        ends = (
            rows.row(rows["value"].arg_min() or 0, named=True),
            rows.row(rows["value"].arg_max() or 0, named=True),
        )
        least, most = (
            say(
                "{value} (at {point})",
                value=figure(name, end["value"]),
                point=", ".join(value_of(end[varied]) for varied in names),
            )
            for end in ends
        )
        yield f"{label}: {say('from {old} to {new}', old=least, new=most)}."
    if failed := len(points.drop_nulls("error")):
        yield say.count(failed, "point could not be run|points could not be run") + "."
