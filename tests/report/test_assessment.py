"""An assessment's first page says which option to take, who loses, and what could overturn that."""

import re
from pathlib import Path

import openpyxl
import pytest
from small_cases import auction, hour, section, told
from written import proposal, tables

import merrules
from merrules.demonstration.demo import PROPOSALS
from merrules.report.conclusions.assessment import matrix
from merrules.report.terminal.study import of_study
from merrules.report.wording.words import Say

LIMIT = "transfer_limits.transfer_mw"
EIGHTY = {"title": "Offer 80%", "set": {"capacity.transfer_share": 0.8}}


def assess(options, scenarios=None, case=None, procedure="auction", doubts=(), out="out"):
    plan = {"format": 1, "title": "What now?", "options": options, "doubts": list(doubts)}
    plan |= {"scenarios": scenarios} if scenarios else {}
    merrules.assess(procedure, case or auction(), plan=plan, out=out, workers=1)
    return told(out)


def points(page):
    return {each.label: each.text for each in page.findings if not isinstance(each, str)}


def cells(page):
    (table,) = (each.table for each in page.answer)
    return {row[0]: [str(cell) for cell in row[1:]] for row in table.rows}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def borders(tmp_path_factory):
    """Two borders of 100 MW, with bids for 150 MW: to SV at 30 USD/MW, and to HN at 10.

    Another 50 MW are worth 1,500 or 500. In `dear`, HN bids 70, so its 50 MW are worth 3,500.
    """
    case = tables(
        nodes="node,area; G,GT; S,SV; H,HN",
        branches="branch,from_node,to_node,x_pu; L,G,S,0.1; M,G,H,0.1",
        transfer_limits="from_area,to_area,transfer_mw; GT,SV,100; GT,HN,100",
        auction="date,first_month,term; 2025-05-07,2025-06,monthly",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd;"
        "R1,2D_A,G,S,160,4800; R2,3D_B,G,H,160,1600",
    )
    options = {
        "sv": {
            "title": {"en": "Wider to SV", "es": "Más a SV"},
            "edit": [f"{LIMIT}[to_area=SV]=150"],
        },
        "hn": {
            "title": {"en": "Wider to HN", "es": "Más a HN"},
            "edit": [f"{LIMIT}[to_area=HN]=150"],
        },
        "eighty": EIGHTY,
    }
    dear = {"title": "Dear", "edit": ["requests.bid_usd[request=R2]*=7"]}
    scenarios = {"usual": {"title": "Usual", "weight": 4}, "dear": dear}
    out = tmp_path_factory.mktemp("borders") / "out"
    assess(options, scenarios, case, doubts=["auction.outage_model"], out=out)
    return out


def test_the_best_option_comes_first_with_its_period(borders):
    assert told(borders).conclusion == (
        "The best option is “Wider to SV” (1): over 1 month (June 2025), total surplus rises by "
        "1,500 USD, as a mean of the scenarios."
    )
    assert dict(told(borders).facts)["Scenarios"] == "Usual (80%) and Dear (20%)"


def test_the_weight_at_which_another_option_wins(borders):
    # 500 (1 - w) + 3,500 w passes 1,500 at a third.
    assert points(told(borders))["What could overturn the choice"] == (
        "“Wider to HN” (2) does better in the scenario “Dear” (and overall, if its weight rose "
        "from 20% past 33%)."
    )


def test_the_table_has_each_verdict_and_range(borders):
    # 20 MW less on each border: 600 and 200, or 600 and 1,400.
    assert cells(told(borders))["Total"] == [
        "Gains +1,500",
        "Gains +1,100\n+500 to +3,500",
        "Loses -1,040\n-2,000 to -800",
    ]


def test_each_end_of_a_range_names_what_sets_it(borders):
    ranges = [s.table for s in told(borders).sections if s.title.startswith("Change in surplus")]
    assert [str(cell) for cell in ranges[1].rows[-1][2:4]] == ["+500\nUsual", "+3,500\nDear"]


def test_the_first_page_says_what_each_option_changes_whatever_its_title(borders):
    first, _, third = map(str, section("What each option changes", borders).lines)
    assert first == "Option 1: The transfer in transfer limits (to area El Salvador): 150 MW"
    assert third.endswith("auctioned: from 100% to 80% [CRIE-46-2015 3.1.2(b)]")


def test_the_four_parts_come_in_order(borders):
    chapters = [each.title for each in told(borders).sections if each.rank == "chapter"]
    assert chapters == [
        "1. Wider to SV", "2. Wider to HN", "3. Offer 80%", "The doubts that matter",
        "The data, the dates and the rules",
    ]  # fmt: skip
    assert "Tested: 1. They matter: 0. They do not: 1." in section("The doubts", borders).text


def test_the_workbook_and_the_terminal_have_the_same_words(borders, tmp_path):
    lead = told(borders, "es").conclusion
    assert lead.startswith("La mejor opción es “Más a SV” (1): en 1 mes (junio de 2025)")
    assert lead in of_study(borders, Say("es"))
    book = openpyxl.load_workbook(merrules.workbook(borders, tmp_path / "a.xlsx", lang="es"))
    assert lead in [row[0] for row in book["Conclusión"].values]
    assert ("Más a HN", "Total", 1100, 500, 3500) in [row[:5] for row in book.worksheets[1].values]


def test_no_option_is_recommended_if_none_gains_and_the_losers_are_named():
    # At 80 MW, A sets the price at its own bid, and loses its 18,000. B's 10 MW were worth 1,000.
    page = assess({"eighty": EIGHTY, "half": {"set": {"capacity.transfer_share": 0.5}}})
    assert page.conclusion.startswith(
        "No option does better than the rules in force. Nearest comes “Offer 80%” (1): over 1 "
        "month (June 2025), total surplus falls by 4,000 USD."
    )
    assert points(page)["Who loses under option 1"] == (
        "El Salvador (-18,000 USD). The party that loses most is A (bidder, El Salvador): "
        "-18,000 USD."
    )
    assert "Under every option some country loses." in page.findings


def test_a_cap_that_is_free_only_with_frozen_bids_is_not_called_a_matter_of_distribution():
    cap = {"with": [str(PROPOSALS / "price_cap.yaml")], "set": {"price.cap": 80}}
    page = assess({"cap": cap}, case=hour(), procedure="predispatch")
    # LOCAL withdraws its 80 MW. LOAD gives up 50 MWh worth 60 more than they cost, and the
    # contract's 30 MWh, worth 60, give way to GEN's, which save 50.
    assert page.conclusion.startswith(
        "“cap” does no better than the rules in force: over 1 hour (15 January 2025), total "
        "surplus does not change. If agents respond, total surplus falls by 3,300 USD."
    )
    assert cells(page)["Total"] == ["Loses 0\n-3,300 to 0\nIf agents respond: -3,300"]
    assert "leave their agents 800 USD short" in points(page)["Soundness under option 1"]


def test_an_option_that_fails_is_left_out_of_the_choice_and_said_first():
    body = "hooks:\n  auction.minimum_bid: {formula: 1 / (mw - 50)}\n"
    wide = {"edit": [f"{LIMIT}*=2"], "with": [str(proposal(Path(), body, "CRIE-46-2015"))]}
    scenarios = {"one": {}, "two": {"edit": ["requests.mw[request=R2]=50"]}}
    page = assess({"eighty": EIGHTY, "wide": wide}, scenarios)
    assert page.warnings[0].startswith(
        "“wide” (2) could not be run in the scenario “two”, so it is left out of the choice."
    )
    assert "Nearest comes “Offer 80%”" in page.conclusion
    alone = assess({"wide": wide}, scenarios, out="alone")
    assert alone.conclusion.startswith("No option could be run in every scenario")


def test_a_doubt_that_overturns_the_choice_is_named_and_drawn():
    assess({"wide": {"edit": [f"{LIMIT}*=1.2"]}}, doubts=["auction.outage_model"])
    # No assumption moves so small a case, so the stored total is changed by hand.
    rows = Path("out/doubts.csv").read_text("utf-8")
    Path("out/doubts.csv").write_text(rows.replace("(total),2000", "(total),-700"), "utf-8")
    assert re.match(
        "the rules in force do better if the assumption “Whether .*” is “",
        points(told())["What could overturn the choice"],
    )
    chart = next(s for s in told().sections if s.legend and s.title == "1. wide").panels[0].svg
    assert "Total: from +2,000 USD to -700 USD." in chart


def test_millions_are_one_unit_for_the_whole_table():
    dearer = {"dear": {"edit": ["requests.bid_usd*=1000", "requests.guarantee_usd*=1000"]}}
    page = assess({"eighty": EIGHTY}, dearer)
    assert page.answer[0].title.endswith("(June 2025), in millions of USD")
    assert cells(page)["El Salvador"] == ["Loses -18"]
    assert "falls by 4 million USD" in page.conclusion
    # Another 0.01 MW at B's 100,000 USD/MW.
    page = assess({"eighty": EIGHTY, "bit": {"edit": [f"{LIMIT}+=0.01"]}}, dearer, out="both")
    assert cells(page)["Total"] == ["Loses -4,000,000", "Gains +1,000"]


def test_a_cent_of_rounding_is_no_gain():
    cent = {"verdict": "gains", "least_usd": 0.0, "most_usd": 0.01}
    assert matrix.verdict_of(cent) == "unchanged"
    assert matrix.verdict_of(cent | {"most_usd": 1.0}) == "gains"
    assert [matrix.Unit(1e6)(usd) for usd in (0.02, -4800)] == ["0", "-0.0048"]
