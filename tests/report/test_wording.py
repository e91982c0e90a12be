"""A report names things as a commissioner would, and blames the right clause."""

import re
import textwrap
from pathlib import Path

import pytest
import tolls
from small_cases import auction, hour, told
from stored_examples import demo, stored
from written import by

import merrules
from merrules import procedures
from merrules.report.drawing.page import render
from merrules.report.html.document import report
from merrules.report.wording.labels import in_words
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(title, folder="out", lang="en"):
    (section,) = (s for s in told(folder, lang).sections if s.title == title)
    return section.table.rows


def causes():
    return {row[0]: row[2:] for row in rows("The requests and contracts that change")}


def proposal(name):
    return demo() / "proposals" / f"{name}.yaml"


def test_every_built_in_hook_has_words():
    hooks = [hook for name in procedures.NAMES for hook in procedures.hooks_of(name)]
    assert [hook.name for hook in hooks if not hook.title.es] == []


def test_one_month_is_singular():
    assert [Say("es").value(n, "months") for n in (1, 2)] == ["1 mes", "2 meses"]


def test_assumed_choices_are_in_words():
    values = {row[0].detail.strip("`"): row[1] for row in rows("Assumptions", stored("trial"))}
    assert values["auction.outage_model"] == "each state"
    assert values["calendar.lead_months"] == "1 month"


def test_charts_name_limits_and_countries_in_spanish():
    html = report(stored("market"), Say("es"))
    assert "GT&gt;SV con 1104-1902 fuera" in html
    assert "Panamá" in html
    assert not re.search(r"with \S+ out", html)


def test_a_cap_is_cited_for_what_it_takes_and_the_border_for_what_it_frees():
    merrules.trial("auction", auction(), with_=proposal("agent_cap"), set={"cap.mw": 70}, out="out")
    assert causes() == {
        "Request R1": ("90 MW", "70 MW", "The limit agent_cap A [AGENT-CAP Art. 1]"),
        "Request R2": ("10 MW", "30 MW", "Eased: The limit GT>SV [CRIE-46-2015 3.1]"),
    }
    assert "Further limits on awards: No agent wins more than the cap" in merrules.explain(
        "out", "A"
    )


def test_a_rejected_request_has_only_its_rejection_for_a_cause():
    merrules.trial("auction", auction(), set={"guarantee.monthly_share": 0.3}, out="out")
    cause = "Insufficient guarantee [CRIE-46-2015 3.2.7(d)]"
    assert causes() == {"Request R2": ("10 MW", "0 MW", cause)}


def test_a_change_that_moves_nothing_is_only_noted():
    changes = {"capacity.transfer_share": 0.8, "guarantee.monthly_share": 0.1}
    merrules.trial("auction", auction(), set=changes, out="out")
    (why,) = (section for section in told().sections if section.title.startswith("Why"))
    assert why.text.startswith("It all comes from one change. Share of the transfer capacity")
    assert "from 20% to 10%" in why.note


def test_a_party_in_brackets_answers_to_its_spanish_name():
    merrules.trial("auction", auction(), set={"capacity.transfer_share": 0.8}, out="out")
    # 100 MW at B's 100 USD/MW, and then 80 MW at A's 300.
    assert merrules.explain("out", "(Agentes Transmisores)", lang="es").startswith(
        "El excedente de (Agentes Transmisores) pasa de 10,000.00 USD a 24,000.00 USD"
    )


def test_a_country_answers_to_its_name():
    by_code, by_name = (merrules.explain(stored("deviations"), name) for name in ("PA", "Panamá"))
    assert by_code == by_name


def test_a_formula_is_named_by_what_it_sets_and_a_party_is_told_its_price():
    cap = {"with_": proposal("price_cap"), "set": {"price.cap": 80}}
    merrules.trial("predispatch", hour(), **cap, out="out")
    explained = " ".join(merrules.explain("out", "LOAD").split())
    assert "Nodal price: No price exceeds the cap [PRICE-CAP Art. 1]" in explained
    assert "The mean price in El Salvador goes from 90.00 to 80.00 USD/MWh." in explained


def test_a_contract_that_is_outbid_has_a_cause():
    # 45 USD/MWh is less than the 50 between the two prices.
    merrules.trial("predispatch", hour(), edit="offers.price[offer=CROSS]=45", out="out")
    cause = "Its transmission offer, against the prices [RMER-BASE (stand-in)]"
    assert causes() == {"Contract N1": ("30 MWh", "0 MWh", cause)}


def test_a_sweep_of_data_has_a_whole_title_and_a_fall_reads_as_one():
    merrules.sweep("auction", auction(), vary={"requests.bid_usd[agent=B]*": [1, 0.5]}, out="out")
    assert told().title == "Factor for the bid in requests (agent B)"
    # 100 MW at B's price.
    assert "Income, IVDT (USD): from 10,000.00 (at 1) to 5,000.00 (at 0.5)." in told().findings


def test_congestion_leads_with_the_ivdt_of_its_own_hours():
    figures = by(Stored.open(stored("congestion")).table("summary"), "figure", "value")
    # One day of June's 30.
    assert (figures["ivdt_usd"], figures["covered_ivdt_usd"]) == (1_769_000, 58_966.67)
    opening = told(stored("congestion"))
    assert "IVDT of the case's hours, to owners (USD): 58,966.67" in opening.findings
    assert not re.search(r"\d,\d{3},\d{3}", " ".join([opening.conclusion, *opening.findings]))


def test_a_procedure_without_money_does_not_say_that_nobody_loses():
    case = demo() / "cases" / "equivalence"
    merrules.trial("equivalence", case, edit="link.max_transfer_mw=200", out="out")
    assert told().conclusion.startswith("Quantities change. This procedure puts no value on them")
    assert "The change on the map" not in [section.title for section in told().sections]


def test_a_bundles_own_hook_and_choice_are_shown_by_their_labels():
    folder = tolls.bundle(Path("rules"))
    own = """
    format: 1
    id: OWN
    title: No half price
    status: proposal
    amends: TOLLS
    hooks: {tolls.extras: {drop: half_price}}
    parameters:
      tolls.road:
        {type: text, description: The road, value: low, choices: {low: {en: Coast, es: Costa}}}
    """
    Path("own.yaml").write_text(textwrap.dedent(own), "utf-8")
    merrules.trial("tolls", tolls.case(), with_="own.yaml", bundles=folder, out="out")
    assert "Recargos del peaje" in render(told(lang="es"))
    parameter = Stored.open(Path("out")).parameters["tolls.road"]
    assert in_words(parameter, "low").say("es") == "Costa"
