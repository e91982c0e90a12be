"""A year as it runs: several auctions, months that close, outages, and rules by date."""

import random
from datetime import date, timedelta

import polars as pl
import pytest
from written import by, tables

import merrules
from merrules.studies import stowing

NETWORK = {
    "nodes": "node,area; G,GT; S,SV",
    "branches": "branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
    "transfer_limits": "from_area,to_area,transfer_mw; GT,SV,100",
}
JUNE = {
    "auction": "date,first_month,term; 2025-05-07,2025-06,monthly",
    "requests": "request,agent,injection_node,withdrawal_node,mw,bid_usd;"
    "R1,BUY,G,S,90,19440; R2,SPEC,G,S,40,2880",
}
TWO = {
    "transfer_limits": "from_area,to_area,transfer_mw,date; GT,SV,100,; GT,SV,60,2024-12-09",
    "auction": "auction,date,first_month,term;"
    "JUNE,2025-05-07,2025-06,monthly; YEAR,2024-12-09,2025-01,annual",
    "requests": "request,agent,injection_node,withdrawal_node,mw,bid_usd,auction;"
    "A1,BUYA,G,S,40,345600,YEAR; A2,SPEC,G,S,40,172800,YEAR;"
    "M1,BUYM,G,S,30,43200,JUNE; M2,SPEC,G,S,30,21600,JUNE",
}


def offers(loads, *more):
    """One hour a day. Above 100 MW of load the line is full, and the prices are 40 and 90."""
    rows = [
        f"{day},0,{offer}"
        for day, load in loads.items()
        for offer in (
            "GEN,GEN,G,injection,200,40,",
            "LOCAL,LOCAL,S,injection,200,90,",
            f"LOAD,LOAD,S,withdrawal,{load},150,",
            *more,
        )
    ]
    return {"offers": "date,period,offer,agent,node,side,mw,price,contract;" + ";".join(rows)}


def proposal(folder, name, *lines):
    file = folder / f"{name}.yaml"
    file.write_text("\n".join(["format: 1", f"id: {name}", "title: T", "status: proposal", *lines]))
    return file


def test_a_later_auction_sells_what_the_earlier_one_left(tmp_path):
    result = merrules.run("auction", tables(**NETWORK | TWO), out=tmp_path / "out")
    june = result["awards"].filter(month="2025-06")
    assert by(june, "request", "mw") == {"A1": 40, "A2": 20, "M1": 30, "M2": 10}
    assert by(result["capacities"], "auction", "capacity_mw") == {"YEAR": 60, "JUNE": 100}
    assert by(result["summary"], "figure", "value")["awarded_mw"] == pytest.approx(60 + 40 / 12)
    assert merrules.verify(result.folder)["passed"].all()
    told = str(merrules.explain(result.folder, "M2"))
    assert "auction JUNE" in told
    assert "worth 720.00" in told
    assert "worth 360.00" not in told


def test_on_one_date_the_longer_term_goes_first():
    heads = (
        "auction,date,first_month,term; A,2024-12-09,2025-01,monthly; Z,2024-12-09,2025-01,annual"
    )
    requests = (
        "request,agent,injection_node,withdrawal_node,mw,bid_usd,auction;"
        "M,X,G,S,80,99999,A; Y,W,G,S,70,1200,Z"
    )
    awards = merrules.run("auction", tables(**NETWORK, auction=heads, requests=requests))["awards"]
    assert by(awards.filter(month="2025-01"), "request", "mw") == {"Y": 70, "M": 30}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("21600,JUNE", "21600,JULIO", "'JULIO' is not in auction"),
        ("21600,JUNE", "21600,", "Say which one 'M2' belongs to"),
        ("YEAR,2024", "JUNE,2024", "duplicate"),
        ("M2,SPEC", "A2,SPEC", "duplicate"),
    ],
)
def test_a_request_must_have_one_known_auction(old, new, words):
    spoiled = {name: text.replace(old, new) for name, text in TWO.items()}
    with pytest.raises(merrules.InputError, match=words):
        merrules.run("auction", tables(**NETWORK | spoiled))


def test_billing_says_that_it_takes_one_auction(tmp_path):
    held = merrules.run("auction", tables(**NETWORK | TWO), out=tmp_path / "out")
    paid = tables(payments="date,request,amount_usd; 2025-05-20,M1,21600")
    with pytest.raises(merrules.InputError, match="billing takes one at a time"):
        merrules.run("billing", [held.folder, paid])


@pytest.mark.parametrize("standing", ["HOLDER,G,S,5,2025-01,2025-12", "BUY,G,S,95,2025-05,2025-05"])
def test_a_renamed_right_still_backs_its_contract(standing):
    case = tables(
        **NETWORK | JUNE | offers({"2025-06-02": 150}, "FLEX,SELL,G,injection,90,20,CF"),
        rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
        f"R1,{standing}",
        contracts="date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw,right; 2025-06-02,0,CF,CF,SELL,BUY,G,S,90,R1",
    )
    result = merrules.run("market", case)
    assert by(result["predispatch/schedule"], "contract", "declared_mw") == {"CF": 90}
    assert "right_assumed" in result["notices"]["code"]


def test_a_right_that_an_outage_cuts_off_earns_nothing(tmp_path):
    case = NETWORK | JUNE | offers({"2025-06-02": 150, "2025-06-03": 150}) | {
        "nodes": "node,area; G,GT; S,SV; H,SV",
        "branches": "branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T; M,S,H,0.1,T",
        "outages": "branch,first_date,last_date; M,2025-06-02,2025-06-02",
        "rights": "right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
        "OLD,HOLDER,G,H,5,2025-01,2025-12",
    }  # fmt: skip
    result = merrules.run("market", tables(**case), out=tmp_path / "out")
    assert result["congestion/rents"].filter(right="OLD")["rent_usd"].to_list() == [0, 5 * 50]
    assert result["notices"].filter(code="no_price")["subject"].to_list() == ["OLD"]
    assert merrules.verify(result.folder)["passed"].all()


@pytest.mark.parametrize("seed", range(3))
def test_a_month_is_shared_as_congestion_would_share_it(seed, monkeypatch):
    monkeypatch.setattr(stowing, "FEW_BYTES", 0)
    rng = random.Random(seed)
    loads = {f"2025-06-{day:02}": rng.choice([50, 150, 150]) for day in range(1, 6)}
    loads |= {"2025-06-30": 150, "2025-07-01": 150}
    network = NETWORK | {
        "nodes": "node,area; G,GT; S,SV; H,SV",
        "branches": "branch,from_node,to_node,x_pu,owner,limit_mw;"
        "L,G,S,0.1,T,60; M,G,H,0.1,U,; N,H,S,0.1,V,",
    }
    market = merrules.run("market", tables(**network | JUNE | offers(loads)), workers=1)
    paid = market["auction/awards"]["payment_usd"].sum() * 6 / 720
    handed = {name: market[f"predispatch/{name}"] for name in ("prices", "flows")}
    income = pl.DataFrame({"month": ["2025-06"], "ivdt_usd": [round(paid, 2)]})
    alone = merrules.run(
        "congestion",
        [tables(**network), handed | {"rights": market["auction/rights"], "income": income}],
    )
    assert paid > 0
    assert market["congestion/charges"].equals(alone["charges"])
    assert market["surplus"]["cash_usd"].sum() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_closing_is_attributed_to_each_change(workers, tmp_path):
    """The owner's IVDT is 10 USD an hour as it stands, and 24 when 80 MW are sold."""
    case = tables(**NETWORK | JUNE | offers({"2025-06-02": 50, "2025-06-03": 150}))
    trial = merrules.trial(
        "market",
        case,
        set={"capacity.transfer_share": 0.8},
        edit=["branches.owner=U"],
        workers=workers,
        out=tmp_path / "out",
    )
    shares = trial["impact_attribution"].filter(party="U")
    # Alone, the edit gives U 20. With the smaller share, it gives U 48 + 20 * 50.
    assert by(shares, "change", "change_usd") == {
        "branches.owner=U": (20 + 1048) / 2,
        "capacity.transfer_share": (1048 - 20) / 2,
    }
    assert merrules.verify(trial.folder)["passed"].all()


def test_a_sweep_closes_each_point(tmp_path):
    case = tables(**NETWORK | JUNE | offers({"2025-06-02": 50, "2025-06-03": 150}))
    vary = {"capacity.transfer_share": [1, 0.8]}
    swept = merrules.sweep("market", case, vary=vary, out=tmp_path / "out")
    assert by(swept["sweep"].filter(party="T"), "point", "usd") == {1: 20, 2: 1048}


def test_an_auction_s_formula_is_listed_once(tmp_path):
    hook = "hooks: {auction.pricing: {formula: awarded_bid_usd}}"
    own = proposal(tmp_path, "OWN", "amends: CRIE-46-2015", hook)
    case = tables(**NETWORK | JUNE | offers({"2025-06-02": 50, "2025-06-03": 150}))
    assert merrules.run("market", case, with_=own)["formula_values"]["subject"].len() == 2


def test_a_proposal_that_ends_before_the_days_is_credited_with_its_auction(tmp_path):
    lines = "amends: CRIE-46-2015", "parameters: {capacity.transfer_share: {value: 0.8}}"
    may = proposal(tmp_path, "MAY", "valid_to: 2025-05-31", *lines)
    case = tables(**NETWORK | JUNE | offers({"2025-06-03": 150}))
    trial = merrules.trial("market", case, with_=may, out=tmp_path / "out")
    assert trial["differences"]["first_date"].to_list() == [date(2025, 5, 7)]
    owner = trial["impact_attribution"].filter(party="T")
    assert by(owner, "change", "change_usd") == {"capacity.transfer_share": 24 + 20 * 50 - 10}


def test_a_change_to_two_regulations_reaches_an_auction_older_than_one(tmp_path):
    both = proposal(
        tmp_path,
        "BOTH",
        "amends: [CRIE-46-2015, CRIE-08-2025]",
        "parameters: {capacity.transfer_share: {value: 0.5}, cut.epsilon_x: {value: 0.01}}",
    )
    case = tables(**NETWORK | TWO | offers({"2025-06-03": 150}))
    awards = merrules.run("market", case, with_=both)["auction/awards"]
    assert by(awards.filter(month="2025-01"), "request", "mw") == {"A1": 30, "A2": 0}


@pytest.mark.parametrize("seed", range(6))
def test_days_inside_a_proposal_give_together_what_each_gives_alone(seed, tmp_path):
    rng = random.Random(seed)
    start = date(2025, 5, 1) + timedelta(rng.randrange(40))
    turn = date(2025, 6, 12) + timedelta(rng.randrange(8))
    relation = rng.choice(["supersedes: FIRST\namends: CRIE-46-2015", "amends: FIRST"])

    def change():
        share, factor = rng.choice([0.5, 0.7]), rng.randrange(2, 9)
        return (
            f"parameters: {{capacity.transfer_share: {{value: {share}}}}}",
            f"hooks: {{congestion.rent: {{formula: previous / {factor}}}}}",
        )

    dates = f"valid_from: {start}", f"valid_to: {turn}"
    bundles = [
        proposal(tmp_path, "FIRST", *dates, "amends: CRIE-46-2015", *change()),
        proposal(tmp_path, "SECOND", f"valid_from: {turn + timedelta(1)}", relation, *change()),
    ]
    days = [turn - timedelta(rng.randrange(3)), turn + timedelta(rng.randrange(1, 5))]

    def results(days):
        case = tables(**NETWORK | JUNE | offers(dict.fromkeys(days, 150)))
        return merrules.run("market", case, with_=bundles, workers=1)

    together = results(days)
    for day in days:
        alone = results([day])
        assert alone["auction/awards"].equals(together["auction/awards"])
        assert alone["congestion/rents"].equals(together["congestion/rents"].filter(date=day))
