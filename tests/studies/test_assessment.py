"""Assessments. The figures are worked by hand, or are those of the separate trials."""

import json
from pathlib import Path

import invented
import numpy as np
import polars as pl
import pytest
import tolls
from polars.testing import assert_frame_equal

import merrules
from merrules.studies.assessments.verdicts import Reading, verdicts

EIGHTY = {"set": {"capacity.transfer_share": 0.8}}
# 200 MW go from GT to SV. R0 asks for 60 MW at 30 USD/MW, and has only 30 certified.
BORDER = {
    "nodes": pl.DataFrame({"node": ["G", "S"], "area": ["GT", "SV"]}),
    "branches": pl.DataFrame({"branch": "L", "from_node": "G", "to_node": "S", "x_pu": 0.1}),
    "transfer_limits": pl.DataFrame({"from_area": "GT", "to_area": "SV", "transfer_mw": 200}),
    "auction": pl.DataFrame({"date": "2025-05-07", "first_month": "2025-06", "term": "monthly"}),
    "requests": pl.DataFrame(
        {
            "request": ["R0", "R1", "R2"],
            "agent": ["A0", "A1", "A2"],
            "injection_node": "G",
            "withdrawal_node": "S",
            "mw": [60, 150, 100],
            "bid_usd": [1800, 3000, 1000],
            "certified_injection_mw": [30, 150, 100],
            "certified_withdrawal_mw": [30, 150, 100],
        }
    ),
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def plan(options, **more):
    return {"format": 1, "title": "Which?", "options": options, "doubts": [], **more}


def of_tolls(options, days=1, out=None, workers=1, progress=None, **more):
    given = {key: value for key, value in plan(options, **more).items() if value is not None}
    case = tolls.case(days)
    how = {"out": out, "workers": workers, "progress": progress}
    return merrules.assess("tolls", case, plan=given, bundles="own", **how)


def give_range(name, low, high):
    file, start = Path("own/tolls/bundle.yaml"), f"{name}: {{"
    text = file.read_text("utf-8").replace(start, f"{start}plausible: [{low}, {high}], ")
    file.write_text(text, "utf-8")


def change(result, party="ANA"):
    return result["outcomes"].filter(party=party).select("option", "scenario", "change_usd").rows()


def test_a_doubt_can_overturn_a_verdict():
    # Without R0, 200 and 160 MW both clear at 10. With its 30 MW, 160 MW clear at 20.
    doubted = plan({"eighty": EIGHTY}, doubts=["auction.over_certificate"])
    result = merrules.assess("auction", BORDER, plan=doubted)
    assert result["verdicts"].drop("option").rows() == [
        ("(region)", -400, -400, 1200, "depends", "auction.over_certificate"),
        ("SV", 0, -1800, 0, "loses", None),
        ("(total)", -400, -600, -400, "loses", None),
    ]
    ends = result["range_ends"].filter(area="SV").select("end", "cause", "tried").rows()
    assert ends == [("least", "doubt", "trim"), ("most", "scenario", None)]


def verdict(*readings, **weights):
    found = [Reading(cause, name, {"SV": usd}, *more) for cause, name, usd, *more in readings]
    return verdicts(found, {"wet": 1, "dry": 1} | weights)[0].row()[1:6]


def test_the_verdicts_and_what_they_depend_on():
    wet, dry = ("scenario", "wet", 10), ("scenario", "dry", -2)
    assert verdict(wet, ("scenario", "dry", 0)) == (5, 0, 10, "gains", None)
    assert verdict(("scenario", "wet", 0), dry) == (-1, -2, 0, "loses", None)
    assert verdict(("scenario", "wet", 0)) == (0, 0, 0, "unchanged", None)
    assert verdict(wet, dry, wet=3) == (7, -2, 10, "depends", "dry")
    assert verdict(wet, dry, dry=5) == (0, -2, 10, "depends", "wet;dry")
    # A response or a doubt is not named for a sign that its own scenario already has.
    assert verdict(wet, dry, ("response", "dry", -9))[3:] == ("depends", "dry")
    assert verdict(wet, dry, ("response", "wet", -1))[3:] == ("depends", "dry;response")
    doubts = ("doubt", "wet", -1, "p", "1"), ("doubt", "wet", -3, "p", "2")
    assert verdict(wet, *doubts, ("doubt", "wet", 4, "q", "1")) == (10, -3, 10, "depends", "p")


def assert_is_the_trial(result, key, trial):
    def cell(table):
        return result[table].filter(**key).drop(*key)

    assert_frame_equal(cell("option_impacts"), trial["impacts"])
    assert_frame_equal(cell("outcomes_by_month"), trial["impacts_by_month"])
    assert_frame_equal(cell("option_figures"), trial["figures"])
    responded = trial.get("responded_impacts", trial["impacts"])
    answers = dict(cell("outcomes").select("party", "responded_usd").rows())
    assert answers == dict(responded.select("party", "change_usd").rows())


def scaled(case, table, column, factor):
    return {table: case[table].with_columns((pl.col(column) * factor).round(9))}


@pytest.mark.parametrize("seed", range(3))
def test_each_cell_equals_the_separate_trial(seed):
    random = np.random.default_rng(seed)
    low, high = (round(random.uniform(*ends), 2) for ends in ((0.4, 0.9), (1.1, 1.6)))
    if seed % 2:
        procedure, case, priced = "auction", invented.auction(seed), ("requests", "bid_usd")
        pay_as_bid = Path(merrules.__file__).parent / "demonstration/proposals/pay_as_bid"
        rules = {"set": {"capacity.transfer_share": low}}, {"with": [str(pay_as_bid)]}
    else:
        procedure, case, priced = "predispatch", invented.day(seed), ("offers", "price")
        price_cap = Path(merrules.__file__).parent / "demonstration/proposals/price_cap.yaml"
        rules = {"set": {"predispatch.loss_model": "none"}}, {"with": [str(price_cap)]}
    for name, factor in (("narrow", low), ("wide", high)):
        Path(name).mkdir()
        limits = scaled(case, "transfer_limits", "transfer_mw", factor)["transfer_limits"]
        limits.write_csv(f"{name}/transfer_limits.csv")
    options = {"a": rules[0], "b": rules[1], "c": {"data": "wide"}}
    options["d"] = rules[0] | {"edit": f"{'.'.join(priced)}*={low}"}
    scenarios = {"as_is": {}, "other": {"data": "narrow", "edit": f"{'.'.join(priced)}*={high}"}}
    result = merrules.assess(procedure, case, plan=plan(options, scenarios=scenarios), workers=1)
    assert result["outcomes"]["change_usd"].abs().sum() > 0
    cases = {"as_is": [case], "other": [case, "narrow", scaled(case, *priced, high)]}
    for name, option in options.items():
        given = {"with_" if key == "with" else key: value for key, value in option.items()}
        for scenario, paths in cases.items():
            trial = merrules.trial(procedure, paths, **given)
            assert_is_the_trial(result, {"option": name, "scenario": scenario}, trial)


def test_a_doubt_on_the_whole_market_equals_the_trial_under_that_reading():
    case = merrules.example("market", "case")
    doubted = plan({"eighty": EIGHTY}, doubts=["predispatch.loss_model"])
    doubts = merrules.assess("market", case, plan=doubted, workers=1)["doubts"]
    sides = ({"predispatch.loss_model": "none"} | more for more in ({}, EIGHTY["set"]))
    before, after = (merrules.run("market", case, set=each)["surplus"] for each in sides)
    both = before.join(after, "party").group_by("area")
    changes = both.agg((pl.col("surplus_usd_right") - pl.col("surplus_usd")).sum().round(2))
    found = dict(doubts.select("area", "change_usd").rows())
    assert found.pop("(total)") != 0
    assert found == dict(changes.rows())


def test_a_baseline_is_computed_once_and_a_doubt_only_where_it_is_read():
    for name in ("tolls.fee", "tolls.unread"):
        give_range(name, 1, 9)
    options = {name: {"set": {"tolls.rate": rate}} for name, rate in (("a", 3), ("b", 4))}
    options["idle"] = {"set": {"tolls.unread": 5}}
    result = of_tolls(
        options, days=2, doubts=None, scenarios={"x": {}, "y": {"edit": "trips.km*=2"}}
    )
    # Each day: three sides that differ in each scenario, and the first's at each end of the fee.
    assert len(tolls.computed()) == 2 * (3 + 3 + 2 * 3)
    assert set(result["doubts"]["parameter"]) == {"tolls.fee"}
    untested = result["untested_doubts"].filter(option="idle")
    assert set(untested["parameter"]) == {*tolls.FACTORS, "tolls.rate", "tolls.seconds"}
    assert "tolls.rate" not in result["untested_doubts"].filter(option="a")["parameter"]


def test_a_doubt_whose_run_fails_is_untested_and_its_other_end_is_tried():
    give_range("tolls.rate", 1, 13)
    result = of_tolls({"free": {"set": {"tolls.fee": 0}}}, doubts=["tolls.rate", "tolls.unread"])
    assert set(result["doubts"]["tried"]) == {"1"}
    assert result["untested_doubts"].select("parameter", "message").rows() == [
        ("tolls.rate", "With 13 it fails. A rate of 13 needs another factor."),
        ("tolls.unread", "No rule reads it in this case."),
    ]


def test_a_scenario_sets_both_sides_and_gives_way_to_the_option():
    # ANA pays (10·rate + fee)/2, with a rate of 2 and a fee of 5.
    tolls.proposal("parameters:\n  tolls.rate: {value: 4, clause: Art. 1}\n")
    options = {
        "set": {"set": {"tolls.rate": 4}},
        "with": {"with": "proposal.yaml"},
        "longer": {"edit": "trips.km+=2"},
    }
    result = of_tolls(options, scenarios={"dear": {"set": {"tolls.rate": 3}}})
    assert [usd for *_, usd in change(result)] == [-5, -5, -3]


def test_an_option_that_fails_in_one_scenario_is_reported_and_the_rest_go_on():
    options = {"unlucky": {"set": {"tolls.rate": 13}}, "free": {"set": {"tolls.fee": 0}}}
    result = of_tolls(options, scenarios={"x": {}, "y": {"set": {"tolls.factor_a": 2}}}, out="out")
    assert change(result) == [("unlucky", "y", -110), ("free", "x", 2.5), ("free", "y", 2.5)]
    assert result["failures"].select("option", "scenario").rows() == [("unlucky", "x")]
    assert "option_failed" in result["notices"]["code"]
    assert merrules.verify("out", bundles="own")["passed"].all()


def test_if_no_option_can_be_run_nothing_is_left():
    with pytest.raises(merrules.InputError, match=r"No option could be run\.\nA rate of 13"):
        of_tolls({"unlucky": {"set": {"tolls.rate": 13}}}, days=2, out="out")
    assert not list(Path().glob("*out*"))


def test_it_resumes_and_two_workers_give_the_same_files():
    give_range("tolls.fee", 1, 9)
    tolls.case(4, [("ANA", 20)], Path("more"))
    tolls.proposal("hooks:\n  tolls.extras: {drop: half_price}")
    options = {"whole": {"with": "proposal.yaml"}, "more": {"data": "more"}}
    more = {"days": 4, "doubts": None, "scenarios": {"x": {}, "y": {"edit": "trips.km*=2"}}}

    def interrupt(done, count, resumed):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        of_tolls(options, out="one", progress=interrupt, **more)
    assert {day for day, _ in tolls.computed()} == {1, 2}
    of_tolls(options, out="one", **more)
    assert {day for day, _ in tolls.computed()} == {3, 4}
    of_tolls(options, out="two", workers=2, **more)
    assert tolls.contents("one") == tolls.contents("two")


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_it_verifies_from_its_own_copies_and_a_forged_plan_does_not(format):
    Path("plans/wide").mkdir(parents=True)
    BORDER["transfer_limits"].with_columns(transfer_mw=300).write_csv(
        "plans/wide/transfer_limits.csv"
    )
    options = {"eighty": EIGHTY, "wide": {"data": "wide"}}
    given = plan(options, scenarios={"a": {}, "b": {"weight": 3, "edit": "requests.bid_usd*=2"}})
    Path("plans/plan.yaml").write_text(json.dumps(given), "utf-8")
    merrules.assess("auction", BORDER, plan="plans/plan.yaml", out="out", format=format)
    Path("plans").rename("gone")
    assert merrules.verify("out")["passed"].all()
    record = Path("out/run.json")
    record.write_text(record.read_text("utf-8").replace('"weight": 3.0', '"weight": 1'), "utf-8")
    failed = merrules.verify("out").filter(passed=False)
    assert "verdicts" in failed["subject"]


def test_the_sides_are_counted_before_any_is_computed(capsys):
    give_range("tolls.fee", 1, 9)
    of_tolls({"a": {"set": {"tolls.rate": 3}}}, doubts=["tolls.fee"], scenarios={"x": {}, "y": {}})
    # In each scenario a baseline, the option and its response; and two sides at each end.
    assert "at most: 10, of which 4 test doubts" in capsys.readouterr().err
