"""Turns the tables of the equivalence into what its rules are given."""

from typing import Any, TypeVar

import polars as pl
from attrs import fields_dict

from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import tr
from merrules.procedures.equivalence.model import Link, Plant
from merrules.procedures.shared.calendar import HOURS_IN_A_DAY, hours_in
from merrules.tables.table import ROW, Case, Table

TO_PANAMA, TO_COLOMBIA = "CO-PA", "PA-CO"
DIRECTION_FROM = {"CO": TO_PANAMA, "PA": TO_COLOMBIA}
# Each direction's product: its column, its unit, and how much of it 1 MW is.
PRODUCTS = {
    TO_PANAMA: ("firm_power_mw", "MW", 1),
    TO_COLOMBIA: ("firm_energy_mwh_day", "MWh/day", HOURS_IN_A_DAY),
}

Row = TypeVar("Row", Link, Plant)


def read_rows(kind: type[Row], table: Table) -> list[Row]:
    rows: list[dict[str, Any]] = table.rows()
    names = [name for name in fields_dict(kind) if not name.startswith("_")]
    return [kind(table, row[ROW], **{name: row[name] for name in names}) for row in rows]


def check_tables(case: Case) -> None:
    read_plants(case["plants"])
    read_commitments(case["commitments"])


def read_plants(table: Table) -> list[Plant]:
    """Read the plants. One may be split among agents, but no part may be counted twice."""
    message = tr(
        "the plant '{plant}' is listed for several agents, whose parts come to more than all "
        "of it. On each row, give as committed_pct the part that this agent does not hold."
    )
    table.refuse(
        (100 - pl.col("committed_pct")).sum().over("plant").round(6) > 100, "committed_pct", message
    )
    message = tr("the plant '{plant}' is listed in both countries. Mend one, or tell them apart.")
    table.refuse(pl.col("country").n_unique().over("plant") > 1, "country", message)
    return sorted(read_rows(Plant, table), key=lambda plant: (plant.plant, plant.agent))


def read_history(table: Table, notify: Notify) -> pl.DataFrame:
    for row in table.frame.sort("plant", "month").to_dicts():
        plant, month = row["plant"], row["month"]
        if row["forced_outage_hours"] + row["operating_hours"] > hours_in(month):
            message = tr("The hours of {plant} in {month} come to more than the month has.").filled(
                plant=plant, month=month
            )
            notify("too_many_hours", plant, message)
    return table.frame.drop(ROW)


def read_commitments(table: Table) -> dict[tuple[str, str], float]:
    """MW by agent and direction. Energy is the day's mean."""
    for direction, (column, _, _) in PRODUCTS.items():
        message = tr(
            "is blank, but it is what '{{agent}}' sells in the direction {direction}. Fill it in.",
            direction=direction,
        )
        table.refuse((pl.col("direction") == direction) & pl.col(column).is_null(), column, message)
    committed = {}
    for row in table.rows():
        column, _, per_mw = PRODUCTS[row["direction"]]
        committed[row["agent"], row["direction"]] = row[column] / per_mw
    return committed
