"""A folder whose hashes have been mended to match must still fail."""

import json
import shutil
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import tolls
from forgery import failed, replace, reseal, rewrite

import merrules
from merrules.bundles.choose import choose
from merrules.studies.case.example_cases import write_example

RELEASED = Path(__file__).parents[1] / "released"
BUNDLE = "rules/NET-DEVIATION/bundle.yaml"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("forgeries")
    write_example("deviations", root / "case", choose(), "en")
    merrules.run("deviations", root / "case", out=root / "out", report=True, workers=1)
    return root


@pytest.fixture
def out(made, tmp_path):
    return shutil.copytree(made / "out", tmp_path / "out")


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(RELEASED / "format_1" / "results", tmp_path / "old")


def drop(folder, table):
    (folder / f"{table}.csv").unlink()
    reseal(folder, lambda record: record["tables"].remove(table))


def test_resealing_alone_is_no_forgery_and_nor_is_a_note(out):
    reseal(out)
    (out / "notes for Ana.txt").write_text("Checked on Monday.", "utf-8")
    assert failed(out) == set()


@pytest.mark.parametrize("table", ["tie_deviations", "trace", "notices", "summary"])
def test_a_lost_table(out, table):
    drop(out, table)
    assert ("replay", table) in failed(out)


@pytest.mark.parametrize(("table", "column"), [("positions", "usd"), ("notices", "subject")])
def test_a_lost_column(out, table, column):
    rewrite(out / f"{table}.csv", lambda rows: rows.drop(column))
    reseal(out)
    assert ("replay", table) in failed(out)


def test_an_edited_report(out):
    replace(out / "report.html", "USD", "thousand USD")
    reseal(out)
    assert failed(out) == {("report", "report.html")}


def test_an_edited_notice(out):
    rewrite(out / "notices.csv", lambda rows: rows.with_columns(message=pl.lit("All is well.")))
    reseal(out)
    assert failed(out) == {("replay", "notices")}


def test_an_edited_clause_in_the_record(out):
    reseal(out, lambda record: record["rulesets"][0]["rules"][0].update(clause="Art. 99"))
    assert failed(out) == {("replay", "run.json")}


@pytest.mark.parametrize("release", [merrules.__version__, "1.0.0", "0.9", "99.0"])
@pytest.mark.parametrize("listed", [True, False])
def test_an_edited_built_in_bundle_whatever_the_record_says(out, release, listed):
    def disown(record):
        record["versions"]["merrules"] = release
        for used in record["rulesets"]:
            used["bundles"] = [b | {"built_in": False} for b in used["bundles"] if listed]

    replace(out / BUNDLE, "format: 1", "format: 1 # Edited.")
    reseal(out, disown)
    assert ("rules", ".") in failed(out)


@pytest.mark.parametrize("how", ["unlisted", "as a file", "as a table"])
def test_an_added_table(out, how):
    (out / "rights.csv").write_text("right,holder\nR1,ANA\n", "utf-8")
    if how != "unlisted":
        reseal(out, lambda record: record["tables"].extend(["rights"] * (how == "as a table")))
    assert failed(out) == {
        ("replay", "rights") if how == "as a table" else ("hashes", "rights.csv")
    }


def test_an_added_sheet(made, tmp_path):
    out = merrules.run("deviations", made / "case", out=tmp_path / "o", format="xlsx").folder
    assert failed(out) == set()
    book = openpyxl.load_workbook(out / "results.xlsx")
    book.create_sheet("rights").append(["right", "holder"])
    book.save(out / "results.xlsx")
    reseal(out)
    assert ("hashes", "results.xlsx") in failed(out)


@pytest.mark.parametrize("whole_folder", [False, True])
def test_an_input_that_is_a_link(out, tmp_path, whole_folder):
    place = out / "inputs" / "1" if whole_folder else min((out / "inputs" / "1").iterdir())
    place.symlink_to(place.rename(tmp_path / "elsewhere"), whole_folder)
    assert failed(out) == {("hashes", place.relative_to(out).as_posix()), ("replay", ".")}


def test_claiming_an_earlier_release_excuses_nothing(out):
    replace(out / "report.html", "USD", "thousand USD")
    reseal(out, lambda record: record["versions"].update(merrules="1.0.0"))
    assert failed(out) == {("report", "report.html")}


@pytest.mark.parametrize("run_python", [False, True])
def test_an_earlier_folder_must_have_what_its_release_wrote(old, run_python):
    assert failed(old, run_python=run_python) == set()
    rewrite(old / "positions.csv", lambda rows: rows.drop("usd"))
    drop(old, "removals")
    check = "replay" if run_python else "hashes"
    assert failed(old, run_python=run_python) == {(check, "positions"), (check, "removals")}


@pytest.mark.parametrize("table", ["summary", "trace"])
def test_an_earlier_folder_must_have_the_rows_that_its_release_wrote(old, table):
    rewrite(old / f"{table}.csv", lambda rows: rows.slice(1))
    reseal(old)
    assert failed(old, run_python=True) == {("replay", table)}


def test_the_record_names_the_libraries_that_read_the_inputs(out):
    versions = json.loads((out / "run.json").read_bytes())["versions"]
    assert {"polars", "fastexcel", "pyyaml"} <= versions.keys()


def test_a_trials_second_copy_of_the_inputs(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)
    out = merrules.trial("tolls", tolls.case(), bundles="own", set={"tolls.fee": 7}, out="o").folder
    assert failed(out, bundles="own") == set()
    replace(out / "trial/inputs/1/trips.csv", "10", "11")
    reseal(out / "trial")
    reseal(out)
    assert failed(out, bundles="own") == {("replay", "trial/inputs/1/trips.csv")}
