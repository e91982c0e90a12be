"""A day of prices and flows on the invented region, with three rights and their income."""

from datetime import date
from math import sin

import numpy as np
import polars as pl

from merrules.procedures.calendar import HOURS_IN_A_DAY, month_of
from merrules.procedures.region import AREAS, network, table

_DAY = date(2025, 1, 15)
_PRICES = dict(zip(AREAS, (58.0, 72.0, 74.0, 86.0, 61.0, 77.0), strict=True))
_RIGHTS = (
    ("DF-01", "1G_CHIXOY", "1101", "2102", 140),
    ("DF-04", "1C_QUETZAL", "1103", "4102", 90),
    ("DF-08", "5G_ARENAL", "5101", "6102", 150),
)


def tables() -> dict[str, pl.DataFrame]:
    """The market carries the rights' own MW, and more."""
    grid, month = network(), month_of(_DAY)
    nodes, branches = grid["nodes"], grid["branches"]
    ids = nodes["node"].to_numpy()
    start, end = (branches[side].to_numpy()[:, None] == ids for side in ("from_node", "to_node"))
    incidence = 1.0 * start - end
    by_angle = incidence / branches["x_pu"].to_numpy()[:, None]
    injected = sum(mw * (1.0 * (ids == a) - (ids == b)) for _, _, a, b, mw in _RIGHTS)
    carried = by_angle @ np.linalg.pinv(incidence.T @ by_angle) @ injected
    prices, flows = [], []
    for period in range(HOURS_IN_A_DAY):
        load = 1.4 + 0.15 * sin((period - 9) / 4)
        for node, area in nodes.select("node", "area").iter_rows():
            prices.append((_DAY, period, node, round(_PRICES[area] * load, 2)))
        for (branch, r_pu), mw in zip(
            branches["branch", "r_pu"].rows(), carried * load, strict=True
        ):
            flows.append((_DAY, period, branch, mw, 0, r_pu * mw**2 / 100, 0))
    return {
        "nodes": nodes,
        "branches": branches,
        "prices": table("date period node price", prices),
        "flows": table(
            "date period branch flow_mw national_flow_mw loss_mw national_loss_mw", flows
        ),
        "rights": table(
            "right agent injection_node withdrawal_node mw first_month last_month",
            [(*right, month, month) for right in _RIGHTS],
        ),
        "income": table("month ivdt_usd", [(month, 1_250_000)]),
    }
