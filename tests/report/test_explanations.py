import re

import polars as pl
import pytest
import tolls
from stored_examples import stored
from written import proposal, tables

import merrules
from merrules import procedures
from merrules.studies.folder import blocks
from merrules.tables.schema import table_schema


def explain(folder, subject, **options):
    return " ".join(merrules.explain(folder, subject, **options).split())


def lead(folder, subject, **options):
    """The lines that are read before anything is unfolded."""
    return merrules.explain(folder, subject, **options).partition("\n=== ")[0].splitlines()


def identifiers(spanish):
    """English names of tables, columns and parameters that are not set as code."""
    prose = re.sub(r"`[^`]*`|dry_peak", "", spanish)  # That is the example's own id for an event.
    return re.findall(r"\b[a-z]+[_.][a-z_.]*[a-z]\b|\b(?:mw|usd|offers?|requests?|month)\b", prose)


@pytest.mark.parametrize(
    ("name", "subject", "facts"),
    [
        # 50 MW × (67 - 66.5) USD/MWh × 8760 h, against a bid of 0.25 USD/MWh.
        ("auction", "DF-10", ["109,500.00 USD", "219,000.00 USD [CRIE-46-2015 3.4.2]", "3.2.1(b)"]),
        ("auction", "DF-11", ["1,752,000.00 USD", "175,200.00 USD", "defaulter_share = 1"]),
        ("auction", "DF-04", ["6,570.00 USD/MW", "HN>NI", "190 MW", "transfer_share = 1", "D7"]),
        ("auction", "1C_QUETZAL", ["DF-02", "DF-04", "GT>SV"]),
        ("auction", "GT", ["GT>SV: 280 MW", "500 MW"]),
        ("auction", "1104-1902", ["300 MW", "2025-03-10"]),
        # 140 MW against a limit of 120, and ε.
        ("predispatch", "CF-08", ["20.001 MW", "CRIE-08-2025 III.3", "CR>PA", "119.999 MW"]),
        ("predispatch", "NF-01", ["M1103", "130 MW", "145 MW", "III.2"]),
        ("predispatch", "V1", ["1G_CHIXOY", "4,320 MWh"]),
        ("predispatch", "6D_ISTMO", ["CF-08", "NF-02", "TPNC"]),
        ("predispatch", "PA", ["CR>PA", "120 MW"]),
        ("predispatch", "1101-1102", ["900 MW", "MWh"]),
        ("congestion", "DF-01", ["1G_CHIXOY", "2102", "CRIE-46-2015 3"]),
        ("congestion", "1G_CHIXOY", ["DF-01", "CRIE-46-2015 3"]),
        ("congestion", "1105-1901", ["D9.2.3(b)", "IVDT"]),
        ("congestion", "1T_SIEPAC", ["1105-1901", "1104-1902"]),
        ("deviations", "GT", ["1105-SV", "ex post", "RMER-BASE"]),
        ("equivalence", "CO_ANDES", ["260 MW", "208 MW", "0.9457"]),
        ("equivalence", "COLON_GAS", ["1.v"]),
        ("billing", "DF-05", ["455,520.00 USD", "3.3.10"]),
        ("billing", "2G_COSTA", ["DF-05", "2025-11"]),
        ("billing", "(Agentes Transmisores)", ["3.7.1", "2025-12", "70,200.00 USD"]),
        ("equivalence", "PA", ["CHIRIQUI", "75 MW", "6G_COLON", "1.ix"]),
        ("auction", "(transmission owners)", ["D7", "2025-12"]),
        ("predispatch", "(transmission owners)", ["CVT", "CR>PA"]),
        ("trial", "4D_LAGOS", ["80%", "3.1.2(b)", "DF-04", "CF-04"]),
    ],
)
def test_the_facts_are_told_in_both_languages(name, subject, facts):
    english, spanish = (explain(stored(name), subject, lang=lang) for lang in ("en", "es"))
    assert [fact for fact in facts if fact not in english or fact not in spanish] == []
    assert re.findall(r"\b(?:the|and|its|of|to|is|None)\b", spanish) == []
    assert identifiers(spanish) == []


def test_assumed_figures_are_marked():
    told = explain(stored("predispatch"), "CF-08")
    assert "reduction.epsilon_mw = 0.001 MW ASSUMED [CRIE-46-2015 2.4]" in told
    assert "reduction.counterflow = cut [CRIE-46-2015 2.4]" in told


def test_one_hour_can_be_asked_for():
    told = explain(stored("predispatch"), "CF-08", date="2025-06-02", period=0)
    assert "Take period 0 of 2025-06-02, with 95.2 MW declared" in told
    assert "No rule cut anything" in told
    with pytest.raises(merrules.InputError, match="covers 2025-06-02"):
        explain(stored("predispatch"), "CF-08", date="2025-06-03")


def test_an_unknown_subject_gets_a_suggestion():
    with pytest.raises(merrules.InputError, match="Did you mean '1C_QUETZAL'"):
        explain(stored("auction"), "1c_quetsal")


def test_an_outside_procedure_is_explained_by_its_rows_and_rules(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)
    merrules.run("tolls", tolls.case(), bundles="own", out="out")
    told = explain("out", "ANA")
    steps = "driver ANA, km 10", "by_distance [TOLLS Art. 1]", "usd 12.5", "tolls.fee = 5 ASSUMED"
    assert sorted(steps, key=told.index) == list(steps)
    assert "BO" not in told


@pytest.mark.parametrize("name", [*procedures.NAMES, "trial"])
def test_every_name_in_brackets_and_a_country_has_a_story_in_spanish(name):
    rows = pl.read_csv(stored(name) / ("impacts.csv" if name == "trial" else "surplus.csv"))
    brackets = [party for party in rows["party"] if party.startswith("(")]
    for subject in [*brackets, rows["area"].max()]:
        told = explain(stored(name), subject, lang="es")
        assert re.search(r"\d (USD|MW)", told)
        assert identifiers(told) == []


def test_a_contract_in_a_trial_opens_with_its_own_change_in_a_few_lines():
    lines = lead(stored("trial"), "CF-04")
    assert lines[1].startswith("   - Contract CF-04 (1C_QUETZAL → 4D_LAGOS): 1,748.9 MWh → ")
    assert len(lines) < 16
    whole = explain(stored("trial"), "CF-04")
    assert whole.index("Contract CF-04: ") < whole.index("· Request DF-04")
    assert "Request CF-04" not in whole


def two_hours(limit_mw=100):
    """A CF of 50 MW, on a line from a price of 40 to one of 90."""
    offers = "GEN,GEN,G,injection,200,40,", "LOCAL,LOCAL,S,injection,200,90,"
    offers += "LOAD,LOAD,S,withdrawal,150,150,", "FLEX,SELL,G,injection,50,20,CF1"
    return tables(
        nodes="node,area,name; G,GT,Panama; S,PA,",
        branches="branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
        transfer_limits=f"from_area,to_area,transfer_mw; GT,PA,{limit_mw}",
        offers="date,period,offer,agent,node,side,mw,price,contract;"
        + ";".join(f"2025-06-02,{hour},{offer}" for hour in (0, 1) for offer in offers),
        contracts="date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw,value,cost,price;"
        + ";".join(f"2025-06-02,{hour},CF1,CF,SELL,BUY,G,S,50,120,20,20" for hour in (0, 1)),
    )


WIDER = "transfer_limits.transfer_mw"


@pytest.fixture(scope="module")
def eased(tmp_path_factory):
    out = tmp_path_factory.mktemp("eased") / "out"
    return merrules.trial("predispatch", two_hours(30), edit=f"{WIDER}=100", out=out).folder


def test_a_contract_that_is_cut_less_is_eased(eased):
    assert "59.998 MWh → 100 MWh. Eased: " in " ".join(lead(eased, "CF1"))
    assert "29.999 MWh → 50 MWh. Eased: " in " ".join(lead(eased, "CF1", period=1))


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        ("L", "The net energy that it carries goes from 60 to 200 MWh."),
        ("GEN", "The surplus of GEN goes from"),
        ("S", "The change leaves its result as it was."),
    ],
)
def test_any_subject_of_a_trial_opens_with_what_changed(eased, subject, words):
    assert words in " ".join(lead(eased, subject))


@pytest.mark.parametrize("typed", ["panama", "PANAMÁ", "Panama", "pa"])
def test_a_country_is_found_however_it_is_typed(eased, typed):
    assert lead(eased, typed, lang="es")[0].startswith("El excedente de Panamá pasa de")


def test_an_id_is_found_whatever_its_capitals(eased):
    assert explain(eased, "cf1") == explain(eased, "CF1")


def test_a_party_is_told_what_a_response_would_leave_it(tmp_path):
    cap = 'hooks: {predispatch.pricing: {formula: "MIN(previous, 80)", clause: "1"}}'
    capped = proposal(tmp_path, cap, "RMER-BASE")
    merrules.trial("predispatch", two_hours(), with_=capped, out=tmp_path / "out")
    # LOCAL sells 100 MW for two hours at 10 below its price, unless it withdraws them.
    told = " ".join(lead(tmp_path / "out", "LOCAL"))
    assert ": -2,000.00 USD." in told
    assert "If agents respond, the change is 0.00 USD." in told


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    out = tmp_path_factory.mktemp("swept") / "out"
    return merrules.sweep("predispatch", two_hours(), vary={WIDER: [60, 100]}, out=out).folder


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        # The line earns 50 USD/MWh for two hours.
        ("(transmission owners)", "Its surplus ranges from 6,000.00 USD to 10,000.00 USD."),
        ("(region)", "(transmission owners): between 6,000.00 USD and 10,000.00 USD"),
        ("LOAD", "Its surplus is 18,000.00 USD at every point."),
        ("CF1", "so it is told by SELL and BUY."),
        ("FLEX", "so it is told by SELL."),
        ("S", "so it is told by Panama."),
        ("L", "so it is told by Guatemala and Panama."),
    ],
)
def test_anything_in_a_sweep_has_a_story(swept, subject, words):
    assert words in explain(swept, subject)
    assert identifiers(explain(swept, subject, lang="es")) == []


def test_an_assessment_tells_a_country_a_party_a_contract_and_an_option(tmp_path):
    plan = {
        "format": 1,
        "title": "A wider line?",
        "options": {"wide": {"title": "Wider", "edit": [f"{WIDER}+=20"]}},
        "scenarios": {"usual": {}, "dear": {"edit": ["offers.price[offer=LOCAL]=100"]}},
        "doubts": [],
    }
    out = merrules.assess("predispatch", two_hours(), plan=plan, out=tmp_path / "out").folder
    # 20 MW more earn 50 or 60 USD/MWh for two hours.
    region = explain(out, "(region)")
    assert "Wider: gains, +2,200.00 USD." in region
    assert "The most, +2,400.00 USD, comes from the scenario “dear”." in region
    assert "The scenario “usual”: +2,000.00 USD." in explain(out, "(transmission owners)")
    assert "so it is told by SELL and BUY" in explain(out, "CF1")
    assert explain(out, "wide").startswith("Wider")
    assert identifiers(explain(out, "region", lang="es")) == []


@pytest.mark.parametrize("quoted", ["plain", '"two\nlines, C7"'])
def test_looking_for_a_name_loses_none_of_its_rows(tmp_path, monkeypatch, quoted):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 2000)
    rows = [f"c{k},C{k % 50},{quoted if k % 400 == 0 else 'text'},\n" for k in range(1000)]
    (file := tmp_path / "notices.csv").write_text("".join(["code,subject,message,x\n", *rows]))
    found = pl.concat(blocks.csv_blocks(file, table_schema("notices"), ["C7", "C49"]))
    assert len(found) < 1000
    wanted = found.filter(pl.col("subject").is_in(["C7", "C49"]))["code"]
    assert wanted.to_list() == [f"c{k}" for k in range(1000) if k % 50 in (7, 49)]


def test_an_explanation_of_a_sample_says_that_it_is_an_estimate(tmp_path):
    case, days = two_hours(), [f"2025-06-0{day}" for day in range(2, 6)]
    for name in ("offers", "contracts"):
        case[name] = pl.concat(case[name].with_columns(date=pl.lit(day)) for day in days)
    merrules.trial("predispatch", case, edit=f"{WIDER}=120", sample=2, out=tmp_path / "out")
    # 20 MW more earn 50 USD/MWh, in two hours of each of four days.
    told = " ".join(" ".join(lead(tmp_path / "out", "(transmission owners)")).split())
    assert "+8,000.00 USD" in told
    assert "This is an estimate from 2 of the case's 4 days" in told
