"""A long case from a sample of its days."""

import json
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats
from written import by, codes, proposal, tables

import merrules
from merrules.studies.sampling.draw import draw, stratified
from merrules.studies.sampling.margins import half_widths

DEARER = "offers.price[offer=LOCAL]*=1.1"
OWNERS = "(transmission owners)"


def case(prices, **others):
    """LOAD takes 150 MW at LOCAL's price, 100 of them over the border, for one hour a day."""
    offers = "date,period,offer,agent,node,side,mw,price" + "".join(
        f";{day},0,GEN,GEN,G,injection,200,40; {day},0,LOCAL,LOCAL,S,injection,200,{price};"
        f"{day},0,LOAD,LOAD,S,withdrawal,150,150"
        for day, price in prices.items()
    )
    return tables(
        nodes="node,area; G,GT; S,SV",
        branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
        transfer_limits="from_area,to_area,transfer_mw; GT,SV,100",
        offers=offers,
        **others,
    )


def from_day(first, prices):
    return {date.fromisoformat(first) + timedelta(k): price for k, price in enumerate(prices)}


def trial(given, procedure="predispatch", **options):
    return merrules.trial(procedure, given, workers=1, **{"edit": DEARER} | options)


def days_drawn(result):
    return result["impacts_by_day"]["date"].unique().sort().to_list()


def verifies(folder):
    return merrules.verify(folder, workers=1)["passed"].all()


JUNE = from_day("2025-06-02", [50, 60, 90, 120, 70, 55, 100])
# The rules change on 15 April 2025, so these are three strata, each of like days.
THREE_STRATA = from_day("2025-04-12", [90] * 3 + [70] * 4) | from_day("2025-05-01", [60] * 5)


def test_the_estimate_and_its_margin_are_the_textbook_s():
    result = trial(case(JUNE), sample=3, seed=4)
    changes = [-15 * JUNE[day] for day in days_drawn(result)]
    error = 7 * np.sqrt((1 - 3 / 7) * np.var(changes, ddof=1) / 3)
    load = result["impacts"].filter(party="LOAD").row(0, named=True)
    assert load["change_usd"] == pytest.approx(7 * np.mean(changes), abs=0.01)
    # Student's t for two degrees of freedom is 4.3027.
    assert load["margin_usd"] == pytest.approx(4.3027 * error, rel=1e-4)
    assert by(result["area_impacts"], "area", "margin_usd")["SV"] == load["margin_usd"]
    assert "3 of the case's 7 days" in result["notices"].filter(code="estimate")["message"][0]


def test_strata_follow_the_months_and_the_rules_and_the_folder_verifies(tmp_path):
    result = trial(case(THREE_STRATA), sample=7, seed=1, out=tmp_path / "out")
    assert by(result["impacts"], "party", "change_usd")["LOAD"] == -150 * (27 + 28 + 30)
    assert by(result["impact_attribution"], "party", "change_usd")[OWNERS] == 8500
    assert result["impacts"]["margin_usd"].max() == 0
    record = json.loads((tmp_path / "out/run.json").read_text("utf-8"))
    sizes = [(each["size"], len(each["drawn"])) for each in record["sample"]["strata"]]
    assert sizes == [(3, 2), (4, 2), (5, 3)]
    assert result["baseline/prices"]["date"].n_unique() == 7
    assert verifies(tmp_path / "out/trial")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "This is an estimate from 7" in page
    assert "12 hours" in page
    assert "This is an estimate" in merrules.explain(tmp_path / "out", "LOAD")

    record["sample"]["of"] = 13
    (tmp_path / "out/run.json").write_text(json.dumps(record), "utf-8")
    failed = merrules.verify(tmp_path / "out", workers=1).filter(passed=False)
    assert failed["message"].to_list() == ["Its sample is not as in the replay."]


def test_a_proposal_that_starts_within_a_month_splits_it(tmp_path):
    body = "valid_from: 2025-06-05\nhooks:\n  predispatch.pricing: {formula: 'MIN(previous; 80)'}"
    capped = [proposal(tmp_path, body, "RMER-BASE")]
    with pytest.raises(merrules.InputError, match="at least 4"):
        trial(case(JUNE), edit=(), with_=capped, sample=3)


def test_a_sample_of_every_day_is_the_exact_answer():
    exact, whole = trial(case(JUNE)), trial(case(JUNE), sample=30)
    assert_frame_equal(whole["impacts"], exact["impacts"].with_columns(margin_usd=0.0))
    assert "estimate" not in codes(whole)


def test_days_that_are_not_drawn_are_not_checked():
    drawn = days_drawn(trial(case(JUNE), sample=2))
    spoilt = {day: price if day in drawn else "much" for day, price in JUNE.items()}
    assert days_drawn(trial(case(spoilt), sample=2)) == drawn
    for wrong in (spoilt | {drawn[0]: "much"}, JUNE | {"soon": 50}):
        with pytest.raises(merrules.InputError, match="is not a"):
            trial(case(wrong), sample=2)


def test_an_edit_of_a_day_not_drawn_is_noticed_and_a_slip_is_still_refused():
    missed = min(JUNE.keys() - days_drawn(trial(case(JUNE), sample=2)))
    result = trial(case(JUNE), edit=f"offers.price[date={missed}]*=2", sample=2)
    assert "edit_not_drawn" in codes(result)
    with pytest.raises(merrules.InputError, match="matches no row"):
        trial(case(JUNE), edit="offers.price[offer=LOCL]*=2", sample=2)


def test_further_data_is_read_on_the_same_days_and_must_have_them_all():
    other = case({day: price * 1.1 for day, price in JUNE.items()})["offers"]
    by_data = trial(case(JUNE), edit=(), data={"offers": other}, sample=3)["impacts"]
    assert_frame_equal(
        by_data["change_usd",], trial(case(JUNE), sample=3)["impacts"]["change_usd",]
    )
    with pytest.raises(merrules.InputError, match="same days"):
        trial(case(JUNE), edit=(), data={"offers": other.head(-3)}, sample=3)


def test_a_sweep_gives_what_a_trial_would_at_each_point(tmp_path):
    vary, out = {"offers.price[offer=LOCAL]*": [1.1, 1.2]}, tmp_path / "out"
    swept = merrules.sweep("predispatch", case(JUNE), vary=vary, sample=3, workers=1, out=out)
    columns = "area", "change_usd", "margin_usd"
    first = swept["sweep_impacts"].filter(pl.col("area") != "(total)", point=1)[columns]
    assert_frame_equal(first, trial(case(JUNE), sample=3)["area_impacts"][columns])
    assert verifies(out)


def test_an_assessment_weighs_its_scenarios_day_by_day_and_may_be_unsure(tmp_path):
    plan = {
        "format": 1,
        "title": "Fuel",
        "sample": 3,
        "options": {"dearer": {"edit": DEARER}, "flat": {"edit": "offers.price[offer=LOCAL]=60"}},
        "scenarios": {"normal": {"weight": 3}, "small": {"edit": "offers.mw[offer=LOAD]=110"}},
        "doubts": [],
    }
    out = tmp_path / "out"
    result = merrules.assess("predispatch", case(JUNE), plan=plan, seed=4, workers=1, out=out)
    alone = trial(case(JUNE), sample=3, seed=4)["area_impacts"].filter(area="SV")
    rows = result["verdicts"].filter(area="SV")
    # LOAD takes (3 · 150 + 110) / 4 = 140 MW on average, where the trial has 150.
    dearer = rows.filter(option="dearer")["expected_usd", "margin_usd"].row(0)
    expected = np.array(alone["change_usd", "margin_usd"].row(0)) * 140 / 150
    assert dearer == pytest.approx(expected, abs=0.02)
    assert by(rows, "option", "verdict") == {"dearer": "loses", "flat": "unsure"}
    assert "estimate" in codes(result)
    assert verifies(out)


def market(prices):
    return case(
        prices,
        auction="date,first_month,term; 2025-03-05,2025-04,monthly",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd;"
        "R1,BUY,G,S,90,19440; R2,SPEC,G,S,40,2880",
    )


def test_in_a_market_the_days_add_up_and_the_owner_s_margin_follows_its_own():
    prices = from_day("2025-04-16", [50, 60, 90, 120, 70])
    result = trial(
        market(prices), "market", edit=(), set={"capacity.transfer_share": 0.8}, sample=3
    )
    # The owner keeps the CVT of the 20 MW that are no longer sold, and gets 14 more of IVDT.
    changes = [20 * (prices[day] - 40) + 14 for day in days_drawn(result)]
    assert result["impacts_by_day"].filter(party="T")["change_usd"].to_list() == changes
    owner = result["impacts"].filter(party="T").row(0, named=True)
    assert owner["change_usd"] == pytest.approx(5 * np.mean(changes), abs=0.01)
    error = 5 * np.sqrt((1 - 3 / 5) * np.var(changes, ddof=1) / 3)
    assert owner["margin_usd"] == pytest.approx(4.3027 * error, rel=1e-4)


LEVIES = """
levies:
  fee: {description: A fee, from: {table: obligations, party: agent, usd: 2 * withdrawal_mw}, to: F}
  capped:
    description: A fee of at most 700 USD a month
    from:
      {table: obligations, party: agent, usd: 700 * withdrawal_mw / MAX(700; TOTAL(withdrawal_mw))}
    to: C
  hourly:
    description: Each hour's buyers pay 10 USD to its sellers
    from:
      table: obligations
      party: agent
      usd: 10 * withdrawal_mw / TOTAL(withdrawal_mw; date; period)
    to: {table: obligations, party: agent, share: injection_mw}
    per: period
  income:
    description: The IVDT goes to the buyers
    from: {table: owner_income, party: owner, usd: ivdt_usd}
    to: {table: obligations, party: agent, share: withdrawal_mw}
  awards: {description: A tax, from: {table: awards, party: agent, usd: 72 * mw}, to: A}
"""


def test_a_month_and_its_levies_are_closed_for_all_the_days_that_its_strata_stand_for(tmp_path):
    given = market(from_day("2025-04-13", [90] * 2 + [70] * 5))
    levied = {"edit": (), "with_": [proposal(tmp_path, LEVIES, "CRIE-46-2015")]}
    found = trial(given, "market", sample=4, out=tmp_path / "out", **levied)
    # There are 7 hours of 150 MW, and 7/720 of the auction's 100 MW, which sold at 72 USD/MW.
    received = found["trial/levies"].filter(pl.col("usd") > 0).group_by("levy").agg(pl.sum("usd"))
    expected = {"fee": 2100, "capped": 700, "hourly": 70, "income": 70, "awards": 70}
    assert by(received, "levy", "usd") == pytest.approx(expected)
    assert (
        by(found["impact_attribution"].filter(party="C"), "change", "change_usd")["levies/capped"]
        == 700
    )
    # The border earns 100 · 50 in two hours and 100 · 30 in five, all of it paid as rent.
    assert found["trial/congestion/funding"].row(0) == ("2025-04", 25_000, 25_000, 0, 70)
    assert found["trial/surplus"]["cash_usd"].sum() == pytest.approx(0, abs=1e-6)
    assert found["impacts"]["margin_usd"].max() == 0


def test_a_levy_has_the_margin_of_its_days(tmp_path):
    payers = "{table: prices, party: node, usd: price}"
    body = f"levies:\n  fee: {{description: A fee, from: {payers}, to: F}}"
    result = trial(case(JUNE), edit=(), with_=[proposal(tmp_path, body, "RMER-BASE")], sample=3)
    fees = [40 + JUNE[day] for day in days_drawn(result)]
    error = 7 * np.sqrt((1 - 3 / 7) * np.var(fees, ddof=1) / 3)
    found = result["impacts"].filter(party="F")["change_usd", "margin_usd"].row(0)
    assert found == pytest.approx((7 * np.mean(fees), 4.3027 * error), rel=1e-4)


def test_an_auction_is_held_whole_and_says_so():
    given = {name: rows for name, rows in market(JUNE).items() if name != "offers"}
    result = trial(given, "auction", edit=(), set={"capacity.transfer_share": 0.8}, sample=2)
    assert "sample_exact" in codes(result)
    assert result["impacts"]["margin_usd"].max() == 0


@pytest.mark.parametrize(
    ("options", "said"),
    [({"sample": 0}, "at least 2"), ({"sample": 2.5}, "whole number"), ({"seed": 3}, "--sample")],
)
def test_a_wrong_sample_is_refused(options, said):
    with pytest.raises(merrules.InputError, match=said):
        trial(case(JUNE), **options)


YEAR = stratified([date(2025, 1, 1) + timedelta(k) for k in range(365)], [])


@pytest.mark.parametrize("seed", range(20))
def test_a_draw_has_its_size_and_its_weights_add_up_to_the_case(seed):
    random = np.random.default_rng(seed)
    strata = [days[: random.integers(1, 32)] for days in YEAR]
    size, whole = random.integers(24, 150), sum(map(len, strata))
    found = draw(strata, size, seed)
    assert len(found.weights) == min(size, whole)
    assert sum(found.weights.values()) == pytest.approx(whole)
    assert all(len(each.drawn) >= min(2, each.size) for each in found.strata)
    assert found.weights.keys() <= draw(strata, size + 5, seed).weights.keys()


def test_with_like_variances_the_degrees_of_freedom_are_the_days_less_the_strata():
    found = draw([days[:20] for days in YEAR[:3]], 9, seed=0)
    # Each stratum has s² = 1, so the variance is 3 · 20 · 17 / 3.
    widths = half_widths(found, np.array([[1.0, 2, 3, 11, 12, 13, 5, 6, 7]]).T)
    assert widths == pytest.approx([stats.t.ppf(0.975, 6) * np.sqrt(340)])


def test_the_interval_holds_the_total_of_normal_days_about_95_times_in_100():
    usd = np.random.default_rng(0).normal(100, 30, (365, 10))
    held = []
    for found in (draw(YEAR, 36, seed) for seed in range(200)):
        seen = usd[[day.timetuple().tm_yday - 1 for day in found.weights]]
        estimate = np.array([*found.weights.values()]) @ seen
        held.append(np.abs(estimate - usd.sum(axis=0)) <= half_widths(found, seen))
    assert 0.93 < np.mean(held) < 0.98
