"""A plan is checked whole, and each fault has its line and its remedy."""

from pathlib import Path

import pytest
import tolls

import merrules
from merrules.studies.assessments import layout

HEAD = "format: 1\ntitle: Which?\n"
GOOD = "options:\n  eighty: {set: {capacity.transfer_share: 0.8}}\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def written(text):
    Path("plan.yaml").write_text(text, "utf-8")
    return "plan.yaml"


def faults(text):
    return merrules.validate(written(text)).select("line", "message").rows()


def test_a_sound_plan_is_valid():
    assert faults(HEAD + GOOD + "scenarios:\n  wet:\n  dry: {edit: 'offers.price*=2'}\n") == []


def test_every_fault_is_told_at_once_with_its_line_and_the_nearest_name():
    Path("agent_cap.yaml").touch()
    Path("dry_year").mkdir()
    found = faults(
        HEAD
        + "options:\n"
        + "  a: {set: {capacity.transfer_shar: 0.8}}\n"
        + "  b: {with: [agent_cup.yaml]}\n"
        + "  c: {set: {auction.loss_model: quadratik}}\n"
        + "  d: {sett: {capacity.transfer_share: 0.8}}\n"
        + "  e: {edit: ['offers.prise*=2']}\n"
        + "  f: {with: NET-DEVIATON}\n"
        + "scenarios:\n"
        + "  dry: {data: dry_yaer}\n"
        + "  wet: {wieght: 2}\n"
        + "doubts: [auction.los_model]\n"
    )
    nearest = [
        (4, "capacity.transfer_share"),
        (5, "agent_cap.yaml"),
        (6, "quadratic"),
        (7, "set"),
        (8, "price"),
        (9, "NET-DEVIATION"),
        (11, "dry_year"),
        (12, "weight"),
        (13, "auction.loss_model"),
    ]
    assert [(line, said.rpartition("mean '")[2][:-2]) for line, said in found] == nearest


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        (HEAD + "optons:\n  a: {}\n", 3, "Did you mean 'options'"),
        (HEAD + "options: {}\n", 3, "one option or more"),
        (HEAD + "options: [a, b]\n", 3, "each under its name"),
        (HEAD + "options:\n  a:\n", 4, "An option takes"),
        (HEAD + "options:\n  a: {title: Nothing}\n", 4, "changes nothing"),
        (HEAD + "options:\n  a: {versus: soon}\n", 4, "soon"),
        (HEAD + "options:\n  a: {set: {capacity.transfer_share: 80}}\n", 4, "out of bounds"),
        (HEAD + "options:\n  a: {set: {capacity.transfer_share: 0,8}}\n", 4, "with a point"),
        (HEAD + "options:\n  a;b: {versus: 2025-01-01}\n", 3, "semicolon"),
        (HEAD + GOOD + "  eighty: {versus: 2025-01-01}\n", 5, "given twice"),
        (HEAD + GOOD + "scenarios:\n  a: {weight: -1}\n", 6, "0 or more"),
        (HEAD + GOOD + "scenarios:\n  a: {weight: 0}\n", 5, "every weight is 0"),
        (HEAD + GOOD + "scenarios:\n  a: {with: x}\n", 6, "unknown key 'with'"),
        (HEAD + GOOD + "doubts: {a: 1}\n", 5, "List the parameters"),
        ("format: 2\n" + GOOD, 1, "Upgrade"),
    ],
)
def test_a_fault_of_form(text, line, said):
    assert any(at == line and said in message for at, message in faults(text)), faults(text)


def test_two_options_cannot_bring_two_bundles_of_one_id():
    for name, rate in (("a", 3), ("b", 4)):
        tolls.proposal(
            f"parameters:\n  tolls.rate: {{value: {rate}, clause: '1'}}", Path(f"{name}.yaml")
        )
    plan = written(HEAD + "options:\n  a: {with: a.yaml}\n  b: {with: b.yaml}\n")
    assert "the id NEW is taken" in merrules.validate(plan, bundles="own")["message"].item()


def refusal(text, **options):
    with pytest.raises(merrules.InputError) as error:
        merrules.assess("tolls", tolls.case(), plan=written(text), bundles="own", **options)
    assert tolls.computed() == []
    return str(error.value)


def test_what_does_not_suit_the_case_is_refused_before_anything_is_computed():
    said = refusal(
        HEAD
        + "options:\n"
        + "  fine: {set: {tolls.rate: 3}}\n"
        + "  nobody: {edit: 'trips.km[driver=ANNA]*=2'}\n"
        + "scenarios:\n"
        + "  first: {}\n"
        + "  blank:\n"
        + "    edit:\n"
        + "    - trips.km*=2\n"
        + "    - trips.km=\n"
    )
    assert "plan.yaml:5: options > nobody > edit" in said
    assert "Did you mean 'ANA'?" in said
    assert "plan.yaml:11: scenarios > blank > edit: trips.km=: " in said
    assert "is blank" in said


def test_there_is_a_limit_on_the_sides(monkeypatch):
    monkeypatch.setattr(layout, "MOST_SIDES", 4)
    options = "options:\n  a: {set: {tolls.rate: 3}}\n  b: {set: {tolls.rate: 4}}\n"
    assert "5 sides or more, and the most is 4" in refusal(HEAD + options)


def test_the_results_never_replace_the_folder_of_their_own_plan():
    plan = written(HEAD + "options:\n  a: {set: {tolls.rate: 3}}\n")
    merrules.assess("tolls", tolls.case(), plan=plan, bundles="own", out="out")
    with pytest.raises(merrules.InputError, match="is an input of this run"):
        merrules.assess("tolls", "case", plan="out/plan.yaml", bundles="own", out="out")
