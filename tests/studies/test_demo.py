import shutil

import polars as pl
import pytest
from stored_examples import demo, stored

import merrules
from merrules import procedures
from merrules.demonstration.demo import summary
from merrules.report.wording.words import Say


def sample(name, **options):
    case = demo() / "cases" / "auction"
    return merrules.trial("auction", case, with_=demo() / "proposals" / name, **options)


def test_it_runs_every_procedure_and_says_where_the_report_is():
    assert all((stored(name) / "report.html").exists() for name in (*procedures.NAMES, "trial"))
    assert f"Abra el informe: {stored('assessment') / 'report.html'}" in summary(demo(), Say("es"))


def test_it_ends_with_a_choice_that_a_dry_season_could_overturn():
    # Nicaragua imports from the south while water is cheap there, and else from the north.
    said = summary(demo(), Say("en"))
    assert "The best option is “Raise the Costa Rica–Nicaragua limit 25%”" in said
    assert "Honduras–Nicaragua limit 25%” (2) does better in the scenario “Dry”" in said


def test_a_case_that_the_user_has_edited_is_not_written_over(tmp_path):
    folder = shutil.copytree(demo(), tmp_path / "demo")
    (folder / "cases" / "auction" / "requests.csv").write_text("mine", "utf-8")
    with pytest.raises(merrules.InputError, match=r"requests\.csv, which has been edited"):
        merrules.demo(folder)


def test_the_samples_are_valid_and_are_not_in_force():
    assert merrules.validate(demo() / "proposals").is_empty()
    assert "LOWER-CAPACITY" not in merrules.list_bundles()["id"]


def test_the_sample_that_changes_a_parameter():
    offered = pl.read_csv(stored("trial") / "trial" / "auction" / "capacities.csv")
    assert offered.filter(from_area="GT", to_area="SV")["capacity_mw"][0] == 0.8 * 280


def test_the_sample_that_drops_a_rule():
    figures = sample("no_guarantee.yaml")["figures"]
    assert figures.filter(figure="accepted").rows() == [("accepted", 9, 10, 1)]


def test_the_sample_that_brings_python():
    # 5G_ARENAL wins all of 120 MW at 6 USD/MWh and of 150 MW at 4.
    changes = sample("pay_as_bid")["changes"]
    assert changes.filter(party="5G_ARENAL")["trial_usd"][0] == -(120 * 6 + 150 * 4) * 8760
