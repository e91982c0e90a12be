"""Dates, amendment and proposals, on a regulation of lemonade stalls."""

from datetime import date
from pathlib import Path

import attrs
import pytest
from written import proposal, refusal, tables

import merrules
from merrules.bundles.discovery import discover, with_bundle
from merrules.kernel.rulesets.resolve import override, resolve

LEMONADE = Path(__file__).with_name("lemonade")


def orders(*days):
    return tables(orders="date,cups;" + ";".join(f"{day},10" for day in days))


def bills(*days, **options):
    return merrules.run("lemonade", orders(*days), bundles=LEMONADE, **options)["bills"][
        "usd"
    ].to_list()


@pytest.mark.parametrize(
    ("days", "usd"),
    [
        (["2030-06-30", "2030-07-01", "2030-07-02"], [11, 16, 16]),
        (["2030-12-31", "2031-01-01", "2031-01-02"], [16, 32, 32]),
        (["2031-12-30", "2031-12-31", "2032-01-01"], [32, 32, 16]),
    ],
)
def test_each_day_has_its_own_rules(days, usd):
    assert bills(*days) == usd


def test_on_gives_every_day_the_rules_of_one():
    assert bills("2030-01-01", "2032-01-01", on="2031-05-05") == [32, 32]


def test_a_date_without_rules_is_told_the_dates_that_have_them():
    message = refusal("lemonade", orders("2029-12-31"), bundles=LEMONADE)
    assert "2029-12-31" in message
    assert "from 2030-01-01" in message


@pytest.mark.parametrize(
    ("edit", "usd"),
    [
        ("{drop: tip}", 10),
        ("{order: [tip, discount]}", 10.5),
        ("{replace: {discount: double}}", 41),
        ("{add: {rule: double, before: tip}}", 21),
        ("{add: {rule: STALL/double, after: tip}}", 22),
        ("[double]", 40),
        ("[]", 20),
    ],
)
def test_a_proposal_edits_a_list_of_rules_in_yaml(tmp_path, edit, usd):
    file = proposal(tmp_path, f"hooks:\n  lemonade.adjustments: {edit}", "STALL")
    assert bills("2030-01-01", with_=file) == [usd]


def test_set_is_applied_after_with(tmp_path):
    file = proposal(tmp_path, "parameters: {cup.price: {value: 4}, cup.tip: {value: 0}}", "STALL")
    assert bills("2030-01-01", with_=file, set={"cup.price": 6}) == [30]


def test_a_proposal_never_alters_its_baseline(tmp_path):
    body = "parameters: {cup.price: {value: 4}}\nhooks: {lemonade.adjustments: {drop: tip}}"
    catalogue, bundle = with_bundle(discover([LEMONADE]), proposal(tmp_path, body, "STALL"))
    day = date(2030, 1, 1)
    baseline = resolve(catalogue, day)
    before = dict(baseline.parameters), dict(baseline.hooks)
    tried = override(resolve(catalogue, day, [bundle]), {"cup.tip": "7"})
    assert [tried.parameters[name].value for name in ("cup.price", "cup.tip")] == [4, 7]
    for ruleset in (baseline, resolve(catalogue, day)):
        assert (dict(ruleset.parameters), dict(ruleset.hooks)) == before
    assert [bills(day, with_=bundle.path), bills(day)] == [[20], [11]]


def test_a_ruleset_cannot_be_changed():
    ruleset = resolve(discover([LEMONADE]), date(2030, 1, 1))
    with pytest.raises(TypeError):
        ruleset.parameters["cup.price"] = None
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        ruleset.parameters["cup.price"].value = 0


def test_two_bundles_that_set_one_thing_conflict_unless_one_amends_the_other(tmp_path):
    one = proposal(tmp_path, "parameters: {cup.price: {value: 4}}", "STALL", "ONE")
    two = proposal(tmp_path, "parameters: {cup.price: {value: 6}}", "STALL", "TWO")
    case = orders("2030-01-01")
    assert "neither amends" in refusal("lemonade", case, bundles=LEMONADE, with_=[one, two])
    two = proposal(tmp_path, "parameters: {cup.price: {value: 6}}", "ONE", "TWO")
    assert bills("2030-01-01", with_=[one, two]) == [31]


def test_a_superseded_bundle_stops_applying(tmp_path):
    (tmp_path / "repeal.yaml").write_text(
        "{format: 1, id: REPEAL, title: No levy, status: in_force, valid_from: 2031-06-01,"
        " supersedes: LEVY}"
    )
    case = orders("2031-05-31", "2031-06-01")
    result = merrules.run("lemonade", case, bundles=[LEMONADE, tmp_path])
    assert result["bills"]["usd"].to_list() == [32, 16]


def test_the_trace_gives_rule_clause_and_the_parameters_read():
    trace = merrules.run("lemonade", orders("2031-01-01"), bundles=LEMONADE)["trace"]
    assert trace.select("rule", "bundle", "clause", "parameters").fill_null("").rows() == [
        ("per_cup", "STALL", "1", "cup.price=3.0"),
        ("discount", "STALL", "2", "cup.discount=0.5"),
        ("tip", "STALL", "3", "cup.tip=1.0"),
        ("double", "LEVY", "9", ""),
    ]


def test_an_installed_package_offers_bundles_through_its_entry_point(tmp_path, monkeypatch):
    package, record = tmp_path / "cheap_rules", tmp_path / "cheap_rules-1.dist-info"
    package.mkdir()
    record.mkdir()
    (package / "__init__.py").touch()
    proposal(package, "parameters: {cup.price: {value: 1}}", "STALL", "CHEAP")
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: cheap_rules\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[merrules]\ncheap = cheap_rules\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert bills("2030-01-01", with_="CHEAP") == [6]


def test_the_environment_names_a_folder_of_bundles(monkeypatch):
    monkeypatch.setenv("MERRULES_BUNDLES", str(LEMONADE))
    assert "LEVY" in merrules.list_bundles(on="2031-01-01")["id"]
    assert "LEVY" not in merrules.list_bundles(on="2032-01-01")["id"]


@pytest.mark.parametrize(
    ("body", "words"),
    [("return 1 / 0", "tried.py:4: the rule own failed"), ("pass", "returned nothing")],
)
def test_a_rule_that_fails_is_named(tmp_path, body, words):
    python = f"from merrules.api import rule\n@rule('lemonade.price')\ndef own(cups):\n    {body}\n"
    file = proposal(tmp_path, "hooks: {lemonade.price: own}", "STALL", python=python)
    assert words in refusal("lemonade", orders("2030-01-01"), bundles=LEMONADE, with_=file)
