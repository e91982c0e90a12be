"""Funding, returns and the three concerns, on a line between prices of 40 and 90."""

import invented
import polars as pl
import pytest
from written import by, codes, proposal, tables

import merrules
from merrules.bundles import registry
from merrules.studies import concerns

CAP = 'hooks: {predispatch.pricing: {formula: "MIN(previous, %s)", clause: "1"}}'
RATION = """hooks:
  predispatch.reductions:
    add: {rule: ration, formula: "declared_mw / 2", before: transmission, clause: "1"}
"""
REFUNDING = """from merrules.api import Refund, rule
@rule("predispatch.refunds")
def rationed(schedule):
    cut = sum(c.declared_mw[0] for c in schedule.cuts if c.cause == "ration")
    return [Refund("CF1", "R1", "BUY", cut, cut)]
"""


def case(second_day_mw=60):
    """Rights of 90 and 10 MW, at 0.10 USD/MWh, over one hour of each of two days."""
    offers = "GEN,GEN,G,injection,200,40,", "LOCAL,LOCAL,S,injection,200,90,"
    offers += "LOAD,LOAD,S,withdrawal,150,150,", "FLEX,SELL,G,injection,50,20,CF1"
    hours = "2025-06-02,0", "2025-06-03,0"
    return tables(
        nodes="node,area; G,GT; S,SV",
        branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
        transfer_limits="from_area,to_area,transfer_mw,date;"
        f"GT,SV,100,; GT,SV,{second_day_mw},2025-06-03",
        rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month,payment_usd;"
        "R1,BUY,G,S,90,2025-06,2025-06,6480; R2,SPEC,G,S,10,2025-06,2025-06,",
        offers="date,period,offer,agent,node,side,mw,price,contract;"
        + ";".join(f"{hour},{offer}" for hour in hours for offer in offers),
        contracts="date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw,right;" + ";".join(f"{hour},CF1,CF,SELL,BUY,G,S,50,R1" for hour in hours),
    )


def figure(result, name):
    return by(result["summary"], "figure", "value")[name]


def test_rents_beyond_the_cvt_are_told_once_for_the_month():
    result = merrules.run("market", case(), workers=1)
    assert result["congestion/funding"].rows() == [("2025-06", 160 * 50, 200 * 50, -2000, 0)]
    assert result["notices"].filter(code="rents_unfunded")["subject"].to_list() == ["2025-06"]
    assert figure(result, "unfunded_usd") == 2000
    assert result["congestion/right_returns"].rows() == [
        ("2025-06", "R1", "BUY", 18, 9000, 8982, 180, 100),
        ("2025-06", "R2", "SPEC", None, 1000, None, 20, 0),
    ]


def test_rents_that_pass_the_cvt_only_by_their_rounding_are_funded():
    # Three rights of 1 MW each earn 0.005 USD, which is rounded up, and the line collects 0.015.
    given = tables(
        nodes="node,area; G,GT; S,SV",
        branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
        prices="date,period,node,price; 2025-06-02,0,G,40; 2025-06-02,0,S,40.005",
        flows="date,period,branch,flow_mw; 2025-06-02,0,L,3",
        rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
        + ";".join(f"R{k},A,G,S,1,2025-06,2025-06" for k in range(3)),
    )
    result = merrules.run("congestion", given)
    assert result["funding"].select("cvt_usd", "rent_usd").row(0) == (0.02, 0.03)
    assert "rents_unfunded" not in codes(result)
    assert result["right_returns"]["used_mwh"].to_list() == [None] * 3


def test_congestion_takes_the_use_of_rights_from_a_predispatch(tmp_path):
    dispatched = merrules.run("predispatch", case(), out=tmp_path / "out", workers=1)
    alone = merrules.run("congestion", [case(), dispatched.folder])
    whole = merrules.run("market", case(), workers=1)
    assert alone["right_returns"].equals(whole["congestion/right_returns"])
    assert alone["funding"].equals(whole["congestion/funding"])


def test_a_loss_is_told_once_with_the_total_of_all_days(tmp_path):
    capped = proposal(tmp_path, CAP % 80, "RMER-BASE")
    result = merrules.run("market", case(), with_=capped, workers=1)
    # LOCAL sells 100 MW and then 140, at 10 below its price.
    (told,) = result["notices"].filter(code="dispatched_at_a_loss")["message"]
    assert "2,400.00 USD" in told


@pytest.mark.parametrize("seed", range(4))
def test_marginal_prices_leave_no_offer_at_a_loss(seed):
    result = merrules.run("predispatch", invented.day(seed), workers=1)
    assert (figure(result, "at_a_loss_usd"), figure(result, "not_refunded_mwh")) == (0, 0)


def test_a_new_cause_is_told_unless_something_refunds_it(tmp_path):
    def unrefunded(bundle, **options):
        result = merrules.run("predispatch", case(), with_=bundle, workers=1, **options)
        assert ("cut_not_refunded" in codes(result)) == (figure(result, "not_refunded_mwh") > 0)
        return figure(result, "not_refunded_mwh")

    ration = proposal(tmp_path, RATION, "CRIE-08-2025")
    assert unrefunded(ration) == 2 * 25
    assert unrefunded(ration, set={"refund.causes": "ration"}) == 0
    body = RATION + "  predispatch.refunds: {add: rationed}\n"
    assert unrefunded(proposal(tmp_path, body, "CRIE-08-2025", "PAID", REFUNDING)) == 0


@pytest.mark.parametrize(
    ("baseline", "trial", "words"),
    [
        (0, 5, "by 5.00 USD. It gets worse: the baseline has none"),
        (3, 5, "by 5.00 USD. It gets worse: the baseline has 3.00 USD"),
        (7, 5, "by 5.00 USD. It gets better: the baseline has 7.00 USD"),
        (7, 0, "by 7.00 USD. That is in the baseline. It gets better"),
        (5, 5, "neither better nor worse"),
    ],
)
def test_a_trial_says_whether_a_concern_gets_better_or_worse(baseline, trial, words):
    rows = {
        "figure": ["unfunded_usd", "at_a_loss_usd"],
        "baseline": [baseline, 0],
        "trial": [trial, 0],
    }
    (notice,) = concerns.said(registry.built_in("market"), pl.DataFrame(rows))
    assert notice.code == "rents_unfunded"
    assert words in notice.message.en
