"""Turns the tables into each tie node's deviation and its area's role."""

import polars as pl

from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures.shared.periods import PERIOD, hour_key, refuse_mixed_numbering
from merrules.tables.table import ROW, Case, Table

AREA = (*PERIOD, "area")
# Past this, a difference of MW is the noise of binary arithmetic and must not earn a share.
MWH_DECIMALS = 9


def check_tables(case: Case) -> None:
    read_ties(case, lambda code, subject, en, es="": None)


def read_ties(case: Case, notify: Notify) -> pl.DataFrame:
    refuse_mixed_numbering(case["interchanges"])
    ties, faults = case["interchanges"].frame, case["faults"]
    # Few periods have a fault, and only those are worth a join.
    grave = ties.select(hour_key().is_in(faults.frame.select(hour_key()).to_series().implode()))
    during, outside = ties.filter(grave.to_series()), ties.filter(~grave.to_series())
    _check_faults(faults, during, ties["area"], notify)
    during = during.join(faults.frame.drop(ROW), AREA, how="left")
    ties = pl.concat([during, outside], how="diagonal")
    return ties.sort(hour_key(), "area", "node").with_columns(
        role=pl.col("role").fill_null("normal"),
        deviation_mwh=(pl.col("metered_mw") - pl.col("scheduled_mw")).round(MWH_DECIMALS),
    )


def _check_faults(faults: Table, ties: pl.DataFrame, areas: pl.Series, notify: Notify) -> None:
    """Check the table `faults`. An area that the interchanges never name is outside the market."""
    unmatched = faults.frame.join(ties, AREA, how="anti")
    in_case = unmatched.join(ties, PERIOD, how="semi")
    market = areas.unique().str.to_lowercase().implode()
    faults.refuse(
        pl.col(ROW).is_in(in_case[ROW].implode()) & pl.col("area").str.to_lowercase().is_in(market),
        "area",
        tr(
            "interchanges has no row for '{area}' on {date}, period {period}. Add its tie nodes, "
            "or mend the area's name."
        ),
    )
    if others := len(unmatched) - len(in_case):
        message = tr(
            "{others} rows of faults are for periods with no interchanges, and were not used.",
            others=others,
        )
        notify("rows_not_used", "faults", message)
    for area in in_case["area"].unique().sort():
        message = tr(
            "'{area}' is in faults but has no interchanges: it is taken as outside the market.",
            area=area,
        )
        notify("outside_market", area, message)
