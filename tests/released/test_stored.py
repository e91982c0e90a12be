"""What the first release stored must open in every later one. Never edit format_1/."""

import hashlib
import shutil
from pathlib import Path

import pytest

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


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("saddle_point", "saddle"),
        ("phase_shift", "phase shifts"),
        ("no_supply", "can supply"),
        ("array_formula", "1.2.0: an array formula that was never calculated"),
        ("misread", "was misread"),
        ("misread", "inside its own dates"),
    ],
)
def test_verify_names_the_correction_that_explains_a_difference(name, words):
    checks = merrules.verify(RESULTS.parents[1] / "corrected" / name)
    assert checks["passed"].all()
    assert words in " ".join(checks.filter(check="replay")["message"])


@pytest.mark.parametrize(
    ("name", "corrections"),
    [
        ("formula_slips", ["comma inside", "either language", "regard to case", "half a cent"]),
        ("formula_dates", ["as a date", "own day"]),
    ],
)
def test_a_formula_replays_as_it_was_read_and_each_correction_is_named(name, corrections):
    checks = merrules.verify(RESULTS.parents[1] / "corrected" / name)
    assert checks["passed"].all()
    named = checks.filter(check="replay")["message"]
    assert all(words in message for words, message in zip(corrections, named, strict=True))


def test_inputs_that_are_now_refused_are_explained_as_they_were_read():
    assert "HN." in merrules.explain(RESULTS.parents[1] / "corrected" / "misread", "HN.")


def test_a_correction_does_not_excuse_a_forgery(tmp_path):
    folder = shutil.copytree(RESULTS.parents[1] / "corrected" / "phase_shift", tmp_path / "copy")
    prices, record = folder / "right_prices.csv", folder / "run.json"
    honest = hashlib.sha256(prices.read_bytes()).hexdigest()
    prices.write_bytes(prices.read_bytes().replace(b"10", b"11"))
    forged = hashlib.sha256(prices.read_bytes()).hexdigest()
    record.write_bytes(record.read_bytes().replace(honest.encode(), forged.encode()))
    assert not merrules.verify(folder).filter(check="replay")["passed"].any()
