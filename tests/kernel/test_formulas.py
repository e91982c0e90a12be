"""Formulas on the hooks of each procedure, on cases small enough to work by hand."""

import json

import openpyxl
import pytest
from written import by, codes, proposal, refusal, tables

import merrules

GRID = tables(
    nodes="node,area; G,GT; S,SV", branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T"
)
# 250 MW are on offer, and the bids are 20, 10 and 5 USD/MW.
AUCTION = GRID | tables(
    transfer_limits="from_area,to_area,transfer_mw; GT,SV,250",
    auction="date,first_month,term; 2016-03-07,2016-04,monthly",
    requests="""request,agent,injection_node,withdrawal_node,mw,bid_usd,counterparty;
        R1,A1,G,S,150,3000,X; R2,A1,G,S,100,1000,; R3,A2,G,S,100,500,X""",
)
# D2 has lapsed, and D3 has not begun.
STANDING = tables(
    rights="""right,agent,injection_node,withdrawal_node,mw,first_month,last_month;
        D1,A1,G,S,7,2016-01,2016-04; D1,A1,G,S,3,2016-05,2016-12;
        D2,A1,G,S,20,2015-01,2016-03; D3,A2,G,S,30,2017-05,2017-06"""
)
_OFFERS = "A,A,G,injection,200,40", "B,B,S,injection,200,90", "C,C,S,withdrawal,150,150"
_HOURS = "2025-06-30,0", "2025-06-30,1", "2025-07-01,0"
DAYS = GRID | tables(
    transfer_limits="from_area,to_area,transfer_mw; GT,SV,100; SV,GT,60",
    offers="date,period,offer,agent,node,side,mw,price;"
    + ";".join(f"{hour},{offer}" for hour in _HOURS for offer in _OFFERS),
)
# R1 wins 90 MW and R2 10, and prices are 40 and 90. A contract uses 60 MW of R1.
MARKET = GRID | tables(
    transfer_limits="from_area,to_area,transfer_mw; GT,SV,100",
    auction="date,first_month,term; 2025-05-07,2025-06,monthly",
    requests="""request,agent,injection_node,withdrawal_node,mw,bid_usd;
        R1,C,G,S,90,19440; R2,D,G,S,40,2880""",
    offers="date,period,offer,agent,node,side,mw,price;"
    + ";".join(f"2025-06-02,0,{o}" for o in _OFFERS),
    contracts="""date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,right;
        2025-06-02,0,F,CF,A,C,G,S,60,R1""",
)
USE_IT = "previous * MIN(1; TOTAL(schedule.declared_mw; right) / mw)"
RATINGS = "tables: {agents: {columns: {share: {type: number, default: 0.5, description: A share}}}}"
BY_AREA = "parameters: {by.area: {type: number, by: area, description: A number, value: %s}}"


@pytest.fixture
def on(tmp_path):
    def bundle(hook, formula, more=""):
        amends = "CRIE-08-2025" if hook.startswith("predispatch") else "CRIE-46-2015"
        body = f"hooks:\n  {hook}: {json.dumps({'formula': formula})}\n{more}"
        return proposal(tmp_path, body, amends)

    return bundle


def guarantees(bundle, case=AUCTION, **options):
    result = merrules.run("auction", case, with_=bundle, **options)
    return result["admission"]["required_guarantee_usd"].to_list()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("TOTAL(mw)", [350, 350, 350]),
        ("TOTAL(Potencia_MW; Agente)", [250, 250, 100]),
        ("TOTAL(mw; counterparty)", [250, 100, 250]),
        ("TOTAL(previous; agent)", [800, 800, 100]),
        ("LARGEST(TOTAL(mw; agent))", [250, 250, 250]),
        ("TOTAL(mw > 120)", [1, 1, 1]),
        ("TOTAL(rights.mw; agent)", [7, 7, 0]),
        ("TOTAL(derechos.potencia_mw)", [7, 7, 7]),
        ('rights.mw["d1"]', [7, 7, 7]),
        ("capacities.capacity_mw", [250, 250, 250]),
        ("SMALLEST(transfer_limits.transfer_mw; area_inyeccion; area_retiro)", [250, 250, 250]),
        ('IF(counterparty = ""; 1; 2)', [2, 1, 2]),
        ('IF(Y(plazo = "Mensual"; kind <> "DFPP"); horas; 0)', [720, 720, 720]),
        ('IF(auction.first_month = "abril 2016"; DAY(auction.date); 0)', [7, 7, 7]),
        ('IF(nodes.area[withdrawal_node] = "sv"; 1; 0)', [1, 1, 1]),
    ],
)
def test_a_formula_on_the_auction(on, formula, expected):
    assert guarantees(on("auction.guarantee", formula), AUCTION | STANDING) == expected


def test_a_ground_for_rejection_totals_all_the_requests(tmp_path):
    body = """hooks:
  auction.admission:
    replace: {late: {formula: "OR(previous; mw < LARGEST(mw; agent))"}}"""
    result = merrules.run("auction", AUCTION, with_=proposal(tmp_path, body, "CRIE-46-2015"))
    assert result["admission"]["accepted"].to_list() == [True, False, True]
    assert len(result["formula_values"]) == 3


@pytest.mark.parametrize(
    ("hook", "formula", "words"),
    [
        ("auction.guarantee", "TOTAL(mw; agnte)", "Did you mean 'agente'"),
        ("auction.guarantee", "TOTL(mw)", "Did you mean 'TOTAL'"),
        ("auction.guarantee", "SUMA(mw)", "Did you mean 'TOTAL'"),
        ("auction.guarantee", "TOTAL(right.mw; agent)", "Did you mean 'rights.mw'"),
        ("auction.guarantee", "TOTAL(rights.mw; counterparty)", "no column 'counterparty'"),
        ("auction.guarantee", 'TOTAL(mw; agent = "A1")', "A condition goes inside"),
        ("auction.guarantee", "TOTAL(rights.mw + income.ivdt_usd)", "Write a total for each"),
        ("auction.guarantee", "TOTAL(awards.mw; agent)", "not known yet"),
        ("auction.guarantee", "TOTAL(offers.mw; agent)", "date and period"),
        ("auction.guarantee", "STREAK(mw > 0; agent)", "counts periods"),
        ("auction.guarantee", 'IF(term = "mensul"; 1; 0)', "Did you mean 'mensual'"),
        ("auction.guarantee", 'IF(received > "07/25/2016"; 1; 0)', "is not a date"),
        ("auction.guarantee", "IF(received > 2016-03-01; 1; 0)", "double quotes"),
        ("auction.guarantee", "received", "gives a date"),
        ("predispatch.pricing", "STREAK(previous > 0; node)", "whole day"),
        ("predispatch.pricing", "prices.price", "not known yet"),
        ("deviations.amount", 'IF(role = "culpable"; 0; previous)', "not a choice of role"),
    ],
)
def test_validate_refuses_a_slip_with_its_line(on, hook, formula, words):
    ((_, line, message),) = merrules.validate(on(hook, formula)).rows()
    assert line == 7
    assert words in message


def test_a_blank_that_a_total_counts_is_refused_with_its_row(on):
    said = refusal("auction", AUCTION, with_=on("auction.guarantee", "TOTAL(guarantee_usd)"))
    assert "guarantee_usd is blank for R1" in said


def test_a_constraint_reads_other_tables_and_a_group_with_no_row_has_no_limit(tmp_path):
    body = """tables: {caps: {key: agent, columns: {agent: {type: text}, mw: {type: number}}}}
hooks: {auction.constraints: {add: {rule: cap, for_each: [agente], at_most: "caps.mw - TOTAL(rights.mw; agent)"}}}"""  # noqa: E501
    case = AUCTION | STANDING | tables(caps="agent,mw; a1,107")
    awards = merrules.run("auction", case, with_=proposal(tmp_path, body, "CRIE-46-2015"))["awards"]
    assert by(awards, "request", "mw") == {"R1": 100, "R2": 0, "R3": 100}


@pytest.mark.parametrize(
    ("formula", "flows"),
    [
        ('IF(OR(period = 1; date >= "1 jul 2025"); 30; previous)', [100, 30, 30]),
        ("previous * 80 / TOTAL(previous)", [50, 50, 50]),
        ('TOTAL(offers.mw * (offers.side = "retiro")) / 2', [75, 75, 75]),
    ],
)
def test_a_transfer_limit_knows_its_hour_and_the_other_directions(on, formula, flows):
    result = merrules.run("predispatch", DAYS, with_=on("predispatch.transfer_limit", formula))
    assert result["flows"]["flow_mw"].to_list() == flows


def test_the_predispatch_and_congestion_read_the_auction_in_a_market(on):
    price = "previous + TOTAL(awards.mw * (awards.bid_usd > 10000)) / 90"
    result = merrules.run("market", MARKET, with_=on("predispatch.pricing", price))
    assert by(result["predispatch/prices"], "node", "price") == {"G": 41, "S": 91}
    rent = "TOTAL(adjudicaciones.mw; right) * prices.price[withdrawal_node]"
    result = merrules.run("market", MARKET, with_=on("congestion.rent", rent))
    assert by(result["congestion/rents"], "right", "rent_usd") == {"R1": 8100, "R2": 900}


def test_earlier_results_come_from_their_folders_or_are_asked_for(on, tmp_path):
    merrules.run("auction", MARKET, out=tmp_path / "auction")
    merrules.run("predispatch", [MARKET, tmp_path / "auction"], out=tmp_path / "day")
    bundle, folders = on("congestion.rent", USE_IT), [tmp_path / "auction", tmp_path / "day"]
    rents = merrules.run("congestion", [MARKET, *folders], with_=bundle)["rents"]
    assert by(rents, "right", "rent_usd") == {"R1": 3000, "R2": 0}
    assert "`contracts`" in refusal("congestion", [GRID, *folders], with_=bundle)
    (tmp_path / "day" / "schedule.csv").unlink()
    assert "a result of predispatch" in refusal("congestion", [MARKET, *folders], with_=bundle)


def test_a_result_column_has_its_inputs_columns_and_the_other_results(tmp_path):
    body = "results: {cleared: {gain_usd: {formula: 'mw * ABS(prices.price - price)'}}}"
    result = merrules.run("predispatch", DAYS, with_=proposal(tmp_path, body, "RMER-BASE"))
    assert result["cleared"]["gain_usd"].to_list() == [0, 0, 9000] * 3


def test_a_column_that_waits_for_the_end_of_the_month_reads_its_days_results(tmp_path):
    body = "results: {charges: {per_mw: {formula: cvt_usd / flows.flow_mw}}}"
    result = merrules.run("market", DAYS, with_=proposal(tmp_path, body, "CRIE-46-2015"))
    assert result["congestion/charges"]["per_mw"].to_list() == [50, 50, 50]


def test_a_default_on_every_row_gets_a_notice(on):
    bundle = on("auction.guarantee", "agents.share * mw", RATINGS)
    for agents, is_told in [
        ({}, True),
        (tables(agents="agent,authorised; A1,yes; A2,yes"), True),
        (tables(agents="agent,authorised,share; A1,yes,0.1; A2,yes,"), False),
    ]:
        result = merrules.run("auction", AUCTION | agents, with_=bundle)
        assert ("default_used" in codes(result)) == is_told


def test_an_id_or_a_key_that_the_case_lacks_gets_a_notice(on):
    formula = 'by.area[injection_area] + (withdrawal_area = "GT") + (injection_area = "GTM")'
    bundle = on("auction.guarantee", formula, BY_AREA % '{gt: 5, SV: 6, Honduras: 7, "*": 1}')
    assert guarantees(bundle) == [5, 5, 5]
    assert guarantees(bundle, set={"by.area[Gt]": 9}) == [9, 9, 9]
    notices = merrules.run("auction", AUCTION, with_=bundle)["notices"].filter(code="unmatched_key")
    assert set(notices["subject"]) == {"by.area[Honduras]", "auction.guarantee: injection_area GTM"}


def test_a_key_that_a_python_rule_never_meets_gets_one_too():
    for key, is_told in (("mensual", True), ("MONTHLY", False)):
        result = merrules.run("auction", AUCTION, set={f"auction.term_months[{key}]": 2})
        assert ("unmatched_key" in codes(result)) == is_told
        assert result["awards"]["month"].n_unique() == (1 if is_told else 2)


def test_two_tables_that_would_share_a_sheet_are_refused(tmp_path):
    table = {"key": "agent", "columns": {"agent": {"type": "text"}}}
    body = json.dumps({f"guarantees_by_agent_and_credit_rating_{k}": table for k in (1, 2)})
    faults = merrules.validate(proposal(tmp_path, f"tables: {body}", "CRIE-46-2015"))
    assert "share a sheet" in faults["message"].item()


def test_an_id_that_only_a_later_day_has_gets_none(on):
    later = DAYS["offers"].clone()
    later[-1, "agent"] = "LATE"
    bundle = on("predispatch.pricing", 'previous + TOTAL(offers.agent = "LATE")')
    result = merrules.run("predispatch", DAYS | {"offers": later}, with_=bundle)
    assert result["prices"]["price"].to_list() == [40, 90, 40, 90, 41, 91]
    assert not codes(result) & {"unmatched_key", "dispelled"}
    assert "unmatched_key" in codes(merrules.run("predispatch", DAYS, with_=bundle))


@pytest.mark.parametrize(("percentage", "factor"), [("+10%", "1.1"), ("-10%", "0.9")])
def test_an_edit_by_a_signed_percentage_is_refused(percentage, factor):
    with pytest.raises(merrules.InputError, match=f"multiply by {factor}"):
        merrules.trial("predispatch", DAYS, edit=f"offers.price*={percentage}")
    with pytest.raises(merrules.InputError, match=f"multiply by {factor}"):
        merrules.sweep("predispatch", DAYS, vary={"offers.price*": f"{percentage},100%"})


def test_previous_may_come_through_a_proposal(tmp_path):
    body = "hooks: {deviations.amount: {formula: previous * 2}}"
    assert merrules.validate(proposal(tmp_path, body, "NET-DEVIATION")).is_empty()


@pytest.mark.parametrize("day", ["02/03/2016", "20160302", "2-mar-2016"])
def test_a_bundle_spells_dates_and_defaults_as_a_table_may(on, day):
    more = f"""valid_from: {day}
parameters: {{last.day: {{type: date, description: A day, value: 7 de marzo de 2016}}}}
tables: {{requests: {{columns: {{since: {{type: date, default: 01/03/2016}}, usd: {{type: number, default: "3"}}}}}}}}"""  # noqa: E501
    bundle = on("auction.guarantee", "last.day - since + usd", more)
    bundle.write_text(bundle.read_text().replace("format: 1", 'format: "1"'))
    listed = merrules.list_bundles(bundles=bundle.parent).filter(id="TRIED")
    assert listed["valid_from"][0] == "2016-03-02"
    assert guarantees(bundle)[0] == 9


def test_a_template_keeps_every_drop_down_and_a_table_named_guide(tmp_path):
    many = [f"choice number {k}" for k in range(30)]
    columns = {"commas": {"type": "text", "choices": ["Hydro, large", "Solar"]}}
    columns |= {"many": {"type": "text", "choices": many}, "agent": {"type": "text"}}
    body = json.dumps({"guide": {"key": "agent", "columns": columns}})
    bundle = proposal(tmp_path, f"tables: {body}", "CRIE-46-2015")
    merrules.example("auction", tmp_path / "case.xlsx", with_=bundle)
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    rules = [rule for rule in book["guide"].data_validations.dataValidation if rule.type == "list"]
    places = (rule.formula1.replace("'", "").split("!") for rule in rules)
    listed = [[cell.value for (cell,) in book[sheet][cells]] for sheet, cells in places]
    assert listed == [["Hydro, large", "Solar"], many]
    assert "unknown_table" not in codes(
        merrules.run("auction", tmp_path / "case.xlsx", with_=bundle)
    )
