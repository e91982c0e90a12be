"""The conclusion of a run or a sweep in sentences, for its report and for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from merrules.kernel.text import tr
from merrules.report.conclusions.summaries import headlines
from merrules.report.drawing import charts
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, figure, usd, value_of
from merrules.studies.folder.stored import Stored


def of_run(stored: Stored, say: Say) -> Iterator[str]:
    positions, _ = charts.own_positions(stored)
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
    """A sweep's figures, each with its `label`. Total surplus comes first, where there is any."""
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


def moving(figures: pl.DataFrame) -> pl.DataFrame:
    """Those of `sweep_figures` that are not the same at every point."""
    return figures.filter(pl.col("value").n_unique().over("figure") > 1)


def exposed(stored: Stored) -> pl.DataFrame:
    """The parties whose gain moves over a sweep, with its `low` and `high`, the widest first."""
    rows, low, high = gains(stored), pl.col("low"), pl.col("high")
    ends = rows.group_by("party").agg(
        low=pl.col("usd").min(),
        high=pl.col("usd").max(),
        sometimes_absent=pl.len() < rows["point"].n_unique(),
    )
    # At a point where a party has no row, it has nothing.
    ranges = ends.select(
        "party",
        low=pl.when("sometimes_absent").then(low.clip(upper_bound=0)).otherwise(low),
        high=pl.when("sometimes_absent").then(high.clip(lower_bound=0)).otherwise(high),
    )
    return ranges.filter(low < high).sort(low - high, "party")


def of_sweep(stored: Stored, say: Say) -> Iterator[str]:
    points, widest = stored.table("points"), exposed(stored)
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
    for rows in moving(sweep_figures(stored, say)).partition_by("figure"):
        yield _extremes(stored, rows, say)
    if failed := len(points.drop_nulls("error")):
        yield say.count(failed, "point could not be run|points could not be run") + "."


def _extremes(stored: Stored, rows: pl.DataFrame, say: Say) -> str:
    """A figure's least and greatest, in the order of the sweep, so that a fall reads as one."""

    def told(row: Mapping[str, Any]) -> str:
        varied = stored.record["options"]["vary"]
        point = ", ".join(naming.of_point(stored, name, row[name], say) for name in varied)
        return say("{value} (at {point})", value=figure(row["figure"], row["value"]), point=point)

    places = sorted((rows["value"].arg_min() or 0, rows["value"].arg_max() or 0))
    first, last = map(told, rows[places].to_dicts())
    return f"{rows['label'][0]}: {say('from {old} to {new}', old=first, new=last)}."
