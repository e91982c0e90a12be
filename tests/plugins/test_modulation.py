"""A modulation that comes after a second cut, against hand arithmetic.

A ring of 0.2 pu has one limit, 50 MW on BC. A MW sent to C puts 0.5 of itself there from B, 0.25
from E and 0.2 from F. So the contract N, from B to C, fits up to 100 MW.

Its seller buys from E what its meter cannot back, and each such MW makes room for 0.5 MW more of
N. The first cut counts on that room. It also leaves nothing to buy, so a second cut follows.

The trade from E at 10 to F at 80 puts 0.05 on BC. While it waits for room, C's price is
80 + 0.2·70/0.05 = 360. Each MW taken from N makes room for 10 MW of it.
"""

import shutil
from pathlib import Path

import polars as pl
import pytest
from forgery import failed, reseal, rewrite
from merrules.plugins.rmer_base import dispatch
from written import by, codes, tables

import merrules

STORED = Path(__file__).parents[1] / "released" / "corrected" / "second_cut"


def ring(*periods):
    """Each period is N's declared MW, the MW that its meter backs, and the MW that F wants."""
    texts = {
        "contracts": "date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw,meter,seller_commits,buyer_commits",
        "national": "date,period,node,meter,generation_mw,demand_mw,max_generation_mw",
        "offers": "date,period,offer,agent,node,side,mw,price",
    }
    for period, (declared, backed, wanted) in enumerate(periods):
        hour = f";2025-06-02,{period}"
        texts["contracts"] += f"{hour},N,CNFFF,S1,B1,B,C,{declared},M,si,si"
        texts["national"] += f"{hour},B,M,0,0,{backed}"
        texts["offers"] += f"{hour},G,S2,E,injection,100,10{hour},D,B2,F,withdrawal,{wanted},80"
    return tables(
        nodes="node,area; B,GT; E,GT; F,GT; C,GT",
        branches="branch,from_node,to_node,x_pu,limit_mw;"
        "BE,B,E,0.05,; EF,E,F,0.01,; FC,F,C,0.04,; BC,B,C,0.1,50",
        **texts,
    )


@pytest.mark.parametrize(
    ("declared", "backed", "wanted", "left"),
    [
        pytest.param(120, 120, 5, 99, id="one cut"),
        pytest.param(120, 110, 5, 99, id="a second cut of 5 MW, above every ε"),
        pytest.param(101, 100.6, 0.5, 99.9, id="one of 0.2 MW, above the ε that is enough"),
        pytest.param(100.05, 100.02, 0.05, 99.99, id="one of 0.015 MW, within the drift allowed"),
    ],
)
def test_the_least_epsilon_that_makes_room_is_taken_after_every_cut(declared, backed, wanted, left):
    result = merrules.run("predispatch", ring((declared, backed, wanted)))
    assert result["schedule"]["declared_mw"].to_list() == pytest.approx([left], abs=1e-6)
    assert result["prices"]["price"].to_list() == [10] * 4
    assert "modulated" in codes(result)


def test_if_no_epsilon_makes_room_the_second_cut_stands():
    result = merrules.run("predispatch", ring((120, 110, 50)))
    assert result["schedule"]["declared_mw"].to_list() == [100]
    assert by(result["prices"], "node", "price")["C"] == 360
    assert "modulated" not in codes(result)


@pytest.mark.parametrize(
    ("wanted", "left", "price", "solves"),
    [
        pytest.param(50, 99.999, 760, 3, id="no ε is enough, and the largest shows it"),
        pytest.param(5, 99, 10, 4, id="the largest is enough, and the next shows the rest to fail"),
    ],
)
def test_tries_are_spared_only_if_a_larger_one_shows_that_they_fail(
    monkeypatch, wanted, left, price, solves
):
    """F bids 160, so C's price is 160 + 0.2·150/0.05 = 760, and the spread is over 2·2·160."""
    case = ring((120, 120, wanted))
    case["offers"] = case["offers"].with_columns(pl.col("price").cast(float).replace(80, 160))
    solved, solve = [], dispatch.solve
    monkeypatch.setattr(dispatch, "solve", lambda *given: solved.append(1) or solve(*given))
    result = merrules.run("predispatch", case, set={"predispatch.extreme_price_ratio": 2})
    assert result["schedule"]["declared_mw"].to_list() == pytest.approx([left], abs=1e-6)
    assert by(result["prices"], "node", "price")["C"] == price
    assert (len(solved), result["periods"]["runs"].item()) == (solves, 5)


def test_verify_names_the_correction_in_a_folder_that_had_the_fault():
    """Version 1.1.0 stored the four cases above as periods 0 to 3, and then the last one."""
    stored = pl.read_csv(STORED / "schedule.csv")["declared_mw"]
    assert stored.to_list() == [99, 100, 99.2, 99.915, 100]
    checks = merrules.verify(STORED, workers=1)
    assert checks["passed"].all()
    (message,) = checks.filter(check="replay")["message"]
    assert "1.2.0: a modulation now takes its ε" in message


def test_the_correction_does_not_excuse_a_period_that_was_modulated_after_one_cut(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    forged = pl.when(period="0").then(pl.lit("11")).otherwise("price").alias("price")
    rewrite(folder / "prices.csv", lambda rows: rows.with_columns(forged))
    reseal(folder)
    assert ("replay", "prices") in failed(folder)


def test_a_corrected_period_must_still_balance(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    forged = pl.when(period="1", agent="B1").then(pl.lit("105")).otherwise("withdrawal_mw")
    rewrite(folder / "obligations.csv", lambda rows: rows.with_columns(withdrawal_mw=forged))
    reseal(folder)
    assert "balance" in {check for check, _ in failed(folder)}
