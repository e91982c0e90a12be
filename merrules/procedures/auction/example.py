"""An annual auction on the invented region."""

from datetime import date

import polars as pl

from merrules.procedures.shared.calendar import add_months
from merrules.procedures.shared.example_network import AREAS, agents, area_of, network, table

_PROJECTED = dict(zip(AREAS, (62.0, 64.0, 66.5, 67.0, 63.0, 66.0), strict=True))
# Request, agent, counterparty, from, to, MW, and the bid in USD for each MW and hour.
_REQUESTS = (
    ("DF-01", "1G_CHIXOY", "2D_CAPITAL", 1101, 2102, 140, 6.0),
    ("DF-02", "1C_QUETZAL", "2U_ACERO", 1101, 2104, 110, 4.5),
    ("DF-03", "1G_CHIXOY", "3D_CENTRO", 1101, 3102, 120, 7.5),
    ("DF-04", "1C_QUETZAL", "4D_LAGOS", 1103, 4102, 90, 9.0),
    ("DF-05", "2G_COSTA", "4D_LAGOS", 2101, 4102, 80, 6.5),
    ("DF-06", "2G_COSTA", "6D_ISTMO", 2101, 6102, 60, 5.0),
    ("DF-07", "5G_ARENAL", "4D_LAGOS", 5101, 4102, 120, 6.0),
    ("DF-08", "5G_ARENAL", "6D_ISTMO", 5101, 6102, 150, 4.0),
    ("DF-09", "6G_FORTUNA", "2D_CAPITAL", 6101, 2102, 100, 3.0),
    ("DF-10", "3G_CAJON", "4D_LAGOS", 3101, 4104, 50, 0.25),
    ("DF-11", "1C_CEIBA", "2D_CAPITAL", 1105, 2102, 40, 5.0),
)
_HOURS = 8760


def tables() -> dict[str, pl.DataFrame]:
    """The example's tables. DF-10 bids under its minimum, and 1C_CEIBA posts too little."""
    requests = [
        (name, agent, other, str(a), str(b), mw, usd, usd / 10, mw, mw, date(2024, 12, 2))
        for name, agent, other, a, b, mw, price in _REQUESTS
        for usd in [mw * price * _HOURS]
    ]
    parties = agents(agent for request in _REQUESTS for agent in request[1:3])
    nodes = sorted({node for request in _REQUESTS for node in request[3:5]})
    months = [add_months("2025-01", k) for k in range(12)]
    return network() | {
        "auction": table("date first_month term", [(date(2024, 12, 6), months[0], "annual")]),
        "requests": table(
            "request agent counterparty injection_node withdrawal_node mw bid_usd guarantee_usd "
            "certified_injection_mw certified_withdrawal_mw received",
            requests,
        ),
        "agents": parties.with_columns(authorised=True, defaulted=pl.col("agent") == "1C_CEIBA"),
        "projected_prices": table(
            "month node price",
            [(month, str(node), _PROJECTED[area_of(node)]) for month in months for node in nodes],
        ),
        "outages": table(
            "branch first_date last_date", [("1104-1902", date(2025, 3, 10), date(2025, 3, 14))]
        ),
    }
