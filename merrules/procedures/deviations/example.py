"""A day of deviations on the invented region, with one fault."""

from datetime import date
from math import sin

import polars as pl

from merrules.procedures.shared.calendar import HOURS_IN_A_DAY
from merrules.procedures.shared.example_network import AREAS, area_of, table

_DAY = date(2025, 1, 15)
_PRICES = dict(zip(AREAS, (61.0, 66.0, 72.0, 75.0, 58.0, 69.0), strict=True))
# The tie nodes of each interconnector, and its scheduled flow in MW.
_TIES = (
    (1105, 2103, 190), (1104, 3103, 150), (2105, 3104, 40),
    (3104, 4103, 90), (4104, 5103, -110), (5106, 6103, 130),
)  # fmt: skip
_FAULT_PERIOD, _UNPRICED_PERIOD = 19, 7
# Nicaragua loses a plant, and draws these MW more over two ties.
_FAULT_FLOWS = {(3104, 4103): 45, (4104, 5103): -30}


def tables() -> dict[str, pl.DataFrame]:
    """Honduras has no ex-post price in one period, so its ex-ante price stands in."""
    rows = []
    for period in range(HOURS_IN_A_DAY):
        for k, (a, b, scheduled) in enumerate(_TIES):
            metered = scheduled + round(7 * sin(0.9 * period + 2.1 * k), 1)
            metered += _FAULT_FLOWS.get((a, b), 0) * (period == _FAULT_PERIOD)
            for node, other, sign in ((a, b, 1), (b, a, -1)):
                area = area_of(node)
                ex_ante = round(_PRICES[area] + 1.5 * k + 9 * sin((period - 9) / 4), 2)
                unpriced = (area, period) == ("HN", _UNPRICED_PERIOD)
                ex_post = None if unpriced else round(ex_ante + 2 * sin(period + node), 2)
                name, exports = f"{node}-{area_of(other)}", (sign * scheduled, sign * metered)
                rows.append((_DAY, period, area, name, *exports, ex_post, ex_ante))
    roles = (("NI", "origin"), ("HN", "affected"), ("CR", "affected"))
    return {
        "interchanges": table(
            "date period area node scheduled_mw metered_mw ex_post_price ex_ante_price", rows
        ),
        "faults": table("date period area role", [(_DAY, _FAULT_PERIOD, *role) for role in roles]),
    }
