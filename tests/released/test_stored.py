"""What the first release stored must open in every later one. Never edit format_1/."""

from pathlib import Path

import merrules

RESULTS = Path(__file__).with_name("format_1") / "results"


def test_a_stored_result_folder_verifies():
    checks = merrules.verify(RESULTS)
    assert {"hashes", "balance", "limit", "replay"} <= set(checks["check"])
    assert checks.filter(~checks["passed"]).rows() == []


def test_it_can_be_explained():
    assert "INVENTED-2027 Article 2" in merrules.explain(RESULTS, "BIG", date="2027-01-01")


def test_it_is_the_input_of_the_next_procedure():
    result = merrules.run("congestion", [RESULTS / "inputs" / "1", RESULTS])
    # 100 MW across 20 USD/MWh and 20 MW across 69; then, twice, 100 MW across 54.5.
    assert result["charges"]["cvt_usd"].sum() == 3380 + 2 * 5450
