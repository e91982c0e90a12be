import re

import pytest
import tolls
from stored_examples import stored

import merrules


def explain(folder, subject, **options):
    return " ".join(merrules.explain(folder, subject, **options).split())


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
        ("trial", "4D_LAGOS", ["80%", "3.1.2(b)", "DF-04", "CF-04"]),
    ],
)
def test_the_facts_are_told_in_both_languages(name, subject, facts):
    english, spanish = (explain(stored(name), subject, lang=lang) for lang in ("en", "es"))
    assert [fact for fact in facts if fact not in english or fact not in spanish] == []
    assert re.findall(r"\b(?:the|and|its|of|to|is|None)\b", spanish) == []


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
