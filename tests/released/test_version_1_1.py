"""What version 1.1.0 stored must open in every later one. Never edit version_1_1/."""

from pathlib import Path

import pytest

import merrules
from merrules.locale.errors import translated

STORED = Path(__file__).with_name("version_1_1")


@pytest.mark.parametrize("name", ["trial", "sweep"])
def test_a_stored_study_verifies(name):
    checks = merrules.verify(STORED / name)
    assert {"hashes", "replay"} <= set(checks["check"])
    assert checks.filter(~checks["passed"]).rows() == []


def test_its_trial_is_explained_across_the_steps():
    told = " ".join(merrules.explain(STORED / "trial", "BUY").split())
    assert "Contract CF1 (SELL → BUY): 90 MWh → 70 MWh" in told


def test_its_bundle_still_caps_awards_and_prices():
    result = merrules.run("market", STORED / "case", with_=STORED / "caps.yaml")
    # BUY is held to 70 of the line's 100 MW, and the price of 90 at S to 80.
    assert result["auction/awards"].select("request", "mw").rows() == [("R1", 70), ("R2", 30)]
    assert result["predispatch/prices"]["price"].to_list() == [40, 80]


def test_an_error_is_still_translated_as_its_manual_showed():
    with pytest.raises(merrules.InputError) as refused:
        merrules.run("subsata", "nowhere")
    assert "No existe el procedimiento 'subsata'" in translated(str(refused.value), "es")
    assert translated(str(refused.value), "en") == str(refused.value)
