"""The conclusion of a run or a sweep in sentences, for its report and for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from merrules.bundles.parties import TOTAL
from merrules.kernel.text import tr
from merrules.report.conclusions import cast, gains, levies, scope
from merrules.report.conclusions.summaries import concerns, headlines
from merrules.report.drawing import charts
from merrules.report.wording import naming
from merrules.report.wording.words import Say, amount, figure, sentence, value_of
from merrules.studies.folder.stored import Stored

_POINTS_NAMED = 8


def of_run(stored: Stored, say: Say) -> Iterator[str]:
    positions, _ = charts.own_positions(stored)
    pay, receive = (positions.filter(sign * pl.col("usd") > 0) for sign in (-1, 1))
    verbs = (pay, tr("pays|pay")), (receive, tr("receives|receive"))
    clauses = [
        f"{say.count(len(rows), verb)} {say.usd(abs(float(rows['usd'].sum())))}"
        for rows, verb in verbs
        if len(rows)
    ]
    count = say.count(len(positions), "party|parties")
    if clauses:
        over = sentence(scope.over(scope.period(stored, say), say))
        yield say(
            "{over}, of {count}, {net}, net.", over=over, count=count, net=say.series(clauses)
        )
    else:
        unit = stored.procedure.quantity
        whole = amount(float(positions[unit].sum()), unit)
        yield say("{whole} in all for {count}, with no payments.", whole=whole, count=count)
    yield from concerns(stored, stored.table("summary"), say)
    yield from levies.sentences(stored, say)
    figures = headlines(stored.procedure, stored.table("summary"), stored.table("surplus"), say)
    yield from (f"{name}: {value}" for name, value in figures)


def point_name(row: Mapping[str, Any], names: list[str]) -> str:
    return ", ".join(f"{name} = {value_of(row[name])}" for name in names)


def by_party(stored: Stored) -> pl.DataFrame:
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
    rows, low, high = by_party(stored), pl.col("low"), pl.col("high")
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


def in_words(stored: Stored, point: Mapping[str, Any], say: Say) -> str:
    """A point of a sweep. With one axis its value is enough, since the title names that."""
    varied = stored.record["options"]["vary"]
    values = {name: naming.of_value(stored, name, value_of(point[name]), say) for name in varied}
    if len(values) == 1:
        return "".join(values.values())
    return "; ".join(f"{naming.of_axis(stored, n, say)}: {value}" for n, value in values.items())


def impacts(stored: Stored) -> dict[int, dict[str, float]]:
    """For each point of a sweep, each area's change in surplus and the total."""
    found: dict[int, dict[str, float]] = {}
    if "sweep_impacts" in stored:
        for point, area, usd in stored.table("sweep_impacts")["point", "area", "change_usd"].rows():
            found.setdefault(point, {})[area] = usd
    return found


def _choice(stored: Stored, say: Say) -> Iterator[str]:
    """The best point of a sweep, and the points at which no country loses."""
    changes = impacts(stored)
    if not any(usd for areas in changes.values() for usd in areas.values()):
        return
    points = {row["point"]: row for row in stored.table("points").to_dicts()}
    most = max(areas[TOTAL] for areas in changes.values())
    best, *ties = (point for point, areas in changes.items() if areas[TOTAL] == most)
    over = scope.over(scope.period(stored, say), say)

    def named(found: list[int]) -> str:
        each = (in_words(stored, points[point], say) for point in found[:_POINTS_NAMED])
        has_several_axes = len(stored.record["options"]["vary"]) > 1
        shown = [f"“{words}”" if has_several_axes else words for words in each]
        return say.series([*shown, *found[_POINTS_NAMED:]], _POINTS_NAMED)

    row = stored.table("sweep_impacts").filter(point=best, area=TOTAL).row(0, named=True)
    total = gains.of_total(most, say, row.get("margin_usd") or 0)
    if len(ties) + 1 == len(changes) > 1:
        lead = tr("No point is better than another: {over}, {total} at each.")
    elif most <= 0:
        lead = tr(
            "No point does better than the rules in force. The best is {points}: {over}, {total}."
        )
    elif ties:
        lead = tr("The best points are {points}: {over}, {total} against the rules in force.")
    else:
        lead = tr("The best point is {points}: {over}, {total} against the rules in force.")
    yield say(lead.filled(points=named([best, *ties]), over=over, total=total))
    if any(map(gains.is_country, changes[best])):
        countries = gains.of_countries(changes[best], say)
        yield say("At {point}, {countries}.", point=named([best]), countries=countries)
        if safe := [point for point, areas in changes.items() if not gains.ranked(areas, -1)]:
            yield say("No country loses at {points}.", points=named(safe))
        else:
            yield say("At every point some country loses.")


def of_sweep(stored: Stored, say: Say) -> Iterator[str]:
    yield from _choice(stored, say)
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
            party=cast.introduced(stored, by_party(stored).filter(party=party).head(1), say)[party],
            measure=measure,
            low=say.usd(low),
            high=say.usd(high),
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
        point = in_words(stored, row, say)
        return say("{value} (at {point})", value=figure(row["figure"], row["value"]), point=point)

    places = sorted((rows["value"].arg_min() or 0, rows["value"].arg_max() or 0))
    first, last = map(told, rows[places].to_dicts())
    return f"{rows['label'][0]}: {say('from {old} to {new}', old=first, new=last)}."
