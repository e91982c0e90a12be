"""A day on the invented region, with the rights that the example auction awards."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import polars as pl

from merrules.procedures.shared.example_network import agents, network, table

DAY = date(2025, 6, 2)
_LOAD_PCT = (
    68, 65, 64, 64, 67, 73, 80, 87, 92, 95, 97, 98, 97, 97, 97, 95, 94, 96, 100, 99, 94, 87, 79, 72,
)  # fmt: skip

# By country digit: generator, distributor, national peak MW, the generator's price and the
# distributor's bid, in USD/MWh.
_COUNTRIES = {
    1: ("1G_CHIXOY", "1D_METRO", 420, 52, 58),
    2: ("2G_COSTA", "2D_CAPITAL", 230, 88, 112),
    3: ("3G_CAJON", "3D_CENTRO", 380, 104, 131),
    4: ("4G_VOLCAN", "4D_LAGOS", 170, 126, 148),
    5: ("5G_ARENAL", "5D_VALLE", 390, 61, 70),
    6: ("6G_FORTUNA", "6D_ISTMO", 380, 79, 118),
}
# Contract, kind, seller, buyer, from, to, peak MW, whether it is committed, and its right.
_CONTRACTS = (
    ("CF-01", "CF", "1G_CHIXOY", "2D_CAPITAL", 1101, 2102, 130, True, "DF-01"),
    ("CF-03", "CF", "1G_CHIXOY", "3D_CENTRO", 1101, 3102, 115, False, "DF-03"),
    ("CF-04", "CF", "1C_QUETZAL", "4D_LAGOS", 1103, 4102, 85, False, "DF-04"),
    ("CF-07", "CF", "5G_ARENAL", "4D_LAGOS", 5101, 4102, 115, True, "DF-07"),
    ("CF-08", "CF", "5G_ARENAL", "6D_ISTMO", 5101, 6102, 140, False, "DF-08"),
    ("NF-01", "CNFFF", "1C_QUETZAL", "2U_ACERO", 1103, 2104, 60, False, None),
    ("NF-02", "CNFFF", "5G_ARENAL", "6D_ISTMO", 5101, 6102, 90, True, None),
    ("NF-03", "CNFFF", "2G_COSTA", "4D_LAGOS", 2101, 4102, 45, False, None),
    ("FI-01", "CNFF", "3G_CAJON", "2D_CAPITAL", 3101, 2102, 30, False, None),
)
# The MW that each node has for contracts, beyond its national schedule and opportunity offers.
_SPARE_MW = {1101: 260, 1103: 130, 2101: 60, 5101: 360}
_BLOCK_MW, _RESERVE_MW = 60, 10


def tables() -> dict[str, pl.DataFrame]:
    """1C_QUETZAL lacks generation at the peak, and the limit from CR to PA falls in the evening."""
    hours = [(DAY, period, pct / 100) for period, pct in enumerate(_LOAD_PCT)]
    grid = network()
    evening = [("CR", "PA", "maintenance", 120, 350, DAY, period) for period in range(17, 21)]
    columns = "from_area to_area scenario transfer_mw import_mw date period"
    funded = {agent for c in _COUNTRIES.values() for agent in c[:2]} | {"1C_QUETZAL"}
    return grid | {
        "transfer_limits": pl.concat(
            [grid["transfer_limits"], table(columns, evening)], how="diagonal"
        ),
        "offers": table(
            "date period offer block agent node side mw price meter contract",
            [(day, period, *row) for day, period, load in hours for row in _offers(load)],
        ),
        "contracts": table(
            "date period contract kind seller buyer injection_node withdrawal_node declared_mw "
            "meter seller_commits buyer_commits right cost price value",
            [(day, period, *row) for day, period, load in hours for row in _contracts(load)],
        ),
        "national": table(
            "date period node meter generation_mw demand_mw max_generation_mw primary_reserve_mw",
            [(day, period, *row) for day, period, load in hours for row in _national(load)],
        ),
        "guarantees": table(
            "agent available_usd", [(a, 900_000) for a in sorted(funded)] + [("2U_ACERO", 250_000)]
        ),
        "agents": agents([*funded, "2U_ACERO"]),
        "rights": table(
            "right agent injection_node withdrawal_node mw first_month last_month payment_usd",
            [
                (right, seller, str(a), str(b), mw + 5, "2025-06", "2025-06", (mw + 5) * 2_900)
                for _, _, seller, _, a, b, mw, _, right in _CONTRACTS
                if right
            ],
        ),
    }


def _offers(load: float) -> list[tuple[Any, ...]]:
    rows: list[tuple[Any, ...]] = []
    for k, (generator, distributor, _, price, bid) in _COUNTRIES.items():
        for block in (1, 2, 3):
            asks, bids = (
                (price + 9 * block) * (0.4 + 0.6 * load),
                (bid - 11 * block) * (0.3 + 0.8 * load),
            )
            selling = f"{k}101", "injection", _BLOCK_MW, round(asks, 2), f"M{k}101", None
            buying = f"{k}102", "withdrawal", round(40 * load, 1), round(bids, 2), None, None
            rows += [(f"V{k}", block, generator, *selling), (f"C{k}", block, distributor, *buying)]
    for name, kind, seller, _, source, _, mw, _, _ in _CONTRACTS:
        if kind == "CF":
            terms = round(mw * load, 1), _COUNTRIES[source // 1000][3], f"M{source}", name
            rows.append((f"F-{name}", 1, seller, str(source), "injection", *terms))
    paying = "4102", "transmission", round(45 * load, 1), 25, None, "NF-03"
    return [*rows, ("T-NF-03", 1, "4D_LAGOS", *paying)]


def _contracts(load: float) -> Iterator[tuple[Any, ...]]:
    """The buyer pays for transmission, so the price lies near the seller's cost."""
    for name, kind, seller, buyer, source, sink, mw, committed, right in _CONTRACTS:
        path = seller, buyer, str(source), str(sink), round(mw * load, 1), f"M{source}"
        commits = committed, committed and kind == "CNFFF"
        cost, value = _COUNTRIES[source // 1000][3], _COUNTRIES[sink // 1000][4]
        yield name, kind, *path, *commits, right, cost, round((3 * cost + value) / 4), value


def _national(load: float) -> list[tuple[Any, ...]]:
    rows: list[tuple[Any, ...]] = [("1103", "M1103", 0, 0, _SPARE_MW[1103], 0)]
    for k, (_, _, peak, _, _) in _COUNTRIES.items():
        mw = round(peak * load)
        maximum = mw + _RESERVE_MW + 3 * _BLOCK_MW + _SPARE_MW.get(k * 1000 + 101, 0)
        rows.append((f"{k}101", f"M{k}101", mw, 0, maximum, _RESERVE_MW))
        rows.append((f"{k}102", f"M{k}102", 0, round(mw * 0.98), 0, 0))
    return rows
