"""Invented agents and plants on a link of the planned 400 MW."""

from datetime import date

import polars as pl

from merrules.procedures.shared.calendar import add_months
from merrules.procedures.shared.example_network import table

_ACCESS = (
    ("CO_ANDES", "CO-PA", 260), ("CO_CARIBE", "CO-PA", 240),
    ("6G_FORTUNA", "PA-CO", 120), ("6G_COLON", "PA-CO", 180),
)  # fmt: skip


def tables() -> dict[str, pl.DataFrame]:
    """COLON_GAS has no verified fuel, and COLON_MOTORES takes its failure index from history."""
    head = "plant agent country technology committed_pct"
    colombian = [
        ("ANDES_ALTO", "CO_ANDES", "CO", "hydro", 30, 2_400_000),
        ("ANDES_BAJO", "CO_ANDES", "CO", "hydro", 0, 610_000),
        ("CARIBE_1", "CO_CARIBE", "CO", "thermal", 25, 1_500_000),
    ]
    hydro = [("CHIRIQUI", "6G_FORTUNA", "PA", "hydro", 40, 93_000, "2028-03")]
    thermal = [
        ("COLON_MOTORES", "6G_COLON", "PA", "thermal", 20, 140, 150, None, "bunker", False),
        ("COLON_GAS", "6G_COLON", "PA", "thermal", 50, 300, 320, 0.04, "gas", False),
    ]
    plants = (
        table(f"{head} oef_mwh_year", colombian),
        table(f"{head} firm_energy_mwh_month critical_month", hydro),
        table(
            f"{head} firm_power_mw effective_capacity_mw failure_index fuel fuel_verified", thermal
        ),
    )
    return {
        "link": table(
            "date max_transfer_mw commissioned design_loss_pct design_availability_pct",
            [(date(2029, 1, 1), 400, date(2028, 7, 1), 3.5, 98)],
        ),
        "access_rights": table("agent direction mw", _ACCESS),
        "plants": pl.concat(plants, how="diagonal_relaxed"),
        "availability": table(
            "plant month forced_outage_hours operating_hours",
            [("COLON_MOTORES", add_months("2026-01", k), 30 + k % 5 * 15, 540) for k in range(36)],
        ),
        "commitments": table(
            "agent direction firm_power_mw firm_energy_mwh_day",
            [("CO_ANDES", "CO-PA", 150, None), ("6G_FORTUNA", "PA-CO", None, 1200)],
        ),
        "shortages": table("event country demand_mw supply_mw", [("dry_peak", "PA", 1950, 1800)]),
    }
