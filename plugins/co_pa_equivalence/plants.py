"""3.2.2, 3.3.1 and 3.3.2: what a plant backs. Daily energy is given as its mean in MW."""

from typing import Any

import polars as pl

from merrules.api import (
    Backing,
    Link,
    Notify,
    Params,
    Plant,
    add_months,
    hours_in,
    month_of,
    rule,
    tr,
)


@rule(
    "equivalence.admission",
    states=tr(
        "A plant backs nothing before it enters service, unless its firm energy obligation is "
        "taken to count from before."
    ),
    terms={"not_in_service": tr("not yet in service")},
)
def not_in_service(link: Link, plant: Plant, params: Params, notify: Notify) -> bool:
    """3.1.1: a plant backs nothing before it starts to operate. 3.1.2 asks only for an OEF."""
    has_oef = plant.country == "CO" and plant.oef_mwh_year is not None
    if has_oef and params.get("equivalence.oef_counts_before_service"):
        return False
    if plant.in_service_from is None or plant.in_service_from <= link.date:
        return False
    message = tr("{plant} does not count until it enters service on {in_service_from}.").filled(
        plant=plant.plant, in_service_from=plant.in_service_from
    )
    notify("not_in_service", plant.plant, message)
    return True


@rule(
    "equivalence.admission",
    states=tr(
        "A Panamanian thermal plant that burns a listed fuel backs nothing until its fuel "
        "contracts are verified."
    ),
    terms={"fuel_not_verified": tr("fuel not verified")},
)
def fuel_not_verified(plant: Plant, params: Params, notify: Notify) -> bool:
    """1.v: Panamanian coal and gas units need their fuel contracts verified."""
    if (plant.country, plant.technology) != ("PA", "thermal") or plant.fuel_verified:
        return False
    if plant.fuel is None:
        message = tr(
            "The case does not give the fuel of {plant}, so 1.v was not applied to it.",
            plant=plant.plant,
        )
        notify("check_skipped", plant.plant, message)
    if plant.fuel not in params["equivalence.fuels_to_verify"]:
        return False
    message = tr(
        "{plant} does not count until its fuel contracts are verified (1.v).", plant=plant.plant
    )
    notify("fuel_not_verified", plant.plant, message)
    return True


@rule(
    "equivalence.backing",
    states=tr("A plant backs the part of its firm energy or firm power that it has not committed."),
)
def uncommitted_firmness(
    link: Link, plant: Plant, history: pl.DataFrame, params: Params, notify: Notify
) -> Backing:
    def given(column: str) -> Any:
        purpose = tr("the {technology} plant '{plant}' in {country}").filled(
            technology=plant.technology, plant=plant.plant, country=plant.country
        )
        return plant.needs(column, purpose)

    if plant.technology not in ("hydro", "thermal"):
        message = tr(
            "'{plant}' is a {technology} plant, for which the regulation has no formula. Remove it."
        ).filled(plant=plant.plant, technology=plant.technology)
        raise plant.refusal("technology", message)
    uncommitted = 1 - plant.committed_pct / 100  # λ
    if plant.country == "CO":  # 3.2.2: OEF/8760
        mw = given("oef_mwh_year") / params["equivalence.hours_in_a_year"]
        return Backing(uncommitted * mw, "oef_mwh_year")
    if plant.technology == "hydro":  # 3.3.1: EF/d
        mw = given("firm_energy_mwh_month") / hours_in(given("critical_month"))
        return Backing(uncommitted * mw, "firm_energy_mwh_month")
    ihf = plant.failure_index  # 3.3.2: min(PFLP, CE·(1 − IHF))
    if ihf is None:
        ihf = _failure_index(link, plant, history, params["equivalence.history_months"], notify)
    terms = {
        "firm_power_mw": given("firm_power_mw"),
        "effective_capacity_mw": given("effective_capacity_mw") * (1 - ihf),
    }
    basis = min(terms, key=terms.__getitem__)
    return Backing(uncommitted * terms[basis], basis, ihf)


def _failure_index(
    link: Link, plant: Plant, history: pl.DataFrame, months: int, notify: Notify
) -> float:
    """3.1.1 B.3: from the latest months of history, or from as many as there are."""
    past = history.filter(pl.col("month") <= month_of(link.date)).sort("month")
    if len(past):
        past = past.filter(pl.col("month") > add_months(past["month"][-1], -months))
    forced = float(past["forced_outage_hours"].sum())
    operating = float(past["operating_hours"].sum())
    if not forced + operating:
        message = tr(
            "is blank, and availability has no hours for '{plant}' up to {date}. Give one or "
            "the other."
        ).filled(plant=plant.plant, date=link.date)
        raise plant.refusal("failure_index", message)
    if len(past) < months:
        message = tr("The failure index of {plant} rests on {count} months, not {months}.").filled(
            plant=plant.plant, count=len(past), months=months
        )
        notify("short_history", plant.plant, message)
    return forced / (forced + operating)
