"""The stand-in model and the cuts of 2015 and 2025, against hand arithmetic."""

from pathlib import Path

import polars as pl
import pytest
from written import by, codes, near, proposal, refusal, tables

import merrules
from merrules.bundles.discovery import with_bundle
from merrules.kernel.rulesets.selection import Selection
from merrules.studies.folder.stored import Stored
from merrules.studies.run import run as run_under

HEADS = {
    "offers": "offer,agent,node,side,mw,price,contract",
    "contracts": "contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw",
    "national": "node,generation_mw,demand_mw",
}
LINE = "branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,100"
RIGHTS = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month,payment_usd"
IN_2016 = "2016-03-01"


def day(periods=(0,), more=None, **texts):
    """Hourly tables have their usual columns, then those in `more`, the same in each period."""
    for name in HEADS.keys() & texts.keys():
        rows = [
            f"2025-06-02,{p},{row.strip()}"
            for p in periods
            for row in texts[name].split(";")
            if row
        ]
        texts[name] = ";".join([f"date,period,{HEADS[name]}{(more or {}).get(name, '')}", *rows])
    return tables(**{"nodes": "node,area; A,GT; B,SV", "branches": LINE} | texts)


def run(case, **options):
    return merrules.run("predispatch", case, **options)


def declared(result):
    return by(result["schedule"], "contract", "declared_mw")


def test_national_demand_is_scaled_to_generation_and_takes_capacity_first():
    case = day(
        nodes="node,area; A,GT; B,GT",
        national="A,70,0; B,0,35",
        offers="G,S,A,injection,500,10,; D,T,B,withdrawal,500,90,",
    )
    result = run(case)
    assert result["flows"].select("flow_mw", "national_flow_mw").row(0) == (100, 70)
    assert by(result["obligations"], "agent", "owed_usd") == {"S": -300, "T": 2700}
    assert "national_imbalance" in codes(result)


def test_a_national_overload_becomes_the_limit_and_only_added_losses_are_bought():
    # Against the national 120 MW, 20 MW take the flow to 100 and the loss from 2.88 to 2.
    case = day(
        nodes="node,area; A,GT; B,GT",
        branches="branch,from_node,to_node,x_pu,r_pu,limit_mw; L,A,B,0.1,0.02,90",
        national="A,120,0; B,0,120",
        offers="G,S,B,injection,500,10,; D,T,A,withdrawal,20.44,90,",
    )
    result = run(case)
    assert by(result["cleared"], "offer", "mw") == near({"D": 20.44, "G": 19.56})
    assert result["flows"].select("flow_mw", "loss_mw", "national_loss_mw").row(0) == near(
        (100, 2, 2.88)
    )
    assert "national_overload" in codes(result)


def test_a_transfer_limit_is_the_least_of_its_columns_and_of_the_rows_that_apply():
    limits = "from_area,to_area,transfer_mw,export_mw,period; GT,*,80,60,; GT,*,40,,1"
    case = day(
        (0, 1), offers="G,S,A,injection,500,10,; D,T,B,withdrawal,500,90,", transfer_limits=limits
    )
    assert run(case)["flows"]["flow_mw"].to_list() == [60, 40]


def test_each_side_of_a_cnfff_is_its_energy_less_its_flexibility():
    case = day(
        contracts="N,CNFFF,S,T,A,B,50",
        offers="W,S,A,withdrawal,20,60,N; I,T,B,injection,10,15,N; G,U,A,injection,99,40,",
    )
    result = run(case)
    assert result["schedule"].select("injection_mw", "withdrawal_mw").row(0) == (30, 40)
    assert by(result["obligations"], "agent", "owed_usd") == {"S": 800, "T": -400, "U": -400}


def test_a_cnfff_flexes_no_more_than_its_transmission_offer_clears():
    offers = "C,T,B,transmission,30,5,N; W,S,A,withdrawal,50,60,N; G,U,A,injection,99,40,"
    result = run(day(contracts="N,CNFFF,S,T,A,B,50", offers=offers))
    assert by(result["cleared"], "offer", "mw") == {"C": 30, "W": 30, "G": 30}
    assert result["cuts"].is_empty()


def test_the_offers_of_a_cut_contract_clear_best_priced_first():
    offers = "F1,S,A,injection,80,30,F; F2,S,A,injection,70,20,F; D,U,A,withdrawal,500,90,"
    result = run(day(contracts="F,CF,S,T,A,B,150", offers=offers), set={"reduction.epsilon_mw": 0})
    assert by(result["cleared"], "offer", "mw") == {"F1": 30, "F2": 70, "D": 0}


def test_the_pro_rata_cut_counts_the_national_flow_once_and_spares_other_contracts():
    case = day(
        nodes="node,area; A,GT; B,GT; C,GT",
        branches="branch,from_node,to_node,x_pu; L,A,B,0.1; M,B,C,0.1",
        branch_groups="group,branch,limit_mw; G,L,100",
        national="A,40,0; B,0,40",
        contracts="F1,CF,S,T,A,B,80; F2,CF,S,T,A,C,40; F3,CF,S,T,B,C,25",
        offers="G,U,C,injection,500,10,",
    )
    result = run(case)
    assert declared(result) == near({"F1": 39.999, "F2": 19.999, "F3": 25})
    assert set(result["cuts"].select("cause", "clause", "limits").rows()) == {
        ("transmission", "CRIE-08-2025 III.3", "group G")
    }


def test_the_pro_rata_cut_is_repeated_when_it_takes_away_a_counterflow():
    # M halves BACK to 20, which puts 130 − 20 on L. Both are then scaled by 100/110.
    case = day(
        nodes="node,area; A,GT; B,SV; C,SV",
        branches=f"{LINE}; M,C,B,0.1,20",
        contracts="OUT,CF,S,T,A,B,130; BACK,CF,S,T,C,A,40",
        offers="G,U,B,injection,500,10,",
    )
    assert declared(run(case, set={"reduction.epsilon_mw": 0})) == near(
        {"OUT": 1300 / 11, "BACK": 200 / 11}
    )


def test_in_2015_what_is_still_cut_stays_cut_at_a_penalty_price():
    case = day(contracts="F,CF,S,T,A,B,90", offers="O,S,A,injection,60,50,F")
    result = run(case, on=IN_2016)
    assert declared(result) == {"F": 60}
    assert result["prices"]["price"].to_list() == [5000, 5000]
    assert "penalty_price" in codes(result)
    later = run(case)
    assert (declared(later), later["prices"]["price"].to_list()) == ({"F": 59.999}, [50, 50])
    assert "penalty_price" not in codes(later)


def test_contracts_share_their_right_and_a_cut_earns_a_refund():
    # 120 MW are shared 90:30, and the line then takes a sixth. June has 720 hours.
    case = day(
        more={"contracts": ",right"},
        contracts="F1,CF,S,T,A,B,150,R; F2,CF,S,T,A,B,50,R; F3,CF,S,T,A,B,5,OLD",
        offers="G,U,B,injection,500,10,",
        rights=f"{RIGHTS}; R,T,A,B,120,2025-06,2025-06,172800; OLD,H,A,B,9,2025-05,2025-05,1",
    )
    result = run(case, set={"reduction.epsilon_mw": 0})
    assert declared(result) == near({"F1": 75, "F2": 25, "F3": 0})
    assert result["refunds"].select("contract", "agent", "refund_usd").rows() == [
        ("F1", "T", 30),
        ("F2", "T", 10),
    ]
    owed = by(result["obligations"], "agent", "owed_usd")["T"]
    assert by(result["positions"], "party", "usd")["T"] == 40 - owed
    assert "right_not_standing" in codes(result)
    assert "CRIE-46-2015 1.2" in result["cuts"]["clause"]


def metered(contracts, maximum):
    return day(
        more={
            "contracts": ",meter,seller_commits,buyer_commits",
            "national": ",meter,max_generation_mw",
        },
        contracts=contracts,
        national=f"A,0,0,M,{maximum}",
        offers="O1,S,A,injection,40,5,F1; G,U,B,injection,500,50,",
    )


def test_committed_contracts_inject_what_the_meter_backs_firm_ones_first():
    result = run(metered("F1,CF,S,T,A,B,40,M,si,ne; N,CNFFF,V,T,A,B,30,M,si,si", 50))
    assert by(result["schedule"], "contract", "injection_mw") == {"F1": 40, "N": 10}
    assert by(result["obligations"], "agent", "tpnc_usd")["V"] == 1000
    result = run(metered("F1,CF,S,T,A,B,40,M,si,ne; F2,CF,S,T,A,B,20,M,si,si", 30))
    assert by(result["schedule"], "contract", "injection_mw")["F1"] == 20
    assert result["cuts"].is_empty()
    assert "commitment_ignored" in codes(result)


def test_a_meter_with_no_generation_cuts_under_its_own_clause():
    cuts = run(metered("F1,CF,S,T,A,B,40,M,no,ne", 0))["cuts"]
    assert cuts.select("clause", "required_cut_mw").rows() == [("CRIE-08-2025 III.2.4", 40)]


@pytest.mark.parametrize(
    ("edit", "cuts"),
    [
        (
            "{order: [firm_right,connectivity,generation, transmission, optimisation, guarantee]}",
            [("generation", 30), ("transmission", 20.001)],
        ),
        (
            "{order: [firm_right,connectivity,transmission, generation, optimisation, guarantee]}",
            [("transmission", 50.001)],
        ),
        ("{drop: transmission}", [("generation", 30)]),
        ("{replace: {transmission: transmission_if_cut}}", [("generation", 30)]),
        ("{drop: [generation, transmission]}", []),
    ],
)
def test_a_proposal_drops_reorders_or_replaces_a_reduction_in_yaml(tmp_path, edit, cuts):
    file = proposal(tmp_path, f"hooks: {{predispatch.reductions: {edit}}}", "CRIE-08-2025")
    result = run(metered("F1,CF,S,T,A,B,150,M,no,ne", 120), with_=file)
    assert result["cuts"].select("cause", "declared_cut_mw").rows() == cuts


def test_a_bundle_with_no_ceiling_on_epsilon_modulates_prices_that_carry_a_weight(tmp_path):
    """Under a rule that takes the highest prices, a contract that just fills a line carries σ."""
    python = """
import numpy as np
from merrules.api import NodalPrices, PriceSet, rule

@rule("predispatch.pricing")
def highest(dispatch):
    prices = PriceSet(dispatch.solution)
    prices.least(-1.0 * (prices.limits >= 0))
    return NodalPrices(prices.by_node, prices.by_limit)
"""
    file = proposal(
        tmp_path, "hooks: {predispatch.pricing: highest}", "CRIE-08-2025", python=python
    )
    offers = "G,U,A,injection,50,40,; D,V,A,withdrawal,10,45,"
    stored = Stored.open(Path(__file__).parents[1] / "released" / "format_1" / "results")
    catalogue, bundle = with_bundle(stored.selection.catalogue, file)
    case = day(contracts="N,CNFFF,S,T,A,B,100", offers=offers)
    result = run_under("predispatch", case, Selection(catalogue, None, (bundle,)))
    assert declared(result) == {"N": 99.998}
    assert result["prices"]["price"].to_list() == [40, 40]
    assert "modulated" in codes(result)


def test_a_cf_whose_own_offer_cannot_cover_its_losses_goes_to_nothing():
    case = day(
        branches="branch,from_node,to_node,x_pu,r_pu; L,A,B,0.1,0.02",
        contracts="F,CF,S,T,A,B,100",
        offers="O,S,A,injection,100,50,F",
    )
    assert declared(run(case)) == {"F": 0}


def guaranteed(**texts):
    """POOR pays 600 a period for transmission, and its CF takes capacity from the other."""
    return day(
        range(1, 5),
        contracts="F1,CF,S,POOR,A,B,120; F2,CF,S,RICH,A,B,80",
        offers="G,U,A,injection,500,10,; H,U,B,injection,500,20,; D,RICH,B,withdrawal,90,99,",
        guarantees="agent,available_usd; POOR,1300; RICH,1e6; S,1e6",
        **texts,
    )


NO_EPSILON = {"reduction.epsilon_mw": 0}


def test_a_removal_redoes_the_transmission_cut_from_its_period_on():
    result = run(guaranteed(), set=NO_EPSILON)
    assert result["schedule"]["declared_mw"].to_list() == [60, 40, 60, 40, 0, 80, 0, 80]
    assert result["removals"].select("period", "agent", "owed_usd").rows() == [(3, "POOR", 1800)]
    assert result["cuts"].filter(period=4).select("cause", "declared_cut_mw").rows() == [
        ("guarantee", 120)
    ]


@pytest.mark.parametrize("first", [2, 4, 9])
def test_a_redispatch_of_an_unchanged_case_gives_the_same_day(tmp_path, first):
    stored = run(guaranteed(), set=NO_EPSILON, out=tmp_path / "stored")
    asked = tables(redispatch=f"first_period; {first}")
    again = run([guaranteed(), stored.folder, asked], set=NO_EPSILON)
    for name in ("schedule", "cuts", "prices", "flows", "obligations", "removals", "positions"):
        assert again[name].rows() == stored[name].rows()


def test_a_redispatch_leaves_earlier_periods_untouched(tmp_path):
    stored = run(guaranteed(), set=NO_EPSILON, out=tmp_path / "stored")
    changed = guaranteed(branches=LINE.replace("100", "20"), redispatch="first_period; 2")
    result = run([changed, stored.folder], set=NO_EPSILON)
    assert result["flows"]["flow_mw"].to_list() == [100, 20, 20, 20]
    assert result["removals"].is_empty()
    assert "result folder" in refusal("predispatch", changed)


def test_published_prices_are_compared():
    published = (
        "date,period,node,price; 2025-06-02,0,A,12; 2025-06-02,0,B,9; 2025-06-02,0,ELSEWHERE,5"
    )
    result = run(
        day(offers="G,S,A,injection,50,10,; D,T,B,withdrawal,5,90,", published_prices=published)
    )
    assert by(result["price_gaps"], "node", "gap") == {"A": -2, "B": 1}
    assert "1.50 USD/MWh on average" in by(result["notices"], "code", "message")["price_gap"]


def test_a_day_with_contracts_and_no_offers_has_no_prices():
    result = run(day(contracts="N,CNFFF,S,T,A,B,50", offers=""))
    assert declared(result) == {"N": 50}
    assert result["prices"]["price"].to_list() == [None, None]
    assert "no_price" in codes(result)
    assert "nothing to run" in refusal("predispatch", day(offers=""))


@pytest.mark.parametrize(
    ("offer", "words"),
    [
        ("O,S,A,injection,1,1,X", "'X' is not in contracts for 2025-06-02, period 0"),
        ("O,S,B,injection,1,1,F", "must be an injection at 'A'"),
        ("O,S,A,injection,1,1,N", "a withdrawal at 'A' or an injection at 'B'"),
        ("O,S,A,transmission,1,1,", "names no contract"),
        ("O,S,A,injection,1,1,M", "takes no offers"),
    ],
)
def test_an_offer_that_does_not_fit_its_contract_is_refused(offer, words):
    case = day(contracts="F,CF,S,T,A,B,5; N,CNFFF,S,T,A,B,5; M,CNFF,S,T,A,B,5", offers=offer)
    assert words in refusal("predispatch", case)


def test_periods_keep_their_numbering_but_cannot_mix_two():
    offers = "G,S,A,injection,50,10,"
    assert run(day((1, 24), offers=offers))["periods"]["period"].to_list() == [1, 24]
    assert "both period 0 and period 24" in refusal("predispatch", day((0, 24), offers=offers))


def test_a_case_of_many_days_gives_each_day_what_it_gets_alone():
    first = guaranteed()
    second = {
        n: t.with_columns(date=pl.lit("2025-04-14")) if "date" in t else t for n, t in first.items()
    }
    both = {n: pl.concat([t, second[n]]) if "date" in t else t for n, t in first.items()}
    assert run(both)["schedule"].equals(
        pl.concat([run(second)["schedule"], run(first)["schedule"]])
    )


def test_a_flexibility_withdrawal_counts_towards_what_the_meter_cannot_back():
    case = metered("N,CNFFF,S,T,A,B,60,M,si,si", 40)
    case |= day(offers="W,S,A,withdrawal,30,95,N; G,U,B,injection,500,90,")
    result = run(case)
    assert result["schedule"]["injection_mw"].to_list() == [30]
    assert by(result["obligations"], "agent", "owed_usd")["S"] == 2700


def test_in_2015_the_offers_of_a_cf_fit_what_the_last_run_leaves_it():
    # Pro rata, each would keep 25 MW, and the 50 MW that serve both could then not clear.
    case = day(contracts="F1,CF,S,T,A,B,50; F2,CF,U,T,A,B,50", offers="O,S,A,injection,50,50,F1")
    schedule = run(case, on=IN_2016)["schedule"]
    assert schedule.select("declared_mw", "injection_mw").rows() == [(50, 50), (0, 0)]
