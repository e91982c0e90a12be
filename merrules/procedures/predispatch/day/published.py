"""A day's results against those that the operator published: prices, MW and cuts."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.context import Context
from merrules.kernel.text import Text, tr
from merrules.procedures.predispatch.day.inputs import Day
from merrules.procedures.shared.periods import PERIOD
from merrules.tables.table import ROW

# Each published table, and the result that compares with it.
GAPS = {
    "published_prices": "price_gaps",
    "published_cleared": "cleared_gaps",
    "published_schedule": "schedule_gaps",
}
_GAP_MW = (pl.col("mw") - pl.col("published_mw")).alias("gap_mw")
_NOTHING = {
    "price_gaps": tr("On {date}, no published price has one to compare with."),
    "cleared_gaps": tr("On {date}, no published offer has one to compare with."),
    "schedule_gaps": tr("On {date}, no published contract has one to compare with."),
}
_SIZES = {
    "price_gaps": tr(
        "On {date}, {compared} of {count} published prices have one to compare with. They differ "
        "by {mean:,.2f} USD/MWh on average, and by {most:,.2f} USD/MWh at most ({which}, period "
        "{period})."
    ),
    "cleared_gaps": tr(
        "On {date}, {compared} of {count} published offers have one to compare with. They differ "
        "by {mean:,.3f} MW on average, and by {most:,.3f} MW at most ({which}, period {period})."
    ),
    "schedule_gaps": tr(
        "On {date}, {compared} of {count} published contracts have one to compare with. They "
        "differ by {mean:,.3f} MW on average, and by {most:,.3f} MW at most ({which}, period "
        "{period})."
    ),
}


def gaps(day: Day, tables: Results, context: Context) -> Results:
    """A table for each published one that the case gives, and a notice that sums it up."""
    found = {}
    for (given, name), compare in zip(GAPS.items(), (_prices, _cleared, _schedule), strict=True):
        if day.case[given].given:
            published = day.case[given].frame.drop(ROW)
            found[name] = compare(day, tables, published)
            for code, message in _said(day, name, found[name], published):
                context.notify(code, str(day.date), message)
    return found


def _prices(day: Day, tables: Results, published: pl.DataFrame) -> pl.DataFrame:
    theirs = published.drop_nulls("price").select(*PERIOD, "node", published_price="price")
    ours = tables["prices"].fill_nan(None).drop_nulls("price").select(*PERIOD, "node", "price")
    both = ours.join(theirs, [*PERIOD, "node"], maintain_order="left")
    return both.with_columns(gap=pl.col("price") - pl.col("published_price"))


def _cleared(day: Day, tables: Results, published: pl.DataFrame) -> pl.DataFrame:
    keys = [*PERIOD, "offer"]
    ours = tables["cleared"].group_by(keys, maintain_order=True).agg(pl.col("mw").sum())
    theirs = published.select(*keys, published_mw="mw")
    return ours.join(theirs, keys, maintain_order="left").with_columns(_GAP_MW)


def _schedule(day: Day, tables: Results, published: pl.DataFrame) -> pl.DataFrame:
    keys = [*PERIOD, "contract"]
    theirs = published.select(*keys, published_mw="mw", published_reduced="reduced")
    cuts = tables["cuts"].group_by(keys).agg(cut_mw=pl.col("declared_cut_mw").sum())
    bidding = day.offers.filter(side="transmission").select(*keys, bids=True).unique()
    both = tables["schedule"].select(*keys, mw="declared_mw").join(theirs, keys)
    for more in (cuts, bidding, day.contracts.select(*keys, "declared_mw")):
        both = both.join(more, keys, "left")
    # What a transmission offer fails to clear is no cut, unless the operator says that it is.
    was_cut = pl.col("published_reduced").fill_null(pl.col("bids").is_null())
    cut_mw = pl.col("cut_mw").fill_null(0)
    unscheduled = (pl.col("declared_mw") - pl.col("published_mw")).clip(0)
    return both.sort(keys).select(
        *keys,
        "mw",
        "published_mw",
        _GAP_MW,
        cut_mw,
        (unscheduled * was_cut).alias("published_cut_mw"),
        (cut_mw > 0).alias("reduced"),
        "published_reduced",
    )


def _said(
    day: Day, name: str, rows: pl.DataFrame, published: pl.DataFrame
) -> Iterator[tuple[str, Text]]:
    code, is_price = name.removesuffix("s"), name == "price_gaps"
    count = published["price" if is_price else "mw"].count()
    if rows.is_empty():
        yield code, _NOTHING[name].filled(date=day.date)
        return
    size = np.abs(rows["gap" if is_price else "gap_mw"].to_numpy())
    _, period, which, *_ = rows.row(int(size.round(6).argmax()))
    figures = {"compared": len(rows), "count": count, "mean": size.mean(), "most": size.max()}
    yield code, _SIZES[name].filled(date=day.date, which=which, period=period, **figures)
    if name == "schedule_gaps":
        message = tr(
            "On {date}, the run cuts {ours:,.3f} MWh from the contracts compared, and the "
            "operator cut {theirs:,.3f} MWh."
        ).filled(date=day.date, ours=rows["cut_mw"].sum(), theirs=rows["published_cut_mw"].sum())
        yield ("cut_gap", message)
