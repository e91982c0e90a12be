"""A sound folder is not failed for a package that the verifier has not installed."""

import sys

import pytest
from forgery import failed, replace
from settlement_cases import table

import merrules
from merrules.report.terminal.verification import of_verification
from merrules.report.wording.words import Say
from merrules.verbs.folders import findings

CASE = {
    "nodes": table("node area", ("A", "GT"), ("B", "SV")),
    "branches": table("branch from_node to_node x_pu limit_mw", ("L", "A", "B", 0.2, 100)),
    "auction": table(
        "date first_month term ac_check", ("2016-06-07", "2016-07", "monthly", "report")
    ),
    "requests": table(
        "request agent injection_node withdrawal_node mw bid_usd", ("R", "X", "A", "B", 50, 500)
    ),
}


@pytest.mark.parametrize(
    ("study", "options"),
    [
        (merrules.run, {}),
        (merrules.trial, {"edit": ["requests.mw=40"]}),
        (merrules.sweep, {"vary": {"auction.ac_check": "none,report"}}),
    ],
)
def test_without_pypower_it_is_not_fully_verified(tmp_path, monkeypatch, study, options):
    out = study("auction", CASE, out=tmp_path / "out", workers=1, **options).folder
    monkeypatch.setitem(sys.modules, "pypower.newtonpf", None)
    found = findings(out, "en", 1, None, (), False)
    said = of_verification(found, Say("en"))
    assert all(finding.passed for finding in found)
    assert "pip install pypower" in said
    assert said.splitlines()[-1].startswith("Not fully verified: the replay needs a package")
    replace(out / "notices.csv", "code", "kode")
    assert ("hashes", "notices.csv") in failed(out)
