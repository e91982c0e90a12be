"""What version 1.2.0 stored must open in every later one. Never edit version_1_2/."""

from pathlib import Path

import pytest
from written import by

import merrules

STORED = Path(__file__).with_name("version_1_2")


@pytest.mark.parametrize("name", ["trial", "sweep", "assessment"])
def test_a_stored_study_verifies(name):
    checks = merrules.verify(STORED / name, workers=1)
    assert {"hashes", "replay"} <= set(checks["check"])
    assert checks.filter(~checks["passed"]).rows() == []


def test_its_levy_is_explained():
    assert "FEE Art. 3" in merrules.explain(STORED / "trial", "CRIE")


def test_its_bundle_still_charges_the_fee_and_takes_an_unused_rent():
    result = merrules.run("market", STORED / "case", with_=STORED / "fee.yaml")
    # BUY withdraws 90 MWh and LOAD 50, at 2 USD each. R1 earns 90 MW · (90 − 40), and R2 is unused.
    assert by(result["levies"], "party", "usd") == {"BUY": -180, "LOAD": -100, "CRIE": 280}
    assert by(result["congestion/rents"], "right", "rent_usd") == {"R1": 4500, "R2": 0}


def test_its_plan_still_doubts_the_fee():
    result = merrules.assess("market", STORED / "case", plan=STORED / "plan.yaml", workers=1)
    # El Salvador withdraws those 140 MWh, at 1 USD or at 3.
    doubts = result["doubts"].filter(option="fee", area="(region)")
    unused_rent = 10 * (90 - 40)
    assert sorted(doubts["change_usd"]) == [unused_rent + 140, unused_rent + 420]
