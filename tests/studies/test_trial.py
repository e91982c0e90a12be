import random
from pathlib import Path

import polars as pl
import pytest
import tolls

import merrules
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text
from merrules.studies.reuse import Runs


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def trial(case=None, **options):
    return merrules.trial("tolls", case or tolls.case(), bundles="own", workers=1, **options)


def shares(result, party="ANA"):
    return dict(result["attribution"].filter(party=party).select("change", "change_usd").rows())


def one_line():
    """250 MW from G to S, of which 80% are offered until the end of 2015."""
    rows = {
        "nodes": "node,area\nG,GT\nS,SV",
        "branches": "branch,from_node,to_node,x_pu\nL,G,S,0.1",
        "transfer_limits": "from_area,to_area,transfer_mw\nGT,SV,250",
        "auction": "date,first_month,term\n2015-12-07,2016-01,monthly",
        "requests": "request,agent,injection_node,withdrawal_node,mw,bid_usd\n"
        "R1,A1,G,S,150,3000\nR2,A2,G,S,100,1000\nR3,A3,G,S,100,500",
    }
    return {name: pl.read_csv(text.encode()) for name, text in rows.items()}


def test_more_capacity_goes_to_the_marginal_bidder_at_the_same_price():
    result = merrules.trial("auction", one_line(), set={"capacity.transfer_share": 0.9})
    assert result["changes"].rows() == [
        ("A1", -1500, -1500, 0, 150, 150, 0),
        ("A2", -500, -750, -250, 50, 75, 25),
        ("A3", 0, 0, 0, 0, 0, 0),
    ]
    assert result["figures"].filter(figure="ivdt_usd").rows() == [("ivdt_usd", 2000, 2250, 250)]
    assert result["attribution"].filter(party="A2").rows() == [
        ("capacity.transfer_share", "A2", -250, 25)
    ]


def test_versus_a_date_lists_what_differs_and_what_the_case_used():
    result = merrules.trial("auction", one_line(), versus="2025-06-01")
    assert result["changes"]["change_usd"].to_list() == [750, 0, 0]
    used = result["differences"].filter("used").select("change", "before", "after", "after_clause")
    assert used.rows() == [("capacity.transfer_share", "0.8", "1.0", "CRIE-46-2015 3.1.2(b)")]
    assert "cut.epsilon_x" in result["differences"].filter(used=False)["change"]


def test_two_changes_share_their_interaction_equally():
    # ANA pays (10·rate·a + 5)/2: 12.5 at first, 17.5 and 22.5 with one change, 32.5 with both.
    result = trial(set={"tolls.rate": 3, "tolls.factor_a": 2})
    assert shares(result) == {"tolls.rate": -7.5, "tolls.factor_a": -12.5}
    assert len(tolls.computed()) == 4


def test_three_changes_get_their_shapley_values():
    # 10·a·b·c with a, b, c from 1 to 2, 3, 5. For a: 10·(1/3 + 3/6 + 5/6 + 15/3) = 66.67.
    # All three end in two thirds of a cent, so the first is rounded the other way.
    result = trial(set=dict(zip(tolls.FACTORS, (2, 3, 5), strict=False)))
    assert list(shares(result).values()) == [-66.66, -96.67, -126.67]


def test_beyond_six_changes_two_orders_are_averaged_and_that_is_said():
    # The kth doubling adds 10·2^k when made in order, and 10·2^(6-k) in the reverse order.
    result = trial(set=dict.fromkeys(tolls.FACTORS, 2))
    assert list(shares(result).values()) == [-325, -170, -100, -80, -100, -170, -325]
    assert len(tolls.computed()) == 14
    assert "attribution_approximate" in result["notices"]["code"]


def test_a_change_that_is_never_read_does_not_count_towards_the_six():
    result = trial(set=dict.fromkeys([*tolls.FACTORS[:6], "tolls.unread"], 2))
    assert shares(result) == dict.fromkeys(tolls.FACTORS[:6], -105)
    assert len(tolls.computed()) == 64


def test_what_a_change_cannot_affect_is_computed_once():
    result = trial(tolls.case(days=3), set={"tolls.unread": 9}, out="out")
    assert [day for day, _ in tolls.computed()] == [1, 2, 3]
    assert result["trial/bills"].equals(result["baseline/bills"])
    assert result["attribution"].is_empty()
    assert result["notices"]["code"].to_list() == ["no_effect"]


def test_a_dated_change_recomputes_only_its_own_days():
    dated = tolls.proposal("parameters:\n  tolls.fee: {values: [{value: 7, from: 2025-01-03}]}")
    result = trial(tolls.case(days=3), with_=dated)
    assert [day for day, _ in tolls.computed()] == [1, 2, 3, 3]
    assert shares(result) == {"tolls.fee": -1}
    assert str(result["differences"]["first_date"][0]) == "2025-01-03"


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        # ANA pays 12.5; 10 without the fee; 25 without half price; 20 without either.
        ("drop: [fee, half_price]", {"tolls.extras/fee": 3.75, "tolls.extras/half_price": -11.25}),
        ("order: [half_price, fee]", {"tolls.extras": -2.5}),
    ],
)
def test_each_rule_of_a_hook_is_a_change_of_its_own(edit, expected):
    result = trial(with_=tolls.proposal(f"hooks:\n  tolls.extras:\n    {edit}"))
    assert shares(result) == expected


def test_a_new_parameter_goes_with_the_rule_that_reads_it():
    Path("tax.py").write_text(
        "from merrules.api import rule\n@rule('tolls.extras')\n"
        "def tax(usd, params):\n    return usd + params['tolls.tax']\n",
        "utf-8",
    )
    body = (
        "python: tax.py\nhooks:\n  tolls.extras: {add: tax}\nparameters:\n"
        "  tolls.tax: {type: number, description: A tax, value: 4, clause: A, basis: stated}"
    )
    result = trial(with_=tolls.proposal(body), set={"tolls.fee": 7})
    assert shares(result) == {"tolls.extras/tax": -4, "tolls.fee": -1}


def test_a_change_read_only_when_another_is_not_made_is_still_credited():
    # Without the rule, ANA pays 10 whatever the fee. With it, 12.5 and then 14.5.
    result = trial(
        with_=tolls.proposal("hooks:\n  tolls.extras: {drop: fee}"), set={"tolls.fee": 9}
    )
    assert shares(result) == {"tolls.extras/fee": 3.5, "tolls.fee": -1}


def test_changes_that_cannot_be_run_apart_are_given_together():
    result = trial(set={"tolls.rate": 13, "tolls.factor_a": 2})
    assert shares(result) == {"(together)": -120}
    assert (
        "needs another factor" in result["notices"].filter(code="attribution_joint")["message"][0]
    )


def test_why_changes_cannot_be_run_apart_is_said_in_spanish_too(monkeypatch):
    def refused(*_):
        raise InputError(Text("tolls.extras needs exactly one rule.", "tolls.extras necesita una."))

    monkeypatch.setattr(Runs, "totals", refused)
    result = trial(set={"tolls.rate": 3, "tolls.fee": 7})
    (spanish,) = result["notices"].filter(code="attribution_joint")["message_es"]
    assert ("tolls.extras" in spanish, "needs exactly" in spanish) == (True, False)


@pytest.mark.parametrize("seed", range(8))
def test_the_parts_add_up_to_the_cent(seed):
    dice = random.Random(seed)
    case = tolls.case(2, [(f"D{k}", round(dice.uniform(0, 50), 4)) for k in range(12)])
    names = dice.sample([*tolls.FACTORS, "tolls.fee"], dice.choice([1, 2, 3, 4, 7, 8]))
    result = trial(case, set={name: dice.uniform(0.5, 1.5) for name in names})
    for party, change in result["changes"].select("party", "change_usd").rows():
        assert sum(round(100 * usd) for usd in shares(result, party).values()) == round(
            100 * change
        )


def test_the_bundle_that_brings_the_procedure_is_in_the_baseline_too():
    result = merrules.trial("tolls", tolls.case(), with_="own/tolls", set={"tolls.fee": 7})
    assert shares(result) == {"tolls.fee": -1}


def test_a_trial_needs_a_change():
    with pytest.raises(merrules.InputError, match="needs a change"):
        trial()


@pytest.mark.parametrize("format", ["csv", "xlsx", "json"])
def test_the_folder_holds_both_runs_and_replays(format):
    result = trial(set={"tolls.rate": 3}, out="out", format=format)
    assert result["trial/bills"]["usd"].to_list() == [17.5, 47.5]
    assert Path("out/report.html").exists()
    assert merrules.verify("out")["passed"].all()
    assert merrules.verify("out/baseline")["passed"].all()


def test_the_change_is_told_by_month():
    # ANA drives 10 km on 1 January and 1 km more each day, and a rate of 3 costs her half of that.
    result = merrules.trial(
        "tolls", tolls.case(33), set={"tolls.rate": 3}, bundles="own", workers=1
    )
    months = result["impacts_by_month"].filter(party="ANA").select("month", "change_usd").rows()
    assert months == [("2025-01", -sum(range(10, 41)) / 2), ("2025-02", -(41 + 42) / 2)]
