"""CRIE-46-2015's auction, against hand arithmetic. More is in the bundle's own examples."""

from datetime import date

import pytest
from written import by, codes, near, proposal, refusal, tables

import merrules

REQUESTS = "request,agent,injection_node,withdrawal_node,mw,bid_usd"
RIGHTS = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month"
LINE = {
    "nodes": "node,area; A,GT; B,SV",
    "branches": "branch,from_node,to_node,x_pu,r_pu,limit_mw; L,A,B,0.1,0.02,100",
    "auction": "date,first_month,term; 2016-06-07,2016-07,monthly",
    "requests": f"{REQUESTS}; HIGH,X,A,B,80,1600; LOW,Y,A,B,80,800",
}


def auction(parameters=None, with_=(), **texts):
    values = {f"auction.{name}": value for name, value in (parameters or {}).items()}
    return merrules.run("auction", tables(**LINE | texts), set=values, with_=with_)


def won(result, column="mw"):
    return by(result["awards"], "request", column)


def test_an_outside_bundle_replaces_the_pricing_rule(tmp_path):
    python = """
import numpy as np
from merrules.api import Pricing, rule

@rule("auction.pricing")
def pay_as_bid(market, allocation):
    per_mw = np.array([request.bid_usd / request.mw for request in market.requests])
    none = np.zeros(len(market.auction.network.nodes))
    return Pricing(per_mw * allocation.mw, none, none)
"""
    file = proposal(tmp_path, "hooks: {auction.pricing: pay_as_bid}", "CRIE-46-2015", python=python)
    assert won(auction(), "payment_usd") == {"HIGH": 800, "LOW": 200}
    assert won(auction(with_=file), "payment_usd") == {"HIGH": 1600, "LOW": 200}


def test_an_auction_with_no_requests_collects_nothing():
    result = auction(requests=REQUESTS)
    assert result["awards"].is_empty()
    assert result["income"]["ivdt_usd"].to_list() == [0]


def test_a_request_with_no_path_wins_nothing():
    outages = "branch,first_date,last_date; L,2016-07-31,2016-08-02"
    result = auction(outages=outages)
    assert won(result) == {"HIGH": 0, "LOW": 0}
    assert "no_path" in codes(result)


def test_no_right_crosses_a_split_that_a_contingency_makes():
    result = auction(
        {"use_contingencies": True},
        nodes="node,area; A,GT; B,SV; C,SV",
        branches="branch,from_node,to_node,x_pu; L,A,B,0.1; M,B,C,0.1",
        contingencies="contingency,branch; LOSE_L,L",
        requests=f"{REQUESTS}; ACROSS,X,A,C,10,100; WITHIN,X,B,C,10,100",
    )
    assert won(result) == {"ACROSS": 0, "WITHIN": 10}
    assert "network_split" in codes(result)


def test_a_group_limit_counts_each_branch_in_its_direction():
    result = auction(
        branches="branch,from_node,to_node,x_pu; L,A,B,0.1; M,B,A,0.1",
        branch_groups="group,branch,direction,limit_mw; G,L,1,90; G,M,-1,90",
    )
    assert won(result) == {"HIGH": 80, "LOW": 10}
    assert by(result["limits"], "limit", "price") == {"group G": 10}


def test_piecewise_losses_are_exact_at_a_corner_and_above_the_square_between():
    # At 100 MW: 0.0002·100² = 2 with segments of 50, and 0.0002·(80² + 20·240) = 2.24 with 80.
    requests = f"{REQUESTS},max_loss_pct; R,X,A,B,150,1500,5"
    for segment, loss in ((50, 2), (80, 2.24)):
        result = auction({"loss_model": "piecewise", "loss_segment_mw": segment}, requests=requests)
        assert result["awards"].select("mw", "loss_mw").row(0) == near((100 - loss / 2, loss))


def test_marginal_and_uniform_prices_of_losses():
    # 49.75 MW and 0.5 MW of losses make a flow of 50. The loss offer costs 30 USD/MW at A, so
    # 1 MW at B is worth 30·1.01/0.99. `uniform` gives every node the value at the reference.
    texts = {
        "nodes": "node,area,reference; A,GT,yes; B,SV,no",
        "requests": f"{REQUESTS},max_loss_pct,loss_discount_usd; R,X,A,B,49.75,9000,4,59.7",
    }
    marginal = 49.75 * 30 * (1.01 / 0.99 - 1) - 0.5 * 30
    assert won(auction(**texts), "payment_usd") == {"R": round(marginal, 2)}
    uniform = auction({"loss_price": "uniform"}, **texts)
    assert won(uniform, "payment_usd") == {"R": -15}
    assert "negative_income" in codes(uniform)
    case = tables(**LINE | {"requests": texts["requests"]})
    assert "reference" in refusal("auction", case, set={"auction.loss_price": "uniform"})


def test_new_loss_offers_cover_only_the_losses_beyond_the_existing_rights():
    # The existing right alone makes 50 MW and loses 0.5. At the limit the line loses 2.
    requests = f"{REQUESTS},max_loss_pct; R,X,A,B,150,1500,5"
    result = auction(
        requests=requests, rights=f"{RIGHTS},loss_mw; E,H,A,B,49.75,2016-07,2016-07,0.5"
    )
    assert result["awards"].select("mw", "loss_mw").row(0) == near((49.25, 1.5))
    assert "loss_mismatch" not in codes(result)
    short = auction(requests=requests, rights=f"{RIGHTS}; E,H,A,B,50,2016-07,2016-07")
    assert "loss_mismatch" in codes(short)


def test_netting_that_sells_more_than_gross_gets_a_notice():
    rights = f"{RIGHTS}; E1,H,A,B,60,2016-07,2016-07; E2,H,B,A,40,2016-07,2016-07"
    assert "netting_sells_more" in codes(auction(rights=rights))
    assert "netting_sells_more" not in codes(auction({"existing_rights": "gross"}, rights=rights))


def test_a_seller_must_hold_the_right_and_what_it_keeps_stands():
    rights = f"{RIGHTS}; HIGH,H,A,B,100,2016-07,2016-07"
    requests = f"{REQUESTS},sells; HIGH,X,A,B,30,600,; OWN,H,A,B,50,250,HIGH; NOT,Y,A,B,5,0,HIGH"
    result = auction({"allow_sales": True}, rights=rights, requests=requests)
    assert by(result["admission"], "request", "reason")["NOT"] == "not_allowed"
    assert won(result, "payment_usd") == {"HIGH": 150, "OWN": -150}
    assert by(result["rights"], "right", "mw") == {"HIGH": 70, "2016-06-07-HIGH": 30}


def test_a_blank_cell_fails_a_check_and_an_absent_column_skips_it():
    result = auction(requests=f"{REQUESTS},guarantee_usd; R,X,A,B,10,100,")
    assert result["admission"]["reason"].to_list() == ["guarantee"]
    skipped = result["notices"].filter(code="check_skipped")["subject"]
    assert "requests.received" in skipped
    assert "requests.guarantee_usd" not in skipped


def test_a_node_that_is_not_tradable_is_a_reason():
    result = auction(nodes="node,area,tradable; A,GT,yes; B,SV,no")
    assert set(result["admission"]["reason"]) == {"node_not_tradable"}


def test_the_calendar_of_december_2015_and_of_a_rerun():
    # 1 December 2015 was a Tuesday, so its seventh business day was the 9th.
    def calendar(rerun):
        head = f"date,first_month,term,rerun; 2015-12-07,2016-01,monthly,{rerun}"
        return by(auction(auction=head)["calendar"], "step", "date")

    assert calendar("no")["call"] == date(2015, 11, 16)
    assert [calendar(rerun)["final_award"].day for rerun in ("no", "yes")] == [9, 10]


def test_an_annual_auction_in_march_gets_a_notice():
    result = auction(auction="date,first_month,term; 2016-03-07,2016-04,annual")
    assert "unusual_month" in codes(result)
    assert len(result["awards"]) == 24


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (
            {"requests": f"{REQUESTS}; R,X,A,b,1,1"},
            "row 2, column withdrawal_node: 'b' is not in nodes. Did you mean 'B'?",
        ),
        ({"requests": f"{REQUESTS}; R,X,A,B,-1,1"}, "row 2, column mw"),
        ({"requests": f"{REQUESTS}; R,X,A,A,1,1"}, "two different nodes"),
        ({"projected_prices": "month,node,price; 2016-07,A,50"}, "'B' has no price for 2016-07"),
        ({"transfer_limits": "from_area,to_area,transfer_mw; GT,SB,5"}, "no node is in 'SB'"),
    ],
)
def test_bad_input_is_named(texts, words):
    assert words in refusal("auction", tables(**LINE | texts))


@pytest.mark.parametrize("references", ["yes,no", "no,yes"])
def test_a_right_that_a_contingency_strands_does_not_flow_to_the_reference(references):
    result = auction(
        {"use_contingencies": True},
        nodes="node,area,reference; A,GT,{}; B,SV,{}; C,SV,no".format(*references.split(",")),
        branches="branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,40; M,B,C,0.1,",
        contingencies="contingency,branch; LOSE_M,M",
        rights=f"{RIGHTS}; E,H,B,C,20,2016-07,2016-07",
        requests=f"{REQUESTS}; R,X,B,A,100,500",
    )
    assert result["awards"].select("mw", "payment_usd").row(0) == (40, 200)


@pytest.mark.parametrize(("limit", "loss_pct", "held_mw"), [(0, 5, 0), (50, 0, 20)])
def test_where_no_loss_can_be_supplied_nothing_is_awarded(limit, loss_pct, held_mw):
    result = auction(
        {"rejected_requests": "counted"},  # So that an offer of 0% switches losses on.
        nodes="node,area; A,GT; B,SV; C,SV",
        branches=f"{LINE['branches']}; M,B,C,0.1,0.02,{limit}",
        rights=f"{RIGHTS}; E,H,B,C,{held_mw},2016-07,2016-07",
        requests=f"{REQUESTS},max_loss_pct; R,X,A,B,50,500,0; S,Y,B,C,50,500,{loss_pct}",
    )
    assert won(result) == won(result, "payment_usd") == {"R": 0, "S": 0}
