"""A conclusion can be read by a commissioner, and does not mislead."""

import re
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from small_cases import auction, hour, section, told
from written import proposal, tables

import merrules
from merrules.demonstration.demo import PROPOSALS
from merrules.procedures import INVENTED
from merrules.report.conclusions import caveats
from merrules.report.terminal.study import of_study
from merrules.report.wording.words import Say
from merrules.studies.case.example_cases import example_tables
from merrules.studies.folder.stored import Stored
from merrules.web.reading import embedded

EIGHTY = {"capacity.transfer_share": 0.8}
CAP = {"with_": PROPOSALS / "price_cap.yaml", "set": {"price.cap": 80}}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def trial(procedure, case, **options):
    merrules.trial(procedure, case, out="out", workers=1, **options)
    return told()


@pytest.mark.parametrize(
    ("usd", "english", "spanish"),
    [
        (4167.71, "4,170 USD", "4,170 USD"),
        (-4.6, "-4.60 USD", "-4.60 USD"),
        (999_700, "1 million USD", "1 millón de USD"),
        (5_213_456.78, "5.21 million USD", "5.21 millones de USD"),
        (0.001, "0 USD", "0 USD"),
    ],
)
def test_money_in_a_sentence_is_rounded(usd, english, spanish):
    assert (Say("en").usd(usd), Say("es").usd(usd)) == (english, spanish)


def test_countries_come_first_and_each_party_has_its_role_and_country():
    # At 80 MW, A pays its own bid and loses its 18,000. The owners get 24,000 in place of 10,000.
    page = trial("auction", auction(), set=EIGHTY)
    assert page.conclusion == (
        "Over 1 month (June 2025), El Salvador (-18,000 USD) loses; no country gains. Total "
        "surplus falls by 4,000 USD."
    )
    assert page.findings[:2] == [
        "A (bidder, El Salvador) loses most: -18,000 USD.",
        "Counted to the region, and to no country (transmission owners): +14,000 USD.",
    ]
    assert page.answer[0].table.rows[-1] == ("Total", "28,000.00", "24,000.00", "-4,000.00")


def test_an_annual_auction_is_for_its_months_and_an_agents_code_gives_its_role():
    case = auction() | tables(auction="date,first_month,term; 2024-12-06,2025-01,annual")
    case["requests"] = case["requests"].with_columns(agent=pl.Series(["2C_A", "2U_B"]))
    trial("auction", case, set=EIGHTY)
    page = told(lang="es")
    assert page.conclusion.startswith("En 12 meses (enero a diciembre de 2025), pierde El Salvador")
    assert "2C_A (comercializador, El Salvador)" in page.findings[0]


def test_the_heading_has_the_data_and_every_change_under_any_title():
    Path("marzo").mkdir()
    for name, rows in hour().items():
        rows.write_csv(f"marzo/{name}.csv")
    facts = dict(trial("predispatch", "marzo", **CAP).facts)
    assert (facts["Period"], facts["Data"]) == ("1 hour (15 January 2025)", "`marzo`")
    assert facts["Changes"].splitlines() == [
        "Nodal price: No price exceeds the cap [PRICE-CAP Art. 1]",
        "The highest price: 80 USD/MWh [set for this study]",
    ]


def test_the_main_cause_is_the_amendment_in_words_with_its_own_clause():
    page = trial("predispatch", hour(), edit="offers.price[agent=LOAD]=151", **CAP)
    assert page.findings[-1].endswith(": Nodal price: No price exceeds the cap [PRICE-CAP Art. 1].")


def test_both_totals_are_given_where_agents_respond():
    # B cannot cover 30%, so its 1,000 are lost. If it posts more, 1% of 2,700 and of 400 is.
    page = trial("auction", auction(), set={"guarantee.monthly_share": 0.3})
    assert re.search("frozen.* falls by 1,000 USD. If agents respond.* by 31 USD", page.conclusion)
    assert any("no model of strategy" in line for line in page.caveats.lines)
    assert not any("Nobody responds" in line for line in page.caveats.lines)


def test_months_are_drawn_with_the_day_on_which_the_rules_change():
    page = trial("predispatch", hour("2025-03-03", "2025-04-14", "2025-04-15"), **CAP)
    months = section("Month by month")
    assert months.note == "15 April 2025: CRIE-08-2025 comes into force."
    assert [panel.title for panel in months.panels] == ["El Salvador", "The region"]
    march, april = map(float, re.findall(r'height="(\S+)" fill', months.panels[0].svg))
    assert april == pytest.approx(2 * march, abs=0.2)
    assert months.panels[0].svg.count('class="turn"') == 1
    # LOCAL sells 80 MW for 10 USD less than it asks, in each of three hours.
    assert any("2,400.00 USD short. It gets worse" in line for line in page.findings)


def test_a_sweep_names_its_best_point_the_harmless_ones_and_its_fixed_changes():
    # 60, 96 and 120 MW against 100. Above 90 MW, A keeps its 18,000 and each MW is worth 100.
    vary, wider = {"capacity.transfer_share": [0.5, 0.8, 1]}, "transfer_limits.transfer_mw*=1.2"
    merrules.sweep("auction", auction(), vary=vary, edit=wider, out="out", workers=1)
    page = told()
    assert page.conclusion == (
        "The best point is 100%: over 1 month (June 2025), total surplus rises by 2,000 USD "
        "against the rules in force."
    )
    assert "No country loses at 80% and 100%." in page.findings
    assert dict(page.facts)["At every point"] == "The transfer in transfer limits: +20%"


def test_a_levy_is_told_with_who_pays_and_who_receives():
    body = (
        "levies:\n  fee:\n    description: A fee\n    clause: Art. 2\n"
        "    from: {table: awards, party: agent, usd: 2 * mw}\n    to: CRIE\n"
    )
    page = trial("auction", auction(), with_=proposal(Path(), body, "CRIE-46-2015"))
    assert "A fee [TRIED Art. 2]: 200 USD go from A and B to CRIE." in page.findings
    assert "0.00 USD → -180.00 USD" in section("A fee").panels[0].svg


@pytest.mark.parametrize(("own_bids", "is_invented"), [(False, True), (True, False)])
def test_ones_own_bids_on_the_examples_network_are_not_called_invented(own_bids, is_invented):
    case = example_tables("auction")
    if own_bids:
        case["requests"] = case["requests"].head(2).with_columns(pl.col("bid_usd") + 1)
    merrules.run("auction", case, out="out", workers=1)
    said = caveats.of_sources(Stored.open(Path("out")), Say("en"))
    assert (INVENTED.en in said) == is_invented


def test_a_contract_that_is_cut_less_is_eased():
    case = hour()
    case["offers"] = case["offers"].with_columns(pl.col("price").replace("60", "45"))
    trial("predispatch", case, edit="offers.price[offer=CROSS]=60")
    (row,) = section("The requests and contracts").table.rows
    assert row[2:4] == ("0 MWh", "30 MWh")
    assert row[4].startswith("Eased: Its transmission offer")


def test_a_trials_workbook_lists_the_requests_that_change_and_prints_legibly():
    trial("auction", auction(), set=EIGHTY)
    book = openpyxl.load_workbook(merrules.workbook("out"))
    rows = [row[:6] for row in book["Requests and contracts"].values][1:]
    assert rows == [("Request R1", "A", 90, 80, -10, "MW"), ("Request R2", "B", 10, 0, -10, "MW")]
    for sheet in book:
        assert sheet.oddHeader.left.text
        assert sheet.oddFooter.right.text == "&P / &N"
    # The change's words take three lines of their column, which LibreOffice would not allow for.
    assert book["Attribution"].row_dimensions[2].height >= 3 * 15


def test_the_terminal_has_no_doubled_table_no_column_of_zeros_and_no_routine_notice():
    trial("deviations", example_tables("deviations"), with_="NET-DEVIATION")
    said = of_study(Path("out"), Say("en"))
    assert len(re.findall(r"(?m)^  Honduras ", said)) == 1
    trial("predispatch", hour(), **CAP)
    assert not re.search("in worth|Quantity|Periods", of_study(Path("out"), Say("en")))
    trial("auction", auction(), set=EIGHTY)
    said = of_study(Path("out"), Say("en"))
    assert "The AC check is due" not in said
    assert re.search("Further notices: .*`ac_check_due`", said)


def test_an_estimate_says_so_first_and_gives_its_margins():
    # Another 20 MW earn the owners 20 times the gap in price: 50 on odd days, and 10 on even.
    case = hour(*(f"2025-03-0{day}" for day in range(1, 7)))
    is_cheap = (pl.col("agent") == "LOCAL") & pl.col("date").str.contains("[246]$")
    price = pl.when(is_cheap).then(pl.lit("50")).otherwise("price").alias("price")
    case["offers"] = case["offers"].with_columns(price)
    page = trial("predispatch", case, edit="transfer_limits.transfer_mw*=1.2", sample=4)
    assert page.warnings[0].startswith("This is an estimate from 4 of the case's 6 days")
    assert re.match(r"Over 6 hours .* rises by [\d,]+ USD \(± [\d,]+ USD\)", page.conclusion)
    assert " ± " in page.answer[0].table.rows[-1][-1]
    assert of_study(Path("out"), Say("en")).startswith(page.warnings[0])


def test_the_workbench_links_the_seller_and_the_buyer_apart():
    trial("predispatch", hour(), edit="offers.price[offer=CROSS]=45")
    named = {"SELL": "SELL", "BUY": "BUY"}
    _, body = embedded(Path("out/report.html").read_text("utf-8"), named, "/{}".format)
    assert '<a href="/SELL">SELL</a> → <a href="/BUY">BUY</a>' in body
