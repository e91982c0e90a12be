"""Each amendment of the cookbook, on a case small enough to work by hand."""

from pathlib import Path

import polars as pl
import pytest

import merrules
from merrules.bundles.loading import load
from merrules.demonstration.demo import PROPOSALS


def frames(**tables):
    return {
        n: pl.read_csv("\n".join(t.split()).encode(), infer_schema=False) for n, t in tables.items()
    }


GRID = frames(nodes="node,area G,GT S,SV", branches="branch,from_node,to_node,x_pu L,G,S,0.1")
# 250 MW are on offer, and the bids are 20, 10, 5 and 2 USD/MW.
AUCTION = GRID | frames(
    transfer_limits="from_area,to_area,transfer_mw GT,SV,250",
    auction="date,first_month,term 2016-03-07,2016-04,monthly",
    requests="""request,agent,injection_node,withdrawal_node,mw,bid_usd
        R1,A1,G,S,150,3000 R2,A1,G,S,100,1000 R3,A2,G,S,100,500 R4,A3,G,S,100,200""",
)
DAY = GRID | frames(
    transfer_limits="from_area,to_area,transfer_mw GT,SV,100",
    offers="""date,period,offer,agent,node,side,mw,price 2025-06-02,0,A,A,G,injection,200,40
        2025-06-02,0,B,B,S,injection,200,130 2025-06-02,0,C,C,S,withdrawal,150,150""",
)
RATED = frames(agents="agent,authorised,rating A1,yes,A A2,yes,B A3,yes,")
QUARTER = frames(auction="date,first_month,term 2016-03-07,2016-04,quarterly")
NIGHT = frames(
    contracts="""date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
        2025-06-02,0,N,CNFFF,A,C,G,S,80"""
)
AT_HOME = frames(
    nodes="node,area G,GT S,SV H,GT",
    branches="branch,from_node,to_node,x_pu L,G,S,0.1 M,G,H,0.1",
    requests="request,agent,injection_node,withdrawal_node,mw,bid_usd R1,A,G,S,50,9 R2,A,G,H,50,9",
)
RENTS = GRID | frames(
    prices="""date,period,node,price 2016-04-01,0,G,40 2016-04-01,0,S,50
        2016-04-01,1,G,40 2016-04-01,1,S,30""",
    flows="date,period,branch,flow_mw 2016-04-01,0,L,10 2016-04-01,1,L,-10",
    rights="""right,agent,injection_node,withdrawal_node,mw,first_month,last_month
        D,A,G,S,5,2016-04,2016-04""",
)
TIES = frames(
    interchanges="""date,period,area,node,scheduled_mw,metered_mw,ex_post_price
        2025-06-02,0,GT,G,100,104,50 2025-06-02,0,SV,S,-40,-44,60"""
)
# 100 MW of the 150 that C withdraws cross the line, so the CVT is 100 * (130 - 40).
SOLD = frames(
    branches="branch,from_node,to_node,x_pu,owner L,G,S,0.1,T",
    income="month,auction_date,ivdt_usd 2025-06,2025-05-07,7200",
    national="""date,period,node,generation_mw,demand_mw
        2025-06-02,0,G,300,300 2025-06-02,0,S,100,100""",
)
# A right of 50 MW, of which a firm contract uses 20.
HELD = frames(
    rights="""right,agent,injection_node,withdrawal_node,mw,first_month,last_month
        D,C,G,S,50,2025-06,2025-06""",
    contracts="""date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,right
        2025-06-02,0,F,CF,A,C,G,S,20,D""",
)
# In period 0 a right of 15 MW earns 150 of a CVT of 100. In period 1 it pays, and is left alone.
OVERSOLD = frames(
    rights="""right,agent,injection_node,withdrawal_node,mw,first_month,last_month
        D,A,G,S,15,2016-04,2016-04"""
)
# The line takes 100 MW of 140.
SIGNED = frames(
    contracts="""date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,signed
        2025-06-02,0,N1,CNFFF,A,C,G,S,70,2025-01-01 2025-06-02,0,N2,CNFFF,A,C,G,S,70,2020-01-01"""
)
TIED = frames(
    requests="""request,agent,injection_node,withdrawal_node,mw,bid_usd,received
        R1,A1,G,S,200,2000,2016-03-02 R2,A2,G,S,200,2000,2016-03-01"""
)
SHORT = frames(
    interchanges="date,period,area,node,scheduled_mw,metered_mw,ex_post_price "
    + " ".join(f"2025-06-02,{period},GT,G,100,96,50" for period in range(4))
)
GUARANTEE = "admission.required_guarantee_usd"
RECIPES = {
    "guarantee_floor": ("auction", AUCTION, GUARANTEE, [50000] * 4),
    "guarantee_by_rating": ("auction", AUCTION | RATED, GUARANTEE, [150, 50, 50, 50]),
    "agent_cap": ("auction", AUCTION, "awards.mw", [120, 0, 100, 30]),
    "own_bid": ("auction", AUCTION, "awards.payment_usd", [3000, 1000, 0, 0]),
    "reserve_price": ("auction", AUCTION, "admission.minimum_bid_usd", [108000, *[72000] * 3]),
    "capacity_by_country": ("auction", AUCTION, "awards.mw", [150, 50, 0, 0]),
    "quarterly_rights": ("auction", AUCTION | QUARTER, GUARANTEE, [450, 150, 75, 30]),
    "price_cap": ("predispatch", DAY, "prices.price", [40, 120]),
    "rights_as_options": ("congestion", RENTS, "rents.rent_usd", [50, 0]),
    "deviation_band": ("deviations", TIES, "settlement.amount_usd", [0, -240]),
    "domestic_share": ("auction", AUCTION | AT_HOME, "awards.mw", [50, 20]),
    "levy": ("auction", AUCTION, "awards.levy_usd", [15, 10, 0, 0]),
    "night_limits": ("predispatch", DAY | NIGHT, "cuts.declared_cut_mw", [40]),
    "regulation_fee": ("predispatch", DAY, "levies.usd", [-75, 75]),
    # One hour of June's 720 brings 10 USD, which GT and SV share 300:100.
    "income_to_demand": ("market", DAY | SOLD, "levies.usd", [7.5, 2.5, -10]),
    "prorated_rents": ("congestion", RENTS | OVERSOLD, "levies.usd", [50, -50]),
    "use_it_or_lose_it": ("market", DAY | HELD, "congestion/rents.rent_usd", [20 * 90]),
    # B asks 130 for its 50 MW, and is paid 120.
    "make_whole": ("predispatch", DAY, "levies.usd", [500, -500]),
    "newest_first": ("predispatch", DAY | SIGNED, "schedule.declared_mw", [29.999, 70]),
    "first_received": ("auction", AUCTION | TIED, "awards.mw", [50, 200]),
    "repeated_deviations": ("deviations", SHORT, "settlement.amount_usd", [-200, -200, -300, -300]),
}


@pytest.mark.parametrize("name", RECIPES)
def test_an_amendment_gives_the_figures_worked_by_hand_and_verifies(name, tmp_path):
    procedure, case, column, expected = RECIPES[name]
    file, (table, column) = PROPOSALS / f"{name}.yaml", column.split(".")
    # The rules in force have no quarter to compare with.
    verb, side = (merrules.run, "") if "quarter" in name else (merrules.trial, "trial/")
    result = verb(procedure, case, with_=file, out=tmp_path / "out")
    assert result[side + table][column].to_list() == pytest.approx(expected)
    assert merrules.verify(tmp_path / "out")["passed"].all()
    page = Path(__file__).parents[1].joinpath("docs", "cookbook.md").read_text("utf-8")
    assert file.read_text("utf-8").split("\n", 5)[5] in page


@pytest.mark.parametrize("file", sorted(PROPOSALS.rglob("*.yaml")), ids=lambda file: file.stem)
def test_every_parameter_has_both_its_bounds_and_every_sentence_both_languages(file):
    bundle = load(file)
    for parameter in bundle.definitions.values():
        assert [kind for kind, _ in parameter.bounds] == ["minimum", "maximum"]
    steps = (step for each in bundle.hooks.values() for step in each if step.formulas)
    said = (step.levy.description if step.levy else step.says for step in steps)
    assert all(words and words.es for words in said) or bundle.results


def test_explain_shows_the_formula_with_its_values_and_not_the_displaced_method(tmp_path):
    merrules.run("auction", AUCTION, with_=PROPOSALS / "own_bid.yaml", out=tmp_path / "out")
    story = merrules.explain(tmp_path / "out", "R1")
    assert "awarded_bid_usd" in story
    assert "R1 2016-04: 3000 → 3000" in story
    assert "PN" not in story


def test_a_key_can_be_swept():
    vary = {"capacity.by_exporter[GT]": [0.4, 0.6]}
    swept = merrules.sweep(
        "auction", AUCTION, with_=PROPOSALS / "capacity_by_country.yaml", vary=vary
    )
    assert swept["sweep"].filter(party="A1")["mw"].to_list() == [100, 150]


def proposal(folder, body, python=""):
    folder.joinpath("rules.py").write_text(f"from merrules.api import *\n{python}")
    head = "format: 1\nid: P\ntitle: P\nstatus: proposal\namends: CRIE-46-2015\npython: rules.py\n"
    folder.joinpath("bundle.yaml").write_text(head + body)
    return folder


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('hooks:\n  auction.guarantee: {formula: "bid_us * 2"}', "bid_usd"),
        ('hooks:\n  auction.guarantee: {formula: "mw > 2"}', "a number is needed"),
        ('hooks:\n  auction.guarantee: {formula: "agent + 2"}', "a number is needed"),
        ('hooks:\n  auction.allocation: {formula: "2"}', "takes no formula"),
        ("hooks:\n  auction.constraints: {add: {rule: c, for_each: agnt, at_most: 1}}", "agent"),
        ("title_: x\nprocedures: auction", "built in"),
        ("tables:\n  nodes: {key: x, columns: {x: {type: text, description: x}}}", "exists"),
        ("results:\n  award: {x: {formula: mw, description: x}}", "awards"),
    ],
)
def test_validate_points_at_the_line(tmp_path, body, words):
    faults = merrules.validate(proposal(tmp_path, body))
    assert words in " ".join(faults.filter(line=8)["message"])


def test_a_division_by_zero_names_its_row_unless_its_branch_is_not_taken(tmp_path):
    body = 'hooks:\n  auction.guarantee: {{formula: "{}"}}'
    with pytest.raises(merrules.InputError, match="R2: it divides by zero"):
        merrules.run("auction", AUCTION, with_=proposal(tmp_path, body.format("1/(mw-100)")))
    safe = proposal(tmp_path, body.format("IF(mw=100, 0, 100/(mw-100))"))
    found = merrules.run("auction", AUCTION, with_=safe)["admission"]
    assert found["required_guarantee_usd"].to_list() == [2, 0, 0, 0]


def test_a_rule_changes_only_its_own_copy_and_may_not_answer_nan(tmp_path):
    code = """
@rule("auction.pricing")
def meddles(allocation, previous):
    allocation.mw[:] = 0
    previous.payment_usd[0] *= float("{}")
    return previous
"""
    body = "hooks:\n  auction.pricing: meddles"
    awards = merrules.run("auction", AUCTION, with_=proposal(tmp_path, body, code.format(2)))[
        "awards"
    ]
    assert awards.select("mw", "payment_usd").rows()[:2] == [(150, 1500), (100, 500)]
    with pytest.raises(merrules.InputError, match="meddles gave a wrong answer"):
        merrules.run("auction", AUCTION, with_=proposal(tmp_path, body, code.format("nan")))
