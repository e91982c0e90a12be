"""The three responses, on one line from Guatemala to El Salvador. The figures are by hand."""

import invented
import polars as pl
import pytest
from written import by, codes, proposal, tables

import merrules

LINE = {
    "nodes": "node,area; G,GT; S,SV",
    "branches": "branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
    "transfer_limits": "from_area,to_area,transfer_mw; GT,SV,200",
}
JUNE = "date,first_month,term; 2025-05-07,2025-06,monthly"
REQUESTS = "request,agent,injection_node,withdrawal_node,mw,bid_usd"
OFFERS = "date,period,offer,agent,node,side,mw,price"
OWNERS = "(transmission owners)"
OWN_BID = 'hooks: {auction.pricing: {formula: awarded_bid_usd, clause: "1"}}\n'
PRICES = 'hooks: {predispatch.pricing: {formula: "%s", clause: "1"}}\n'
HIGHER = {"guarantee.monthly_share": 0.3}


def auction(**others):
    """200 MW clear at 10 USD/MW. R1 to R3 post exactly 20%, and R4 too little."""
    rows = "R1,A1,G,S,150,3000,600; R2,A2,G,S,100,1000,200; R3,A3,G,S,100,600,120"
    requests = f"{REQUESTS},guarantee_usd; {rows}; R4,A4,G,S,20,800,10"
    return tables(**{**LINE, "auction": JUNE, "requests": requests, **others})


def offers(*days):
    """With 200 MW from G, LOAD takes 30 from MID and 20 from PEAK, at 120."""
    rows = "GEN,GEN,G,injection,300,40", "MID,MID,S,injection,30,70"
    rows += "PEAK,PEAK,S,injection,100,120", "LOAD,LOAD,S,withdrawal,250,150"
    return f"{OFFERS};" + ";".join(f"{day},0,{row}" for day in days for row in rows)


def changes(result, column="change_usd"):
    return {p: usd for p, usd in by(result["responded_impacts"], "party", column).items() if usd}


def trial(procedure, case, **options):
    return merrules.trial(procedure, case, **{"workers": 1, **options})


def test_bidders_post_a_higher_guarantee_and_bear_its_cost():
    result = trial("auction", auction(agents="agent,guarantee_cost_pct; A1,5"), set=HIGHER)
    assert changes(result) == {"A1": -15, "A2": -1, "A3": -0.6}
    assert changes(result, "assumed_change_usd") == {"A2": -1, "A3": -0.6}
    assert codes(result) == {"responded"}


def test_a_lower_guarantee_is_a_saving():
    result = trial("auction", auction(), set={"guarantee.monthly_share": 0.1})
    assert changes(result) == {"A1": 3, "A2": 1, "A3": 0.6}


def test_the_responses_can_be_skipped(tmp_path):
    result = trial("auction", auction(), set=HIGHER, respond=False, out=tmp_path / "out")
    assert "responded_impacts" not in result
    assert merrules.verify(result.folder)["passed"].all()


def test_each_auctions_guarantee_counts_by_the_hours_of_its_own_term():
    case = auction(
        auction="auction,date,first_month,term; Y,2024-12-09,2025-01,annual;"
        "M,2025-05-07,2025-06,monthly",
        requests=f"{REQUESTS},auction; R1,A1,G,S,10,8760000,Y; R2,A2,G,S,10,720000,M",
        offers=offers("2025-06-02", "2025-07-02"),
    )
    result = trial("market", case, set={**HIGHER, "guarantee.annual_share": 0.2})
    # 1% of a tenth of each bid: for two hours of the year, and for one of June.
    assert changes(result) == {"A1": -2, "A2": -1}


def test_winners_lower_their_bids_to_the_price_of_their_dearest_month(tmp_path):
    # The price is 10 USD/MW, but 20 in February, when a standing right holds 140 MW.
    case = auction(
        auction="date,first_month,term; 2024-12-09,2025-01,annual",
        requests=f"{REQUESTS}; R1,A1,G,S,30,10800; R2,A2,G,S,50,12000; R3,A3,G,S,150,18000",
        rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
        "OLD,HOLDER,G,S,140,2025-02,2025-02",
    )
    result = trial("auction", case, with_=proposal(tmp_path, OWN_BID, "CRIE-46-2015"))
    assert changes(result) == {"A1": -30 * 10 * 11, "A2": -50 * 10 * 11, OWNERS: 80 * 10 * 11}
    assert changes(result, "worth_change_usd") == {}


def test_a_bid_falls_no_lower_than_its_minimum(tmp_path):
    case = auction(
        requests=f"{REQUESTS}; R1,A1,G,S,150,324000",
        projected_prices="month,node,price; 2025-06,G,50; 2025-06,S,50.5",
    )
    result = trial("auction", case, with_=proposal(tmp_path, OWN_BID, "CRIE-46-2015"))
    assert changes(result) == {"A1": -150 * 0.5 * 720, OWNERS: 150 * 0.5 * 720}


@pytest.mark.parametrize("seed", range(3))
def test_lowered_bids_move_only_cash_and_cost_no_bidder_more(seed, tmp_path):
    own_bid = proposal(tmp_path, OWN_BID, "CRIE-46-2015")
    result = trial("auction", invented.auction(seed, ties=False), with_=own_bid)
    both = result["impacts"].join(result["responded_impacts"], "party", suffix="_responded")
    assert both["worth_change_usd"].equals(both["worth_change_usd_responded"], check_names=False)
    assert both["cash_change_usd_responded"].sum() == pytest.approx(0, abs=1e-6)
    bidders = both.filter(pl.col("party") != OWNERS)
    assert (bidders["change_usd_responded"] >= bidders["change_usd"]).all()


def test_offers_are_withdrawn_until_none_is_at_a_loss(tmp_path):
    capped = proposal(tmp_path, PRICES % "MIN(previous, 60)", "RMER-BASE")
    result = trial("predispatch", tables(**LINE, offers=offers("2025-06-02")), with_=capped)
    # PEAK and MID withdraw. LOAD has 200 MW at 60, where it had 250 at 120.
    assert changes(result) == {"LOAD": 200 * 90 - 250 * 30, "MID": -30 * 50, OWNERS: -200 * 60}
    (worse,) = result["notices"].filter(code="dispatched_at_a_loss")["message"]
    assert "1,500.00 USD short. It gets worse" in worse


def test_a_buyer_withdraws_under_a_floor(tmp_path):
    floor = proposal(tmp_path, PRICES % "MAX(previous, 160)", "RMER-BASE")
    result = trial("predispatch", tables(**LINE, offers=offers("2025-06-02")), with_=floor)
    assert set(result["responded_impacts"]["trial_usd"]) == {0}


def test_a_cap_that_leaves_nobody_at_a_loss_has_no_response(tmp_path):
    capped = proposal(tmp_path, PRICES % "MIN(previous, 130)", "RMER-BASE")
    result = trial("predispatch", tables(**LINE, offers=offers("2025-06-02")), with_=capped)
    assert "responded_impacts" not in result
    assert not codes(result) & {"responded", "dispatched_at_a_loss"}


def test_nobody_withdraws_if_a_levy_pays_on_what_is_cleared(tmp_path):
    levy = """levies:
  make_whole:
    description: Sellers are made whole
    to:
      table: cleared
      party: agent
      usd: 'IF(side = "injection"; mw * MAX(price - prices.price; 0); 0)'
    from: {table: obligations, party: agent, share: withdrawal_mw}
"""
    capped = proposal(tmp_path, PRICES % "MIN(previous, 60)" + levy, "RMER-BASE")
    result = trial("predispatch", tables(**LINE, offers=offers("2025-06-02")), with_=capped)
    assert "responded_impacts" not in result


def test_bidders_that_no_response_brings_back_might_bid_again(tmp_path):
    reserve = 'hooks: {auction.minimum_bid: {formula: "8 * mw", clause: "1"}}\n'
    result = trial("auction", auction(), with_=proposal(tmp_path, reserve, "CRIE-46-2015"))
    (said,) = result["notices"].filter(code="might_bid_again")["message"]
    assert "rejects 1 of the 3 requests" in said
    assert "responded_impacts" not in result


def test_all_three_at_once_are_the_same_on_workers_and_verify(tmp_path):
    case = auction(offers=offers("2025-06-02", "2025-06-03"))
    own_bid = proposal(tmp_path, OWN_BID, "CRIE-46-2015", "OWN")
    change = {"with_": [own_bid, proposal(tmp_path, PRICES % "MIN(previous, 100)", "RMER-BASE")]}
    alone = trial("market", case, **change, set=HIGHER)
    shared = trial("market", case, **change, set=HIGHER, workers=2, out=tmp_path / "out")
    assert shared["responded_impacts"].equals(alone["responded_impacts"])
    assert len(shared["notices"].filter(code="responded")) == 3
    # PEAK withdraws 20 MW worth 30 in each hour, and 1% of 460 USD counts for 2 hours of 720.
    assert shared["responded_impacts"]["change_usd"].sum() == pytest.approx(-1200.01, abs=0.011)
    assert merrules.verify(shared.folder, workers=1)["passed"].all()
