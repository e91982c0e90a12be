"""The chain, on one hour of June's 720 with prices of 40 and 90."""

import polars as pl
import pytest
from written import by, tables

import merrules
from merrules.procedures.market import auctions
from merrules.procedures.predispatch import steps as predispatch

LOWER = {"capacity.transfer_share": 0.8}


def case(days=(2,)):
    offers = (
        "GEN,GEN,G,injection,200,40,",
        "LOCAL,LOCAL,S,injection,200,90,",
        "LOAD,LOAD,S,withdrawal,50,150,",
        "FLEX,SELL,G,injection,90,40,CF1",
    )
    hours = [f"2025-06-{day:02},0" for day in days]
    return tables(
        nodes="node,area; G,GT; S,SV",
        branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
        transfer_limits="from_area,to_area,transfer_mw; GT,SV,100",
        offers="date,period,offer,agent,node,side,mw,price,contract;"
        + ";".join(f"{hour},{offer}" for hour in hours for offer in offers),
        contracts="date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw,right,value,cost,price;"
        + ";".join(f"{hour},CF1,CF,SELL,BUY,G,S,90,R1,120,40,40" for hour in hours),
        auction="date,first_month,term; 2025-05-07,2025-06,monthly",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd;"
        "R1,BUY,G,S,90,19440; R2,SPEC,G,S,40,2880",
    )


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    return merrules.trial("market", case(), set=LOWER, out=tmp_path_factory.mktemp("m") / "out")


def test_a_smaller_share_moves_the_award_the_cut_and_the_rent(trial):
    assert by(trial["trial/auction/awards"], "request", "mw") == {"R1": 80, "R2": 0}
    assert by(trial["trial/predispatch/cuts"], "cause", "declared_cut_mw") == {"firm_right": 10}
    assert by(trial["trial/congestion/rents"], "right", "rent_usd") == {"R1": 80 * 50}
    changes = by(trial["impacts"], "party", "change_usd")
    # A right costs 0.10 USD/MWh in full, and 0.30 at 80%. The buyer gains 80 on each MWh.
    assert changes["BUY"] == pytest.approx(80 * (80 - 0.3) - 90 * (80 - 0.1))
    assert changes["SPEC"] == pytest.approx(-10 * (50 - 0.1))
    # 10 MWh worth 120 give way to 10 that replace local energy at 90.
    assert sum(changes.values()) == pytest.approx(-10 * (120 - 90))


def test_its_folder_verifies(trial):
    assert merrules.verify(trial.folder)["passed"].all()


def test_the_report_leads_with_surplus_and_names_the_contract(trial):
    page = (trial.folder / "report.html").read_text("utf-8")
    order = ["Total surplus falls by 300 USD", "rests on", "<polygon", "Contract CF1"]
    places = [page.index(words) for words in order]
    assert places == sorted(places)
    assert "transfer_share" not in page[: places[-1]]
    assert "invented" not in page


def test_explain_follows_a_party_across_the_steps(trial):
    told = " ".join(merrules.explain(trial.folder, "BUY").split())
    steps = [
        "from 100% to 80%",
        "Request R1 (BUY): 90 MW → 80 MW",
        "Contract CF1 (SELL → BUY): 90 MWh → 80 MWh",
        "Rent of R1 (BUY): 4,500.00 USD → 4,000.00 USD",
    ]
    places = [told.index(step) for step in steps]
    assert places == sorted(places)
    assert "-10 MWh bought" in told


def test_a_price_is_told_from_its_marginal_offer_and_each_limit(tmp_path):
    # A triangle of equal reactances, with 2/3 of what goes from A to C on the full branch.
    triangle = tables(
        nodes="node,area; A,X; B,X; C,X",
        branches="branch,from_node,to_node,x_pu,limit_mw;AB,A,B,0.1,;BC,B,C,0.1,;AC,A,C,0.1,50",
        offers="date,period,offer,agent,node,side,mw,price; 2025-06-02,0,OA,GA,A,injection,200,10;"
        "2025-06-02,0,OB,GB,B,injection,200,30; 2025-06-02,0,OC,D,C,withdrawal,90,500",
    )
    merrules.run("predispatch", triangle, out=tmp_path / "out")
    told = " ".join(merrules.explain(tmp_path / "out", "C").split())
    assert "30.00 at node B, where the offer OB of GB is marginal" in told
    assert "+20.00 for the limit AC (A>C), which is full and worth 60.00" in told
    assert "losses" not in told


def test_the_auction_is_solved_once_for_each_ruleset(monkeypatch, tmp_path):
    held, run = [], auctions.AUCTION.run
    counted = auctions.evolve(auctions.AUCTION, run=lambda *given: held.append(1) or run(*given))
    monkeypatch.setattr(auctions, "AUCTION", counted)
    days = case(days=(2, 3, 4))
    days["requests"] = days["requests"].with_columns(pl.col("bid_usd") + "1")
    result = merrules.trial("market", days, set=LOWER, workers=1, out=tmp_path / "out")
    assert len(held) == 2
    assert len(result["trial/auction/awards"]) == 2
    assert len(result["trial/predispatch/periods"]) == 3


def test_a_change_that_cannot_reach_the_predispatch_does_not_run_it_again(tmp_path, monkeypatch):
    days, read_day = [], predispatch.read_day

    def counted(case, cache):
        days.append(case.days[0])
        return read_day(case, cache)

    case, change = (merrules.example("market", tmp_path / "case"), {"congestion.rent_base": "all"})
    alone = merrules.run("market", case, set=change, workers=1)
    monkeypatch.setattr(predispatch, "read_day", counted)
    result = merrules.trial("market", case, set=change, out=tmp_path / "out", workers=1)
    assert len(days) == len(set(days)) > 0
    assert result["differences"]["used"].all()
    for table in ("surplus", "trace", "notices"):
        assert result[f"trial/{table}"].equals(alone[table])
