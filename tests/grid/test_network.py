import warnings

import numpy as np
import pytest
from written import by, codes, near, refusal, tables

import merrules
from merrules.grid.network import Network

OFFERS = "date,period,offer,agent,node,side,mw,price"


def traded(
    branches, nodes="A,X; B,X; C,X", offers="G,S,A,injection,900,10; D,T,B,withdrawal,90,99", **more
):
    rows = ";".join(f"2025-06-02,0,{row.strip()}" for row in offers.split(";"))
    return tables(
        nodes=f"node,area; {nodes}",
        branches=f"branch,from_node,to_node,x_pu,r_pu,limit_mw; {branches}",
        offers=f"{OFFERS}; {rows}",
        **more,
    )


def flows(case):
    return by(merrules.run("predispatch", case)["flows"], "branch", "flow_mw")


def test_sensitivities_equal_pypowers_on_a_grid_with_taps():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pypower.api import case118, ext2int, makePTDF

        grid = ext2int(case118())
        expected = makePTDF(grid["baseMVA"], grid["bus"], grid["branch"], 0)
    branch, count = grid["branch"], len(grid["bus"])
    taps = np.where(branch[:, 8] == 0, 1, branch[:, 8])
    assert (taps != 1).sum() == 9
    unlimited = np.full(len(branch), np.inf)
    topology = Network(
        tuple(map(str, range(count))), np.zeros(count, object), np.arange(count) == 0,
        tuple(map(str, range(len(branch)))), *branch[:, :2].T.astype(int), branch[:, 3] * taps,
        np.zeros(len(branch)), unlimited, unlimited,
    ).topology()  # fmt: skip
    assert topology.flows(np.eye(count)) == pytest.approx(expected, abs=1e-10)
    chosen = topology.network.incidence.T[:5]
    assert topology.sensitivities(chosen) == pytest.approx(chosen @ expected, abs=1e-10)


def test_parallel_branches_split_by_reactance_whichever_way_they_are_drawn():
    assert flows(traded("P,A,B,0.1,,; Q,B,A,0.2,,")) == near({"P": 60, "Q": -30})


def test_a_negative_reactance_is_valid():
    case = traded("AB,A,B,0.1,,; AC,A,C,0.1,,; CB,C,B,-0.05,,")
    assert flows(case) == near({"AB": 30, "AC": 60, "CB": 60})


def test_reactances_that_cancel_are_refused_by_name():
    assert "Check x_pu of: Q." in refusal("predispatch", traded("P,A,B,0.1,,; Q,A,B,-0.1,,"))


@pytest.mark.parametrize("reactance", ["0", "1e-12"])
def test_a_zero_reactance_is_refused_by_name(reactance):
    message = refusal("predispatch", traded(f"TIE,A,B,{reactance},,"))
    assert "row 2, column x_pu: the branch 'TIE'" in message


def test_a_limit_of_zero_is_zero_and_a_blank_is_none():
    assert [flows(traded(f"L,A,B,0.1,,{mw}"))["L"] for mw in ("0", "")] == [0, 90]


def test_two_islands_and_a_lone_node_each_have_their_own_price():
    offers = "G,S,A,injection,90,10; D,T,B,withdrawal,50,99;"
    offers += "H,S,C,injection,90,30; E,T,D,withdrawal,5,99"
    case = traded("AB,A,B,0.1,,; CD,C,D,0.1,,", "A,X; B,X; C,X; D,X; LONE,X", offers)
    prices = by(merrules.run("predispatch", case)["prices"], "node", "price")
    assert prices == {"A": 10, "B": 10, "C": 30, "D": 30, "LONE": None}


def test_an_outage_that_splits_the_network_holds_only_in_its_periods():
    outages = (
        "branch,first_date,last_date,first_period,last_period; L,2025-06-01,2025-06-03,{0},{0}"
    )
    found = [flows(traded("L,A,B,0.1,,", outages=outages.format(p)))["L"] for p in (0, 1)]
    assert found == [0, 90]


def test_offers_that_exactly_meet_demand_leave_the_dear_one_out_of_the_price():
    offers = "G1,S,A,injection,0.1,10; G2,S,A,injection,0.7,20;"
    offers += "G3,S,A,injection,5,900; D,T,A,withdrawal,0.8,1000"
    result = merrules.run("predispatch", traded("", "A,X", offers))
    assert result["prices"]["price"].to_list() == [20]
    assert by(result["cleared"], "offer", "mw")["G3"] == 0
    assert "price_not_unique" in codes(result)


def test_raising_a_limit_that_does_not_bind_changes_no_loss_and_no_price():
    low, high = (
        merrules.run(
            "predispatch", traded(f"AB,A,B,0.1,0.02,{mw}; AC,A,C,0.1,0.01,; CB,C,B,0.1,0.03,")
        )
        for mw in (70, 7000)
    )
    assert low["flows"]["loss_mw"].sum() > 1
    assert low["flows"].equals(high["flows"])
    assert low["prices"].equals(high["prices"])
