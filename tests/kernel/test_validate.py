"""Each file in malformed/ has one fault. A comment on its line has words that must be said."""

import re
from datetime import date
from pathlib import Path

import pytest
from written import proposal

import merrules
from merrules.bundles.choose import choose
from merrules.bundles.discovery import built_in

HERE = Path(__file__).parent
LEMONADE = HERE / "lemonade"


@pytest.mark.parametrize("file", sorted(HERE.glob("malformed/*.yaml")), ids=lambda file: file.stem)
def test_a_fault_is_told_with_its_file_and_line(file):
    lines = enumerate(file.read_text("utf-8").splitlines(), 1)
    ((line, words),) = [(k, text.partition("# ")[2]) for k, text in lines if "# " in text]
    (fault,) = merrules.validate(file, bundles=LEMONADE).to_dicts()
    assert (Path(fault["file"]), fault["line"]) == (file, line)
    assert words in fault["message"]


def test_all_faults_are_told_at_once(tmp_path):
    body = "parameters:\n  cup.price: {value: -1}\n  cup.tips: {value: 1}\n  cup.tip: {valu: 1}\n"
    file = proposal(tmp_path, body + "hooks:\n  lemonade.price: nothing\n", "STALL")
    assert set(merrules.validate(file, bundles=LEMONADE)["line"]) == {7, 8, 9, 11}


def test_the_built_in_and_the_toy_bundles_are_valid():
    assert merrules.validate(bundles=LEMONADE).is_empty()


def test_looking_at_a_bundle_never_runs_its_python(tmp_path):
    python = (
        "from merrules.api import rule\nraise SystemExit('it ran')\n"
        "@rule('lemonade.price')\ndef own(cups):\n    return 1\n"
    )
    file = proposal(tmp_path, "hooks: {lemonade.price: own}", "STALL", python=python)
    assert merrules.validate(file, bundles=LEMONADE).is_empty()
    assert merrules.show(file, bundles=LEMONADE)["value"].to_list() == ["own"]
    assert merrules.diff("STALL", file, bundles=LEMONADE)["after"].to_list() == ["own"]


def test_a_misspelt_argument_of_a_rule_is_a_fault(tmp_path):
    python = "from merrules.api import rule\n@rule('lemonade.price')\ndef own(cup):\n    return 1\n"
    file = proposal(tmp_path, "hooks: {lemonade.price: own}", "STALL", python=python)
    (fault,) = merrules.validate(file, bundles=LEMONADE).to_dicts()
    assert fault["line"] == 3
    assert "Did you mean 'cups'?" in fault["message"]


def test_an_assumed_value_keeps_the_range_that_it_amends_unless_it_gives_its_own(tmp_path):
    body = (
        "parameters:\n"
        "  cut.weight_b: {value: 50, basis: assumed}\n"
        "  cut.weight_a: {value: 0.2}\n"
        "  refund.share: {type: number, unit: share, description: A share, basis: assumed,\n"
        "    values: [{value: 1, plausible: [50%, 100%]}]}\n"
    )
    rules = choose("2025-06-02", [proposal(tmp_path, body, "CRIE-08-2025")])(date(2025, 6, 2))
    names = "cut.weight_b", "cut.weight_a", "refund.share"
    assert [rules.parameters[name].plausible for name in names] == [(10, 1000), (), (0.5, 1)]


@pytest.mark.parametrize("bundle", built_in().bundles)
def test_every_assumed_number_has_a_range_with_its_reason(bundle):
    readings = (HERE.parents[1] / "docs" / "readings.md").read_text("utf-8")
    for row in merrules.show(bundle).filter("assumed").to_dicts():
        if re.fullmatch(r"[\d.e-]+", row["value"]):
            ends = re.search(rf"\| `{row['name']}` \| (\S+) to (\S+) \| \w", readings).groups()
            assert [*map(float, row["plausible"].split(" … "))] == [*map(float, ends)]
