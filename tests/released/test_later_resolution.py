"""An invented resolution, wholly outside the package, replaces part of CRIE-08-2025."""

from pathlib import Path

import pytest
from written import by, near, tables

import merrules

REFORM = Path(__file__).with_name("format_1") / "later_resolution"
DAYS = ("2026-12-31", "2027-01-01", "2027-01-02")


def hourly(head, *rows):
    return ";".join([f"date,period,{head}", *(f"{day},0,{row}" for day in DAYS for row in rows)])


# The CF ask for 150 MW of A–B, which has 100. N asks for 30 MW of B–C, which has 20.
# What ε frees of B–C goes to DC, whose bid sets the price at C.
CASE = tables(
    nodes="node,area; A,GT; B,SV; C,SV; ALONE,HN",
    branches="branch,from_node,to_node,x_pu,limit_mw; AB,A,B,0.1,100; BC,B,C,0.1,20",
    contracts=hourly(
        "contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw",
        *("BIG,CF,S,T,A,B,90", "SMALL,CF,S,U,A,B,60", "N,CNFFF,S,U,B,C,30", "X,CF,S,U,A,ALONE,5"),
    ),
    offers=hourly(
        "offer,agent,node,side,mw,price",
        *("GA,G,A,injection,500,10", "GB,G,B,injection,500,30"),
        *("DB,D,B,withdrawal,50,99", "DC,D,C,withdrawal,50,99"),
    ),
)


@pytest.fixture(scope="module")
def result():
    return merrules.run("predispatch", CASE, bundles=REFORM)


def on(day, table):
    return table.filter(table["date"].cast(str) == day)


def test_it_is_valid():
    assert merrules.validate(REFORM).is_empty()


def test_the_day_before_has_the_old_rules(result):
    declared = by(on(DAYS[0], result["schedule"]), "contract", "declared_mw")
    assert declared == near({"BIG": 59.999, "SMALL": 39.999, "N": 19.999, "X": 0})
    assert on(DAYS[0], result["prices"])["price"].to_list() == [10, None, 30, 99]


@pytest.mark.parametrize("day", DAYS[1:])
def test_from_its_first_day_it_changes_a_parameter_a_reduction_and_the_prices(result, day):
    declared = by(on(day, result["schedule"]), "contract", "declared_mw")
    assert declared == near({"BIG": 30, "SMALL": 60, "N": 19.5, "X": 0})
    prices = by(on(day, result["prices"]), "node", "price")
    assert [prices[node] for node in "ABC"] == [10, 64.5, 64.5]
    assert by(on(day, result["cuts"]), "contract", "clause") == {
        "BIG": "INVENTED-2027 Article 2",
        "N": "CRIE-08-2025 IV.1 to IV.3",
        "X": "CRIE-08-2025 III.1",
    }
