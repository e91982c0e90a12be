"""How near a run of the example year comes to the forecast on which its offers were calibrated.

Give the result folder of `merrules run market` on the year, or nothing to write and run it afresh.
The exit status is 1 if a target is missed.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

import merrules
from merrules.procedures.market.year import facts, grid

YEARLY_GAP, MONTHLY_GAP, MONTHS_NEEDED, LARGE_GWH = 0.10, 0.20, 60, 500
MONTH = pl.col("date").dt.strftime("%Y-%m").alias("month")


def by_month(prices, flows):
    """Each country's mean price over its nodes, and its net export, beside the forecast.

    The days given stand for their whole month.
    """
    areas = dict(grid.nodes().select("node", "area").rows())
    area = pl.col("node").cast(pl.String).replace_strict(areas).alias("area")
    means = prices.group_by(area, MONTH).agg(pl.col("price").mean())
    lines = flows.group_by("branch", MONTH).agg(pl.col("flow_mw").mean())
    lines = lines.join(grid.branches(), on="branch")
    leaving = lines.select("month", node="from_node", mw="flow_mw")
    arriving = lines.select("month", node="to_node", mw=-pl.col("flow_mw"))
    exports = pl.concat([leaving, arriving]).group_by(area, "month").agg(pl.col("mw").sum())
    return (
        pl.concat(
            [
                means,
                exports,
                facts.by_month("prices", "forecast_price"),
                facts.by_month("exports", "forecast_gwh"),
            ],
            how="align",
        )
        .join(facts.days().select("month", "hours").unique(), on="month")
        .with_columns(gwh=pl.col("mw") * pl.col("hours") / 1000)
    )


def by_country(months):
    """The yearly price is the mean of the twelve monthly ones, as it is in the forecast."""
    price, forecast = pl.col("price"), pl.col("forecast_price")
    return (
        months.group_by("area")
        .agg(
            price.mean(),
            forecast.mean(),
            gap=price.mean() / forecast.mean() - 1,
            months_near=((price / forecast - 1).abs() <= MONTHLY_GAP).sum(),
            worst_month=(price / forecast - 1).abs().max(),
            gwh=pl.col("gwh").sum(),
            forecast_gwh=pl.col("forecast_gwh").sum(),
        )
        .sort("area")
    )


def misses(countries):
    """The targets that are missed. A large exporter or importer must be large, and the same way."""
    found = []
    for row in countries.to_dicts():
        if not abs(row["gap"]) <= YEARLY_GAP:
            found.append(f"{row['area']}: the yearly price is off by {row['gap']:.0%}")
        direction = 1 if row["forecast_gwh"] > 0 else -1
        if abs(row["forecast_gwh"]) > LARGE_GWH >= direction * row["gwh"]:
            found.append(f"{row['area']}: the net export is {row['gwh']:.0f} GWh")
    if (near := countries["months_near"].sum()) < MONTHS_NEEDED:
        found.append(f"only {near} monthly prices are near the forecast")
    return found


def report(folder):
    prices, flows = (
        pl.read_csv(
            folder / "predispatch" / f"{name}.csv", try_parse_dates=True, infer_schema_length=None
        )
        for name in ("prices", "flows")
    )
    countries = by_country(by_month(prices, flows))
    with pl.Config(float_precision=3, tbl_cols=-1, tbl_width_chars=120):
        print(f"{prices['date'].n_unique()} days\n{countries}")
    print("\n".join(missed := misses(countries)) or "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(report(Path(sys.argv[1])))
    with tempfile.TemporaryDirectory() as scratch:
        case = merrules.example("market", Path(scratch, "year"), year=True)
        sys.exit(report(merrules.run("market", case, out=Path(scratch, "out")).folder))
