import random

import pytest
from settlement_cases import assert_row_order_does_not_matter, table
from written import codes, refusal

import merrules

LINK = "date max_transfer_mw commissioned design_loss_pct design_availability_pct"
COLOMBIAN = "plant agent country technology committed_pct oef_mwh_year in_service_from"
THERMAL = "plant agent country technology firm_power_mw effective_capacity_mw failure_index fuel"


def case(plants, access=(("X", "CO-PA", 100),), day="2028-06-01", since="2028-02-29", **more):
    return {
        "link": table(LINK, (day, 400, since, 0, 100)),
        "access_rights": table("agent direction mw", *access),
        "plants": plants,
        **more,
    }


def plant(name="P", agent="X", committed=0, mw=50, since=None):
    return name, agent, "CO", "hydro", committed, mw * 8760, since


def certified(tables, **options):
    rows = merrules.run("equivalence", tables, **options)["equivalences"]
    return {agent: rest for agent, *rest in rows["agent", "firm_power_mw", "limited_by"].rows()}


@pytest.mark.parametrize("seed", range(5))
def test_no_more_is_certified_than_the_link_and_the_plants_hold(seed):
    draw = random.Random(seed)
    access = [(agent, "CO-PA", draw.randint(0, 250)) for agent in "ABCD"]
    plants = [
        plant(k, draw.choice("ABCDE"), draw.randint(0, 100), draw.randint(0, 200))
        for k in range(12)
    ]
    found = certified(case(table(COLOMBIAN, *plants), access))
    theta = min(1, 400 / sum(mw for *_, mw in access))
    for agent, _, mw in access:
        own = sum(p[5] / 8760 * (1 - p[4] / 100) for p in plants if p[1] == agent)
        assert found[agent][0] == pytest.approx(min(mw * theta, own), abs=1e-6)
    assert sum(mw for mw, _ in found.values()) <= 400 + 1e-5


def test_an_agent_needs_both_a_right_and_a_plant():
    found = certified(case(table(COLOMBIAN, plant(agent="Y"))))
    assert found == {"X": [0, "plants"], "Y": [0, "access_right"]}


def test_a_plant_counts_from_its_first_day():
    plants = table(COLOMBIAN, plant("A", since="2028-06-01"), plant("B", mw=7, since="2028-06-02"))
    waiting = {"equivalence.oef_counts_before_service": False}
    assert certified(case(plants), set=waiting)["X"][0] == 50
    assert certified(case(plants))["X"][0] == 57


def test_a_ceded_plant_is_never_counted_twice():
    shared = table(COLOMBIAN, plant(committed=30), plant(agent="Y", committed=70))
    access = ("X", "CO-PA", 100), ("Y", "CO-PA", 100)
    assert certified(case(shared, access)) == {"X": [35, "plants"], "Y": [15, "plants"]}
    twice = table(COLOMBIAN, plant(committed=30), plant(agent="Y", committed=69))
    assert "'P' is listed for several agents" in refusal("equivalence", case(twice))


def test_observed_figures_are_needed_from_month_25():
    plants = table(COLOMBIAN, plant())
    assert certified(case(plants, day="2030-02-27"))["X"][0] == 50
    assert "column observed_loss_pct" in refusal("equivalence", case(plants, day="2030-02-28"))


def test_every_plant_that_lacks_a_figure_is_named_at_once():
    plants = table(
        THERMAL,
        ("A", "X", "PA", "thermal", None, 9, 0, "oil"),
        ("B", "X", "PA", "thermal", 9, 9, None, "oil"),
        ("C", "X", "PA", "hydro", None, None, None, None),
        ("D", "X", "CO", "thermal", None, None, None, None),
    )
    message = refusal("equivalence", case(plants))
    columns = "firm_power_mw", "failure_index", "firm_energy_mwh_month", "oef_mwh_year"
    for row, column in enumerate(columns, 2):
        assert f"row {row}, column {column}" in message


@pytest.mark.parametrize(
    ("fuel", "verified", "mwh"),
    [("carbón", None, 0), ("Gas natural", "no", 0), ("gas", "sí", 240), ("diesel", None, 240)],
)
def test_coal_and_gas_need_their_fuel_verified(fuel, verified, mwh):
    plants = table(
        f"{THERMAL} fuel_verified", ("A", "X", "PA", "thermal", 10, 20, 0, fuel, verified)
    )
    result = merrules.run("equivalence", case(plants, [("X", "PA-CO", 100)]))
    assert result["equivalences"]["firm_energy_mwh_day"].to_list() == [mwh]


def test_history_after_the_links_date_is_left_out():
    history = table(
        "plant month forced_outage_hours operating_hours",
        ("A", "2028-05", 50, 150),
        ("A", "2028-07", 700, 0),
    )
    plants = table(THERMAL, ("A", "X", "PA", "thermal", 100, 100, None, "oil"))
    result = merrules.run("equivalence", case(plants, availability=history))
    assert result["plant_backing"]["failure_index"].to_list() == [0.25]


def test_rationing_uses_all_the_supply_and_only_that_countrys_exports():
    shortages = table(
        "event country demand_mw supply_mw",
        (1, "CO", 950, 800),
        (2, "CO", 950, 2000),
        (3, "PA", 10, 5),
    )
    result = merrules.run("equivalence", case(table(COLOMBIAN, plant()), shortages=shortages))
    assert result["rationing"]["agent", "served_mw"].rows() == [
        (None, 760), ("X", 40), (None, 950), ("X", 50), (None, 5)
    ]  # fmt: skip
    assert "exports_assumed" in codes(result)


def test_row_order():
    assert_row_order_does_not_matter("equivalence")
