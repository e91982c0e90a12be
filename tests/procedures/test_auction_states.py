"""Outage states, phase shifts and emergency limits, against a dense programme and by hand."""

from math import radians

import invented
import numpy as np
import oracles
import polars as pl
import pytest
from scipy.optimize import linprog
from written import by, codes, near, proposal, tables

import merrules

REQUESTS = "request,agent,injection_node,withdrawal_node,mw,bid_usd"
RIGHTS = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month"
OUTAGES = "branch,first_date,last_date,first_period,last_period"
BRANCHES = "branch,from_node,to_node,x_pu,r_pu,limit_mw,shift_deg"
GRID = {
    "nodes": "node,area; A,GT; B,SV; C,SV",
    "branches": f"{BRANCHES}; P,A,B,0.1,0.02,60,0; Q,A,B,0.1,0.02,60,0; SPUR,B,C,0.1,0,,0",
    "auction": "date,first_month,term; 2016-06-07,2016-07,monthly",
    "requests": f"{REQUESTS}; R,X,A,B,200,2000",
}


def auction(parameters=None, with_=(), out=None, **texts):
    values = {f"auction.{name}": value for name, value in (parameters or {}).items()}
    return merrules.run("auction", tables(**GRID | texts), set=values, with_=with_, out=out)


def won(result, column="mw"):
    return by(result["awards"], "request", column)


def dense(case, out, after_a_contingency):
    """(4) and (8) in one state, with each limit less its loop flow."""
    if after_a_contingency:
        limits = {n: pl.coalesce("emergency_limit_mw", n) for n in ("limit_mw", "reverse_limit_mw")}
        case = case | {"branches": case["branches"].with_columns(**limits)}
    grid = oracles.Grid(case, out)
    driven = -100 * np.radians(grid.table["shift_deg"].to_numpy()) / grid.table["x_pu"].to_numpy()
    loop = driven - grid.ptdf @ grid.incidence.T @ driven
    grid.mw = np.maximum(grid.mw - grid.weights @ loop, 0)
    return oracles.annex_lp(grid, case["requests"], case.get("rights"))


@pytest.mark.parametrize("seed", range(12))
def test_awards_are_those_of_the_full_programme_over_every_state(seed):
    case, random = (
        invented.auction(seed, existing=seed % 2, ties=False),
        np.random.default_rng(seed),
    )
    count = len(case["branches"])
    case["branches"] = case["branches"].with_columns(
        shift_deg=random.choice([0, 0, 1.0, -2.0], count),
        emergency_limit_mw=pl.Series(random.choice([np.nan, 70], count)).fill_nan(None),
    )
    # The last two branches are chords, so the ring holds, even with L1 lost as well.
    one, two = case["branches"]["branch"][-2:]
    case |= tables(
        outages=f"{OUTAGES}; {one},2016-06-20,2016-07-09,,; {two},2016-07-08,2016-07-20,6,9",
        contingencies="contingency,branch; K,L1",
    )
    losing = [(), ("L1",)] if seed % 3 else [()]
    states = [(), (one,), (two,), (one, two)]
    parts = [dense(case, out + lost, bool(lost)) for out in states for lost in losing]
    stacked = {key: np.concatenate([part[key] for part in parts]) for key in ("A_ub", "b_ub")}
    expected = linprog(**parts[0] | stacked).x * case["requests"]["mw"].to_numpy()
    values = {"auction.allow_financial_rights": True, "auction.use_contingencies": bool(seed % 3)}
    awards = won(merrules.run("auction", case, set=values))
    assert [awards[r] for r in case["requests"]["request"]] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("rows", "mw"),
    [
        ("Q,2016-07-01,2016-07-02,0,11", 60),
        ("Q,2016-07-01,2016-07-02,13,24", 60),
        ("Q,2016-07-01,2016-07-01,1,24", 60),
        ("Q,2016-07-01,2016-07-01,1,", 120),
        ("Q,2016-07-01,2016-07-01,0,15; Q,2016-07-01,2016-07-01,5,20", 120),
        ("Q,2016-06-01,2016-07-01,0,22", 120),
    ],
)
def test_an_outage_counts_from_24_distinct_hours_of_the_month(rows, mw):
    result = auction(outages=f"{OUTAGES}; {rows}")
    assert (won(result), "short_outage" in codes(result)) == ({"R": mw}, mw == 120)


def test_outages_that_never_meet_are_two_states_and_each_names_its_limits():
    result = auction(outages=f"{OUTAGES}; P,2016-07-01,2016-07-02,,; Q,2016-07-03,2016-07-04,,")
    assert (won(result), won(result, "payment_usd")) == ({"R": 60}, {"R": 600})
    assert set(result["limits"]["limit"]) == {"P (A>B) with Q out", "Q (A>B) with P out"}


@pytest.mark.parametrize(("last", "circuits"), [("15,,", 2), ("16,,", 1), ("31,0,11", 2)])
def test_losses_are_those_of_the_commonest_state(last, circuits):
    result = auction(
        outages=f"{OUTAGES}; Q,2016-07-01,2016-07-{last}",
        requests=f"{REQUESTS},max_loss_pct; R,X,A,B,40,400,5",
    )
    (lost,) = result["awards"]["loss_mw"]
    assert lost == pytest.approx(0.0002 * (40 + lost / 2) ** 2 / circuits, abs=1e-6)


@pytest.mark.parametrize("reading", ["netted", "gross"])
@pytest.mark.parametrize("spur_out", ["01,2016-07-05", "01,2016-07-25"])
@pytest.mark.parametrize(("q_out", "mw"), [("01,2016-07-02", 60), ("30,2016-07-31", 40)])
def test_a_standing_right_counts_in_the_states_that_connect_it(reading, spur_out, q_out, mw):
    """With Q out, P has 60 MW. E takes 20 of them only if it then has its spur."""
    result = auction(
        {"existing_rights": reading},
        outages=f"{OUTAGES}; SPUR,2016-07-{spur_out},,; Q,2016-07-{q_out},,",
        rights=f"{RIGHTS}; E,H,A,C,20,2016-07,2016-07",
    )
    assert won(result) == near({"R": mw})
    assert result["limits"]["used_mw"].to_list() == [60]


def test_a_state_that_cuts_off_a_lossy_branch_does_not_stop_the_others():
    result = auction(
        nodes="node,area; A,GT; B,SV; C,SV; D,SV",
        branches=f"{GRID['branches']}; FAR,C,D,0.1,0.02,,0",
        outages=f"{OUTAGES}; SPUR,2016-07-01,2016-07-02,,",
        requests=f"{REQUESTS},max_loss_pct; R,X,A,B,40,400,5; S,Y,C,D,30,300,0; T,Z,A,D,9,90,5",
    )
    assert won(result) == near({"R": 40, "S": 30, "T": 0})


def test_an_outside_topology_rule_may_give_one_network(tmp_path):
    python = """
from merrules.api import rule

@rule("auction.topology")
def as_built(auction):
    return auction.built_by(auction.date)
"""
    file = proposal(tmp_path, "hooks: {auction.topology: as_built}", "CRIE-46-2015", python=python)
    assert won(auction(with_=file, outages=f"{OUTAGES}; Q,2016-07-01,2016-07-09,,")) == {"R": 120}


def test_the_ac_check_tests_and_lowers_each_state():
    """With Q out, the AC flow is that of P alone, and is over 10% above the DC flow."""
    lossy = "P,A,B,0.2,0.2,60,0; SPUR,B,C,0.1,0,,0"
    head = "date,first_month,term,ac_check; 2016-06-07,2016-07,monthly,apply"
    alone = auction(auction=head, branches=f"{BRANCHES}; {lossy}")
    result = auction(
        auction=head,
        branches=f"{BRANCHES}; {lossy}; Q,A,B,0.2,0.2,60,0",
        outages=f"{OUTAGES}; Q,2016-07-01,2016-07-02,,",
    )
    assert result["ac_checks"]["status"].to_list() == ["cleared_again"]
    assert set(result["ac_findings"]["subject"]) == {"P (A>B) with Q out"}
    assert won(result) == near(won(alone))


def shifted(degrees):
    return f"{BRANCHES}; P,A,B,0.1,0.02,60,0; Q,A,B,0.1,0.02,60,{degrees}; SPUR,B,C,0.1,0,,0"


def test_a_limit_shows_its_loop_flow():
    loop = 100 * radians(5) / 0.2
    result = auction(branches=shifted(5), rights=f"{RIGHTS}; E,H,A,B,10,2016-07,2016-07")
    assert won(result) == near({"R": 2 * (60 - loop) - 10})
    assert result["limits"]["used_mw", "limit_mw", "loop_mw"].row(0) == near((60, 60, loop))


def test_a_loop_flow_beyond_a_limit_leaves_no_room_and_passes_the_audit(tmp_path):
    result = auction(branches=shifted(10), out=tmp_path / "out")
    assert (won(result), "loop_overload" in codes(result)) == ({"R": 0}, True)
    assert merrules.verify(tmp_path / "out")["passed"].all()


def test_rights_do_not_supply_what_a_loop_flow_loses():
    """(F/2 + loop)² + (F/2 − loop)² − 2·loop² is F²/2, whatever the loop."""
    held = 0.0001 * 10.005**2
    result = auction(
        branches=shifted(2),
        rights=f"{RIGHTS},loss_mw; E,H,A,B,10,2016-07,2016-07,{held}",
        requests=f"{REQUESTS},max_loss_pct; R,X,A,B,40,400,5",
    )
    lost = held + result["awards"]["loss_mw"][0]
    assert lost == pytest.approx(0.0001 * (50 + lost / 2) ** 2, abs=1e-6)
    assert "loss_mismatch" not in codes(result)
