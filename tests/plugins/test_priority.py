"""Who goes first: `auction.priority` and `predispatch.priority`."""

import harsh
import invented
import numpy as np
import oracles
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.optimize import linprog
from written import by, near, proposal, refusal, tables

import merrules

FINANCIAL = {"auction.allow_financial_rights": True}
NO_EPSILON = {"reduction.epsilon_mw": 0, "cut.epsilon_x": 0, "cut.epsilon_y": 0}
BORDER = {
    "nodes": "node,area; A,GT; B,SV",
    "branches": "branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,100",
}
CONTRACTS = "contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,turn"
RIGHTS = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month,payment_usd"


def by_turn(folder, procedure):
    table = {"auction": "requests", "predispatch": "contracts"}[procedure]
    body = f"""
tables:
  {table}: {{columns: {{turn: {{type: number, description: Its turn}}}}}}
hooks:
  {procedure}.priority: {{formula: turn, clause: Art. 1}}
"""
    return proposal(folder, body, "CRIE-46-2015")


def auction(requests, more="", **others):
    head = "request,agent,injection_node,withdrawal_node,mw,bid_usd,turn"
    when = "date,first_month,term; 2016-06-07,2016-07,monthly"
    return tables(**BORDER | others, auction=when, requests=f"{head}{more};{requests}")


def awards(case, bundle, **values):
    result = merrules.run("auction", case, with_=[bundle], set=FINANCIAL | values)
    return by(result["awards"], "request", "mw")


def test_equal_bids_are_served_in_turn_and_a_blank_turn_is_last(tmp_path):
    case = auction(
        "BLANK,A1,A,B,50,500,; THIRD,A1,A,B,60,600,3; ALSO,A2,A,B,20,200,3;"
        "FIRST,A3,A,B,60,600,-1; CHEAP,A4,A,B,60,300,-5"
    )
    won = awards(case, by_turn(tmp_path, "auction"))
    assert won == near({"FIRST": 60, "THIRD": 30, "ALSO": 10, "BLANK": 0, "CHEAP": 0})


def test_requests_of_one_turn_share_as_they_would_with_no_priority(tmp_path):
    # AB carries 2/3 of FAR and 1/3 of NEAR, and both bid 30 for 1 MW of it. The least Σ MW²/size
    # gives MW in proportion to sensitivity · size, so 2/3 · 2x + 1/3 · x = 50 and x = 30.
    case = auction(
        "FAR,A1,A,B,90,1800,1; NEAR,A2,A,C,90,900,1; LATE,A3,A,B,90,1800,2",
        nodes="node,area; A,GT; B,GT; C,GT",
        branches="branch,from_node,to_node,x_pu,limit_mw; AB,A,B,0.1,50; AC,A,C,0.1,; CB,C,B,0.1,",
    )
    assert awards(case, by_turn(tmp_path, "auction")) == near({"FAR": 60, "NEAR": 30, "LATE": 0})


@pytest.mark.parametrize("model", ["quadratic", "piecewise"])
def test_with_losses_the_first_is_served_whole(tmp_path, model):
    case = auction(
        "LATE,A1,A,B,80,800,2,5; EARLY,A2,A,B,80,800,1,5",
        ",max_loss_pct",
        branches="branch,from_node,to_node,x_pu,r_pu,limit_mw; L,A,B,0.1,0.01,100",
    )
    # The line loses 0.01 · 100²/100 = 1 MW, half of it at B, so it delivers 99.5.
    won = awards(case, by_turn(tmp_path, "auction"), **{"auction.loss_model": model})
    assert won == near({"EARLY": 80, "LATE": 19.5})


def test_a_python_rule_may_give_dates_and_leave_requests_out(tmp_path):
    python = """
from datetime import date
from merrules.api import rule

@rule("auction.priority")
def by_date(requests):
    return {"X": date(2016, 6, 2), "Y": date(2016, 6, 1)}
"""
    bundle = proposal(tmp_path, "hooks:\n  auction.priority: by_date", "CRIE-46-2015", "P", python)
    case = auction("W,A1,A,B,70,700,; X,A1,A,B,70,700,; Y,A1,A,B,70,700,")
    assert awards(case, bundle) == near({"Y": 70, "X": 30, "W": 0})


def test_an_explanation_cites_the_priority(tmp_path):
    runs = {
        "auction": auction("X,A1,A,B,70,700,2; Y,A1,A,B,70,700,1"),
        "predispatch": day("X,CF,S,T,A,B,70,2; Y,CF,S,T,A,B,70,1"),
    }
    for procedure, case in runs.items():
        out = tmp_path / procedure
        merrules.run(procedure, case, with_=[by_turn(tmp_path, procedure)], out=out)
        assert "equal ones share [TRIED Art. 1]" in " ".join(merrules.explain(out, "X").split())


def with_turns(case, table, seed, count=4):
    turns = np.random.default_rng(seed).integers(count, size=len(case[table])).astype(float)
    return case | {table: case[table].with_columns(turn=turns)}


def disguised(case, seed):
    if "branch_groups" in case:
        case = invented.redrawn(case, seed)
    return invented.shuffled(invented.renamed(case, seed), seed)


def assert_same(one, other):
    assert_frame_equal(one, other, check_row_order=False, abs_tol=5e-5, rel_tol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_lossless_awards_are_those_of_one_programme_for_each_request_in_turn(tmp_path, seed):
    case = invented.auction(seed)
    asked = case["requests"].with_columns(bid_usd=pl.col("mw") * 10.0)
    turns = np.random.default_rng(seed).permutation(len(asked))
    case["requests"] = asked.with_columns(turn=turns)
    programme = oracles.annex_lp(oracles.Grid(case), asked, None)
    cost, programme["options"] = programme["c"] / 10, {"presolve": False}
    for k in np.argsort(turns):
        best = linprog(**programme | {"c": cost})
        programme["A_ub"] = np.vstack([programme["A_ub"], cost])
        programme["b_ub"] = np.append(programme["b_ub"], best.fun + 1e-6)
        cost = -np.eye(len(asked))[k] * asked["mw"][int(k)]
    expected = linprog(**programme | {"c": cost}).x * asked["mw"].to_numpy()
    won = awards(case, by_turn(tmp_path, "auction"))
    assert [won[name] for name in asked["request"]] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_an_auction_in_turns_keeps_its_prices_and_ignores_the_order_of_rows(tmp_path, seed):
    plain = harsh.auction(seed) if seed % 2 else invented.auction(seed, seed % 4, seed % 3 == 0)
    case, bundle = with_turns(plain, "requests", seed), by_turn(tmp_path, "auction")
    before = merrules.run("auction", plain, set=FINANCIAL)
    one, two = (
        merrules.run("auction", each, with_=[bundle], set=FINANCIAL)
        for each in (case, disguised(case, seed))
    )
    assert_same(before["right_prices"], one["right_prices"])
    assert_same(*(invented.original(r["awards"]).select("request", "mw") for r in (one, two)))


def day(contracts, more="", offers="G,S,A,injection,500,10,; H,S,B,injection,500,90,", **others):
    hourly = {
        "contracts": f"{CONTRACTS}{more};{contracts}",
        "offers": f"offer,agent,node,side,mw,price,contract;{offers}",
        **({"national": others.pop("national")} if "national" in others else {}),
    }
    dated = {
        name: "date,period," + ";2025-06-02,0,".join(map(str.strip, text.split(";")))
        for name, text in hourly.items()
    }
    return tables(**BORDER | others | dated)


def cleared(case, folder, **values):
    return merrules.run("predispatch", case, with_=[by_turn(folder, "predispatch")], set=values)


def declared(case, folder, **values):
    return by(cleared(case, folder, **values)["schedule"], "contract", "declared_mw")


def test_the_pro_rata_cut_takes_the_highest_first_and_keeps_its_cause_and_refund(tmp_path):
    case = day(
        "OLD,CF,S,T,A,B,60,1,R; MID,CF,S,T,A,B,60,2,R; BLANK,CF,S,T,A,B,40,,R",
        ",right",
        rights=f"{RIGHTS}; R,T,A,B,200,2025-06,2025-06,1440000",
    )
    result = cleared(case, tmp_path)
    left = by(result["schedule"], "contract", "declared_mw")
    assert left == near({"OLD": 60, "MID": 39.999, "BLANK": 0})
    assert by(result["cuts"], "contract", "cause") == dict.fromkeys(
        ["MID", "BLANK"], "transmission"
    )
    # The right cost 1,440,000 / (200 · 720) = 10 USD/MWh.
    assert by(result["refunds"], "contract", "refund_usd") == {"MID": 200.01, "BLANK": 400}


@pytest.mark.parametrize(
    ("counterflow", "turn", "expected"),
    [
        ("cut", 3, {"OLD": 80, "NEW": 20, "BACK": 0}),
        ("cut", 0, {"OLD": 80, "NEW": 50, "BACK": 30}),
        ("spared", 3, {"OLD": 80, "NEW": 50, "BACK": 30}),
    ],
)
def test_a_contract_that_relieves_the_limit_ranks_like_any(tmp_path, counterflow, turn, expected):
    case = day(f"OLD,CF,S,T,A,B,80,1; NEW,CF,S,T,A,B,80,2; BACK,CF,S,T,B,A,30,{turn}")
    values = NO_EPSILON | {"reduction.counterflow": counterflow}
    assert declared(case, tmp_path, **values) == near(expected)


@pytest.mark.parametrize("check", ["own_right", "named_only"])
def test_a_right_serves_its_contracts_in_turn(tmp_path, check):
    case = day(
        "X,CF,S,T,A,B,30,2,R; Y,CF,S,T,A,B,30,1,R; Z,CF,S,T,A,B,10,2,R",
        ",right",
        rights=f"{RIGHTS}; R,T,A,B,50,2025-06,2025-06,0",
    )
    left = declared(case, tmp_path, **{"reduction.right_check": check})
    assert left == near({"X": 15, "Y": 30, "Z": 5})


def test_a_contract_with_two_holdings_makes_room_for_the_next_in_turn(tmp_path):
    # BOTH fits in its seller's 30 MW, which leaves the buyer's 30 to NEXT and LAST.
    case = day(
        "BOTH,CF,S,T,A,B,30,1; NEXT,CF,U,T,A,B,25,2; LAST,CF,V,T,A,B,25,3",
        rights=f"{RIGHTS}; R,S,A,B,30,2025-06,2025-06,0; Q,T,A,B,30,2025-06,2025-06,0",
    )
    assert declared(case, tmp_path) == near({"BOTH": 30, "NEXT": 25, "LAST": 5})


def test_a_meter_backs_each_kind_in_turn(tmp_path):
    case = day(
        "F1,CF,S,T,A,B,30,9,M; N1,CNFFF,S,T,A,B,30,1,M; N2,CNFFF,S,T,A,B,30,2,M;"
        "F2,CF,S,T,B,A,30,2,N; F3,CF,S,T,B,A,30,1,N",
        ",meter",
        national="node,meter,generation_mw,demand_mw,max_generation_mw; A,M,0,0,70; B,N,0,0,45",
    )
    assert declared(case, tmp_path) == near({"F1": 30, "N1": 30, "N2": 10, "F2": 15, "F3": 30})


@pytest.mark.parametrize("order", ["weights", "strict"])
@pytest.mark.parametrize("r_pu", [0, 0.01])
def test_in_the_optimisation_it_breaks_the_tie_between_cuts(tmp_path, r_pu, order):
    case = day(
        "NEW,CNFFF,S,T,A,B,40,3; MID,CNFFF,S,T,A,B,60,2; OLD,CNFFF,S,T,A,B,60,1",
        offers="G,S,A,injection,500,10,",
        branches=f"branch,from_node,to_node,x_pu,r_pu,limit_mw; L,A,B,0.1,{r_pu},100",
    )
    left = declared(case, tmp_path, **{"cut.priority": order, "cut.most_epsilon_mw": 0})
    assert left == near({"OLD": 60, "MID": 39.999 - 50 * r_pu, "NEW": 0})


def test_it_breaks_the_tie_between_equal_offers_for_transmission_and_no_other(tmp_path):
    case = day(
        "X,CNFFF,S,T,A,B,60,1; Y,CNFFF,S,T,A,B,60,2; Z,CNFFF,S,T,A,B,30,3",
        offers="X,T,B,transmission,60,5,X; Y,T,B,transmission,60,5,Y; Z,T,B,transmission,30,6,Z",
    )
    assert declared(case, tmp_path) == near({"X": 60, "Y": 10, "Z": 30})


def test_a_python_rule_is_held_to_one_priority_for_each_contract(tmp_path):
    def bundle(name, answer):
        python = f"""
from merrules.api import rule

@rule("predispatch.priority")
def order(hour):
    return {answer}
"""
        body = "hooks:\n  predispatch.priority: order"
        return [proposal(tmp_path, body, "CRIE-46-2015", name, python)]

    case = day("BIG,CF,S,T,A,B,80,; SMALL,CF,S,T,A,B,40,")
    result = merrules.run("predispatch", case, with_=bundle("P", "hour.contracts.declared_mw"))
    assert by(result["schedule"], "contract", "declared_mw") == near({"BIG": 59.999, "SMALL": 40})
    assert "where 2 are needed" in refusal("predispatch", case, with_=bundle("Q", "[1]"))
    assert "not a number" in refusal("predispatch", case, with_=bundle("R", "['a', 'b']"))


@pytest.mark.parametrize("seed", range(6))
def test_a_day_in_turns_ignores_the_order_of_rows_and_equal_turns_change_nothing(tmp_path, seed):
    plain = invented.day(seed, periods=1, national=seed % 2)
    twins = plain["contracts"].with_columns(pl.col("contract") + "bis")
    plain["contracts"] = pl.concat([plain["contracts"], twins])
    values = {"predispatch.loss_model": "quadratic" if seed % 3 else "none"}
    case = with_turns(plain, "contracts", seed)
    one, two = (cleared(each, tmp_path, **values) for each in (case, disguised(case, seed)))
    equal = cleared(with_turns(plain, "contracts", seed, count=1), tmp_path, **values)
    before = merrules.run("predispatch", plain, set=values)
    for name in ("schedule", "cleared", "prices"):
        assert_same(one[name], invented.original(two[name]))
        assert_same(before[name], equal[name])
