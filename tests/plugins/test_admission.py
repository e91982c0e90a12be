"""CRIE-46-2015's admission and call, against hand arithmetic."""

from datetime import date

import pytest
from written import by, codes, proposal, refusal, tables

import merrules

REQUESTS = "request,agent,injection_node,withdrawal_node,mw,bid_usd"
RIGHTS = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month"
LINE = {
    "nodes": "node,area,tradable; A,GT,yes; B,SV,yes; C,SV,yes; D,SV,no",
    "branches": "branch,from_node,to_node,x_pu,r_pu,limit_mw; L,A,B,0.1,0.02,100",
    "auction": "date,first_month,term; 2016-06-07,2016-07,monthly",
}
PRICES = "month,node,price; 2016-07,A,50; 2016-07,B,50"
SALES = {"auction.allow_sales": True}


def auction(options=None, **texts):
    return merrules.run("auction", tables(**LINE | texts), **options or {})


def reasons(result):
    return by(result["admission"], "request", "reason")


@pytest.mark.parametrize(("mw", "reason"), [(20, None), (30, "not_allowed"), (70, "not_allowed")])
def test_sales_that_pass_every_other_check_count_together(mw, reason):
    result = auction(
        {"set": SALES},
        rights=f"{RIGHTS}; E,H,A,B,60,2016-07,2016-07",
        requests=f"{REQUESTS},sells,received; ONE,H,A,B,40,0,E,2016-06-01; "
        f"TWO,H,A,B,{mw},0,E,2016-06-01; LATE,H,A,B,60,0,E,2016-06-03",
    )
    assert reasons(result) == {"ONE": reason, "TWO": reason, "LATE": "late"}


def test_an_amendment_that_drops_not_allowed_drops_all_of_it(tmp_path):
    file = proposal(tmp_path, "hooks: {auction.admission: {drop: [not_allowed]}}", "CRIE-46-2015")
    result = auction(
        {"with_": file},
        rights=f"{RIGHTS}; E,H,A,B,60,2016-07,2016-07",
        requests=f"{REQUESTS},sells; ONE,H,A,B,40,0,E; TWO,H,A,B,40,0,E",
    )
    assert reasons(result) == {"ONE": None, "TWO": None}


def test_only_a_request_that_could_be_accepted_needs_its_projected_prices():
    requests = f"{REQUESTS},received; R,X,A,B,10,0,2016-06-01; S,Y,A,C,10,0,2016-06-0"
    result = auction(requests=requests + "3", projected_prices=PRICES)
    assert reasons(result) == {"R": None, "S": "late"}
    case = tables(**LINE, requests=requests + "1", projected_prices=PRICES)
    assert "'C' has no price" in refusal("auction", case)


def test_a_rejected_request_takes_no_id_and_brings_no_loss_test():
    result = auction(
        auction="date,first_month,term,ac_check; 2016-06-07,2016-07,monthly,apply",
        rights=f"{RIGHTS}; R,H,A,B,10,2016-07,2016-07",
        requests=f"{REQUESTS},max_loss_pct; R,X,A,B,50,500,; 2016-06-07-R,Y,A,D,10,100,5",
    )
    assert result["awards"]["mw", "right"].rows() == [(50, "2016-06-07-R")]
    assert result["ac_checks"]["status"].to_list() == ["passed"]


def test_a_trimmed_request_is_checked_as_trimmed_and_its_right_keeps_the_certificates(tmp_path):
    result = auction(
        {"set": {"auction.over_certificate": "trim"}, "out": tmp_path / "out"},
        requests=f"{REQUESTS},guarantee_usd,certified_injection_mw,certified_withdrawal_mw; "
        "R,X,A,B,100,2000,200,80,50; BLANK,Y,A,B,100,2000,400,80,",
    )
    assert reasons(result) == {"R": None, "BLANK": "not_certified"}
    certified = result["rights"]["mw", "certified_injection_mw", "certified_withdrawal_mw"]
    assert certified.rows() == [(50, 80, 50)]
    assert "taken as 50 MW for 1,000.00 USD" in merrules.explain(tmp_path / "out", "R")


def test_3_3_11_is_cited_only_where_a_default_raised_the_guarantee(tmp_path):
    result = auction(
        {"out": tmp_path / "out"},
        requests=f"{REQUESTS},guarantee_usd; SHORT,X,A,B,10,1000,200; FULL,X,A,B,10,1000,1000; "
        "CLEAN,Y,A,B,10,1000,100",
        defaults="auction_date,term,request,agent,date; 2016-01-07,monthly,OLD,X,; "
        "2016-05-06,monthly,OLD,Y,2016-06-07",
    )
    assert by(result["admission"], "request", "clause") == {
        "SHORT": "CRIE-46-2015 3.2.7(d); CRIE-46-2015 3.3.11",
        "FULL": "CRIE-46-2015 3.3.11",
        "CLEAN": "CRIE-46-2015 3.2.7(d)",
    }
    told = {name: "3.3.11" in merrules.explain(tmp_path / "out", name) for name in reasons(result)}
    assert told == {"SHORT": True, "FULL": True, "CLEAN": False}


@pytest.mark.parametrize("requests", [{}, {"requests": REQUESTS}])
def test_with_no_requests_a_run_gives_what_the_call_publishes(tmp_path, requests):
    result = auction(
        {"out": tmp_path / "out"},
        projected_prices=f"{PRICES}; 2016-08,A,70",
        transfer_limits="from_area,to_area,transfer_mw; GT,SV,90",
        **requests,
    )
    assert result["tradable_nodes"]["node"].to_list() == ["A", "B", "C"]
    assert result["projected_prices"].rows() == [("2016-07", "A", 50), ("2016-07", "B", 50)]
    assert result["capacities"].rows() == [("GT", "SV", 90)]
    assert ("no_requests" in codes(result)) == (not requests)
    assert merrules.verify(tmp_path / "out")["passed"].all()


def test_the_list_the_performance_guarantee_and_the_paper_invoices_have_their_days():
    """Business days 5, 14 and 17 of December 2016."""
    result = auction(auction="date,first_month,term; 2016-12-07,2017-01,annual")
    days = by(result["calendar"], "step", "date")
    steps = "accepted_list", "performance_guarantee", "paper_invoices"
    assert [days[step] for step in steps] == [date(2016, 12, day) for day in (7, 20, 23)]
    assert "performance_guarantee" not in auction()["calendar"]["step"]
