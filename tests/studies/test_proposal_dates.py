"""A proposal whose dates start or end within a case's applies only inside them."""

from pathlib import Path

import pytest
from forgery import failed

import merrules

HEADER = "date,period,area,node,scheduled_mw,metered_mw,ex_post_price,ex_ante_price\n"
# GT exports 10 MWh too many. The mean price is 90 ex post, and 40 ex ante.
HOUR = "{0},0,GT,GT1,50,60,100,50\n{0},0,SV,SV1,-50,-60,80,30\n"
PROPOSAL = """format: 1
id: EX-ANTE
title: Ex-ante prices
status: proposal
amends: RMER-BASE
parameters:
  deviations.price_order: {value: [ex_ante]}
"""


@pytest.fixture(autouse=True)
def _three_days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hours = (HOUR.format(day) for day in ("2025-06-30", "2025-07-01", "2025-07-09"))
    Path("interchanges.csv").write_text(HEADER + "".join(hours), "utf-8")


def study(verb, dates, **options):
    Path("p.yaml").write_text(PROPOSAL + dates, "utf-8")
    return verb("deviations", "interchanges.csv", with_="p.yaml", **{"workers": 1} | options)


@pytest.mark.parametrize(
    ("dates", "usd", "code"),
    [
        ("valid_from: 2025-07-01", [900, 400, 400], "within_dates"),
        ("valid_from: 2025-01-01\nvalid_to: 2025-07-01", [400, 400, 900], "within_dates"),
        ("valid_from: 2025-07-02\nvalid_to: 2025-07-08", [900, 900, 900], "within_dates"),
        ("valid_from: 2026-01-01", [400, 400, 400], "outside_dates"),
    ],
)
def test_a_run(dates, usd, code):
    result = study(merrules.run, dates)
    assert list(result["settlement"].filter(area="GT")["total_usd"]) == usd
    assert {c for c in result["notices"]["code"] if c.endswith("_dates")} == {code}


def test_a_trial_on_workers_and_its_replay():
    result = study(merrules.trial, "valid_from: 2025-07-01", out="out", workers=2)
    assert result["changes"].filter(party="GT")["change_usd"].item() == 2 * (400 - 900)
    assert not failed("out")


def test_a_sweep():
    vary = {"interchanges.ex_ante_price": [10, 20]}
    result = study(merrules.sweep, "valid_from: 2025-07-01", vary=vary, out="out")
    assert list(result["sweep"].filter(party="GT")["usd"]) == [900 + 2 * 100, 900 + 2 * 200]


def test_a_list_is_no_number():
    text = PROPOSAL.replace("RMER-BASE", "CRIE-46-2015").replace("[ex_ante]", "[1]")
    text = text.replace("deviations.price_order", "congestion.least_flow_mw")
    Path("p.yaml").write_text(text, "utf-8")
    with pytest.raises(merrules.InputError, match="one value, not a list"):
        merrules.show("p.yaml")
