"""Whatever the form accepts runs, on every day of the case, and as the page shows it."""

import json
import re

import pytest
from workbench_forms import Desk, table, workbook
from workbench_server import upload

SHARE = "value:capacity.transfer_share"
CUTS = "predispatch.reductions"
AUCTION_OF_JANUARY = "date,first_month,term 2016-01-15,2016-02,monthly"
# A firm contract of 50 MW whose right is for 30, on the last day before CRIE-08-2025 and its first.
DAYS = ("2025-04-14", "2025-04-15")
TWO_DAYS = {
    "auction": "",
    "requests": "",
    "offers": "date,period,offer,agent,node,side,mw,price "
    + " ".join(f"{d},0,S,G1,A,injection,100,40 {d},0,D,D1,B,withdrawal,10,90" for d in DAYS),
    "rights": "right,agent,injection_node,withdrawal_node,mw,first_month,last_month "
    "DF1,G1,A,B,30,2025-04,2025-04",
    "contracts": "date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
    "declared_mw,required_mw,right " + " ".join(f"{d},0,C,CF,G1,D1,A,B,50,50,DF1" for d in DAYS),
}


@pytest.fixture(scope="module")
def auction(link, folder):
    return Desk.of(link, folder, workbook())


@pytest.fixture(scope="module")
def two_days(link, folder):
    return Desk.of(link, folder, workbook(**TWO_DAYS))


def edit(*rows):
    """The controls of some changes to the data, each a column, a condition, a sign and a value."""
    return dict(
        zip(("column", "where", "operation", "amount"), zip(*rows, strict=True), strict=True)
    )


def awarded(study):
    return sum(float(row["mw"]) for row in table(study, "trial/awards"))


def declared(study, side):
    return [float(row["declared_mw"]) for row in table(study, f"{side}/schedule")]


def test_the_rules_of_every_day_are_on_offer(two_days):
    page = two_days.page()
    assert re.search(r"CRIE-08-2025</strong> <span[^>]*>Applies: 2025-04-15<", page)
    assert re.search(r"Only 2025-04-15</span> <span[^>]*><code>generation<", page)
    assert "<code>transmission_if_cut<" in page
    assert 'name="value:cut.epsilon_x"' in page


def test_a_rule_that_two_regulations_list_is_dropped_on_the_days_of_both(two_days):
    study = two_days.run({f"drop:{CUTS}": "firm_right", "value:cut.most_runs": "9"})
    assert max(declared(study, "baseline")) <= 30
    assert declared(study, "trial") == [50, 50]


def test_a_rule_of_the_later_day_alone_can_be_dropped_and_the_rest_reordered(two_days):
    form = {f"drop:{CUTS}": "guarantee", f"moved:{CUTS}": "connectivity firm_right"}
    changed = table(two_days.run(form), "differences")
    assert {(row["first_date"], row["last_date"]) for row in changed} == {(DAYS[1], DAYS[1])}


def test_previous_on_a_reduction_has_advice_that_can_be_followed(two_days):
    form = {"hook": CUTS, "formula": "previous / 2"}
    assert "Under “What it sets”, choose" in two_days.check(form)["faults"]["formula:0"]
    study = two_days.run(form | {"hook": f"{CUTS}/firm_right"})
    halves = [mw / 2 for mw in declared(study, "baseline")]
    assert declared(study, "trial") == pytest.approx(halves, abs=0.002)


def test_a_cutting_rule_of_the_whole_market_is_dropped_though_the_auction_is_older(link, folder):
    sheets = TWO_DAYS | {"auction": "date,first_month,term 2025-03-14,2025-04,monthly"}
    del sheets["requests"]
    market = Desk.of(link, folder, workbook(**sheets))
    assert "Auction of firm rights: 2025-03-14".lower() in market.page().lower()
    study = market.run({f"drop:{CUTS}": "generation", SHARE: "50%"})
    changed = {row["change"] for row in table(study, "differences")}
    assert changed == {f"{CUTS}/generation", "capacity.transfer_share"}


def test_a_value_is_set_on_the_rules_of_the_other_date(link, folder):
    """December 2015 offered 80% of the line's 100 MW, and January 2016 all of it."""
    january = Desk.of(link, folder, workbook(auction=AUCTION_OF_JANUARY))
    form = {"versus": "2015-12-15", SHARE: "100%"}
    assert january.check(form)["changes"][1].endswith("80% → 100%")
    assert awarded(january.run(form)) == pytest.approx(100)


def test_a_value_cannot_silently_lose_to_an_amendment(auction):
    faults = auction.check({"amendment": "LOWER-CAPACITY", SHARE: "100%"})["faults"]
    assert faults[SHARE].startswith("Two of your changes set “")


def test_a_rise_in_percent_is_a_factor(auction):
    form = edit(("requests.mw", "request=R1", "*=", "+30%"))
    assert auction.check(form)["changes"] == ["requests · mw (request=R1) × 1.3"]
    assert float(table(auction.run(form), "trial/awards")[0]["mw"]) == pytest.approx(78)
    both_ways = auction.check(edit(("requests.mw", "", "*=", "-10%:+10%:10%")))
    assert both_ways["changes"] == ["requests · mw × 0.9; 1; 1.1"]


@pytest.mark.parametrize("typed", ["0.5:1:10%", "50:100:10%", "0,5:1:0,1"])
def test_a_range_shows_the_points_that_it_stands_for(auction, typed):
    (change,) = auction.check({SHARE: typed})["changes"]
    assert change.endswith(": 50%; 60%; 70%; 80%; 90%; 100%")


def test_every_country_has_its_share_and_70_is_no_share(auction):
    assert "Share offered (El Salvador)" in auction.page()
    place = "value:capacity.by_exporter[SV]"
    form = {"amendment": "CAPACITY-BY-COUNTRY", place: "70"}
    assert "80%" in auction.check(form)["faults"][place]


def test_a_country_may_keep_the_value_that_the_rest_leave(auction):
    form = {"amendment": "CAPACITY-BY-COUNTRY", "value:capacity.by_exporter[*]": "50%"}
    changes = auction.check(form | {"value:capacity.by_exporter[SV]": "100%"})["changes"]
    assert "Share offered (El Salvador): 100%" in changes


def test_two_ranges_on_one_column_are_both_run_or_one_is_refused(auction):
    one, other = ("requests.mw", "agent=G1", "*=", "1;2"), ("requests.mw", "agent=G2", "*=", "1;2")
    assert len(table(auction.run(edit(one, other)), "points")) == 4
    assert "same cells" in auction.check(edit(one, one))["faults"]["amount:1"]


def test_a_column_that_an_amendment_needs_is_warned_of(auction, link, folder):
    form = {"amendment": "GUARANTEE-BY-RATING"}
    (remark,) = auction.check(form)["remarks"].values()
    assert "no column rating in the table agents" in remark
    assert "counts as C" in remark
    rated = Desk.of(link, folder, workbook(agents="agent,rating G1,A G2,B"))
    assert rated.check(form)["remarks"] == {}


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (("requests.mw", "agent=NOBODY", "*=", "2"), "it matches no row"),
        (("requests.mw", "agent=NOBODY", "*=", "1:2:1"), "it matches no row"),
        (("requests.mw", "", "+=", "0:-70:-1"), "row 2, column mw: -7"),
        (("requests.mw", "", "*=", "-1"), "row 2, column mw: -60"),
        (("requests.mw", "", "+=", "10%"), "a percentage cannot be added"),
        (("requests.mw", "G3", "*=", "2"), "No row of requests has 'G3'. Choose from the list."),
        (("", "", "*=", "2"), "Choose what it applies to."),
    ],
)
def test_a_change_to_the_data_that_cannot_be_run_is_a_fault_of_its_row(auction, row, fault):
    form = edit(("requests.bid_usd", "", "*=", "2"), row)
    faults = auction.check(form)["faults"]
    assert list(faults) == ["amount:1"]
    assert faults["amount:1"].startswith(fault)
    assert "/studies/" not in auction.send("", form)[1]


def test_a_bare_value_stands_for_the_column_that_holds_it(auction):
    answer = auction.check(edit(("requests.mw", "g2", "*=", "2")))
    assert answer["changes"] == ["requests · mw (agent=G2) × 2"]


def with_uploads(link, folder, *bundles):
    desk = Desk.of(link, folder, workbook())
    for name, body in bundles:
        head = f"format: 1\nid: {name}\ntitle: {name}\nstatus: proposal\namends: CRIE-46-2015\n"
        address = upload(link, f"{name}.yaml", head + body, f"{desk.address}/files")[1]
        desk = Desk(link, folder, address)
    return desk


def test_a_formula_builds_on_an_uploaded_proposal(link, folder):
    halved = ("HALF", "hooks: {auction.capacity: {formula: previous / 2}}")
    form = {"amendment": "HALF", "hook": "auction.capacity", "formula": "previous - 10"}
    assert awarded(with_uploads(link, folder, halved).run(form)) == pytest.approx(40)


def test_advice_names_no_option_and_no_key_of_yaml(link, folder):
    values = "parameters: {capacity.transfer_share: {value: 0.%d}}"
    desk = with_uploads(link, folder, ("ONE", values % 8), ("TWO", values % 9))
    faults = desk.check({"amendment": ["ONE", "TWO"], "versus": "2010-01-01"})["faults"]
    assert faults["amendment:TWO"].endswith("Untick it, or the change that it clashes with.")
    assert "No rules for" in faults["versus"]
    assert not re.search("--|amends[.]", "".join(faults.values()))


@pytest.mark.parametrize("day", ["0002-01-01", "9999-12-31", "soon"])
def test_no_date_locks_the_page(link, folder, day):
    desk = Desk.of(link, folder, workbook())
    desk.check({"proposal": (name := "1" * 13), "on": day, "versus": day, SHARE: "0.5"})
    assert 'value="0.5"' in desk.page(f"?proposal={name}")


def test_a_range_runs_on_data_that_have_a_fixed_change(auction):
    """With both bids doubled, the 50 MW on offer go to R1 at its own 60 USD for each."""
    study = auction.run({SHARE: "50%; 100%", **edit(("requests.bid_usd", "", "*=", "2"))})
    paid = {row["point"]: row["usd"] for row in table(study, "sweep") if row["party"] == "G1"}
    assert (float(paid["1"]), float(paid["2"])) == (-50 * 60, -60 * 20)


def test_a_request_from_a_node_to_itself_is_a_fault_of_the_data(link, folder):
    requests = "request,agent,injection_node,withdrawal_node,mw,bid_usd R1,G1,A,A,60,1800"
    page = Desk.of(link, folder, workbook(requests=requests)).page()
    assert "'A' is also the injection node" in page
    assert 'id="run"' not in page


def test_a_change_that_the_procedure_would_refuse_is_a_fault_of_its_row(two_days):
    faults = two_days.check(edit(("contracts.declared_mw", "", "*=", "1; 0.5")))["faults"]
    assert "Require no more than is declared" in faults["amount:0"]


def test_a_built_in_column_that_a_formula_reads_is_warned_of(auction):
    for form in (
        {"amendment": "FIRST-RECEIVED"},
        {"hook": "auction.priority", "formula": "received"},
    ):
        (remark,) = auction.check(form)["remarks"].values()
        assert remark == "The case has no column received in the table requests."
    assert auction.check({"hook": "auction.priority", "formula": "mw * hours"})["remarks"] == {}


def test_a_sample_of_days_is_checked_and_run(link, folder):
    days = [f"2025-06-0{day}" for day in range(1, 6)]
    offers = "date,period,offer,agent,node,side,mw,price " + " ".join(
        f"{day},0,S,G1,A,injection,100,40 {day},0,D,D1,B,withdrawal,10,90" for day in days
    )
    week = Desk.of(link, folder, workbook(auction="", requests="", offers=offers))
    assert 'placeholder="All 5"' in week.page()
    form = edit(("offers.price", "agent=G1", "*=", "2"))
    assert "Ask for at least 2." in week.check(form | {"sample": "1"})["faults"]["sample"]
    assert list(week.check(form | {"sample": "two"})["faults"]) == ["sample"]
    notices = table(week.run(form | {"sample": "2"}), "notices")
    assert any("from 2 of the case's 5 days" in row["message"] for row in notices)


def test_an_uploaded_copy_of_a_recipe_takes_its_place(link, folder):
    desk = with_uploads(link, folder, ("OWN-BID", "hooks: {auction.pricing: {formula: 1}}"))
    answer = desk.check({"amendment": "OWN-BID"})
    assert (answer["changes"], answer["faults"]) == (["OWN-BID"], {})


@pytest.mark.parametrize(
    "form",
    [
        {"on": "2010-01-01"},
        {SHARE: "1:0.5:0.1"},
        {SHARE: "0:1:0.005", "value:capacity.import_share": "0:1:0.005"},
        edit(("requests.mw", "agente=NADIE", "*=", "1;2")),
        edit(("requests.mw", "", "*=", "1;-2")),
        edit(*[("requests.mw", "", "*=", "2")] * 2),
    ],
)
def test_a_fault_in_spanish_names_no_option_and_no_english_table(auction, form):
    answer = json.loads(auction.send("/check", form, Accept_Language="es")[1])
    (fault,) = answer["faults"].values()
    assert not re.search(r"--[a-z]|auction|requests", fault), fault
