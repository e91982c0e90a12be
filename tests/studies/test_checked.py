"""The checked tables of a result folder: held to its inputs now, and replayed from later."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
import tolls
from attrs import evolve
from forgery import failed, replace, reseal

import merrules
from merrules.studies.execution.executor import DEFAULT
from merrules.studies.folder.stored import Stored
from merrules.studies.verification import releases, replay
from merrules.tables.read import checked, reading
from merrules.tables.schema import TableSchema

TRIPS = "checked/trips-1.parquet"
OWN = {"bundles": "own", "workers": 1, "out": "out"}


@pytest.fixture(autouse=True)
def _start(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)


def run(**options):
    return merrules.run("tolls", tolls.case(3), **OWN, **options).folder


def trial():
    data = tolls.case(3, [("ANA", 20), ("CY", 5)], Path("data"))
    changes = {"data": data, "edit": ["trips.km[driver=ANA]*=2"], "set": {"tolls.fee": 7}}
    return merrules.trial("tolls", tolls.case(3), **OWN, **changes).folder


def sweep():
    return merrules.sweep("tolls", tolls.case(3), vary={"trips.km*": "1,2"}, **OWN).folder


def edited_run():
    return run(edit=["trips.km+=0.1"])


def as_a_later_release(monkeypatch):
    """One whose readers would refuse every file, and whose checks every table."""

    def refuse(*_):
        raise merrules.InputError("A later release refuses this.")

    known = releases.known()
    own = evolve([*known.values()][-1], bundles=releases.installed_bundles())
    today = {**known, merrules.__version__: own}
    monkeypatch.setattr(releases, "known", lambda: today)
    monkeypatch.setattr(merrules, "__version__", "99.0.0")
    monkeypatch.setattr(reading, "convert", refuse)
    monkeypatch.setattr(reading, "row_faults", refuse)


def forge(file):
    pl.read_parquet(file.read_bytes()).with_columns(pl.col("km") + 1).write_parquet(file)


def reseal_all(out):
    for record in sorted(out.rglob("run.json"), key=lambda path: -len(path.parts)):
        reseal(record.parent)


def test_each_side_stores_what_it_ran_and_the_trial_its_data_before_the_edit():
    out = trial()
    km = {
        side: pl.read_parquet(out / side / TRIPS)["km"].to_list()
        for side in ("baseline", "trial", "")
    }
    assert km == {
        "baseline": [10, 30, 11, 31, 12, 32],
        "": [20, 5, 21, 6, 22, 7],
        "trial": [40, 5, 42, 6, 44, 7],
    }


@pytest.mark.parametrize("study", [run, edited_run, trial, sweep])
def test_a_later_release_replays_without_reading_the_inputs(study, monkeypatch):
    out = study()
    assert failed(out, bundles="own") == set()
    as_a_later_release(monkeypatch)
    tolls.computed()
    checks = merrules.verify(out, bundles="own", workers=1)
    assert checks.filter(passed=False).rows() == []
    assert "from its checked tables" in checks.filter(check="replay")["message"][-1]
    assert {day for day, _ in tolls.computed()} == {1, 2, 3}
    assert "ANA" in merrules.explain(out, "ANA", bundles="own")


@pytest.mark.parametrize(
    ("study", "side"),
    [(run, ""), (sweep, ""), (trial, ""), (trial, "baseline/"), (trial, "trial/")],
)
def test_a_forged_table_is_not_what_the_inputs_give(study, side):
    out = study()
    forge(out / side / TRIPS)
    assert ("hashes", side + TRIPS) in failed(out, bundles="own")
    reseal_all(out)
    assert failed(out, bundles="own") == {("replay", f"{side}checked/trips")}


def test_in_a_later_release_a_forged_table_gives_other_results(monkeypatch):
    out = run()
    forge(out / TRIPS)
    reseal(out)
    as_a_later_release(monkeypatch)
    assert ("replay", "bills") in failed(out, bundles="own")


def test_in_a_later_release_the_inputs_are_still_held_to_their_hashes(monkeypatch):
    out = run()
    replace(out / "inputs/1/trips.csv", "10", "11")
    as_a_later_release(monkeypatch)
    assert failed(out, bundles="own") == {("hashes", "inputs/1/trips.csv")}


@pytest.mark.parametrize(
    ("change", "subject"),
    [
        (lambda record: None, ("hashes", TRIPS)),
        (lambda record: record["checked"]["tables"].clear(), ("replay", ".")),
        (lambda record: record.pop("checked"), ("hashes", "checked")),
    ],
)
def test_a_lost_table_however_the_record_is_mended(change, subject):
    out = run()
    shutil.rmtree(out / "checked")
    reseal(out, change)
    assert subject in failed(out, bundles="own")


def test_a_damaged_table_is_named():
    out = run()
    (out / TRIPS).write_bytes(b"PAR1 not a table PAR1")
    reseal(out)
    (said,) = merrules.verify(out, bundles="own").filter(passed=False)["message"]
    assert "trips-1.parquet: is missing, or is not as merrules wrote it" in said


def test_the_columns_said_to_be_given_are_held_too():
    out = run()
    reseal(out, lambda record: record["checked"]["tables"]["trips"]["columns"].pop())
    assert failed(out, bundles="own") == {("replay", "checked/trips")}


def test_a_table_outside_the_folder_is_never_read():
    out = run()
    reseal(out, lambda r: r["checked"]["tables"]["trips"]["files"].append("checked/../../x"))
    with pytest.raises(merrules.InputError, match="outside its folder"):
        merrules.verify(out)


def test_a_column_that_a_later_schema_adds_has_its_default_and_is_not_given():
    columns = {
        "km": {"type": "number"},
        "axles": {"type": "integer", "default": 2},
        "plate": {"type": "string"},
    }
    later = TableSchema.from_json({"title": "trips", "properties": columns})
    (table,) = Stored.open(run()).checked.read(later)
    assert table.frame.head(2).rows() == [(10, 2, None, 2), (30, 2, None, 3)]
    assert table.frame.dtypes == [pl.Float64, pl.Int64, pl.String, pl.Int64]
    assert table.present == {"km"}


def test_a_later_replay_gives_the_notices_that_the_readers_gave(monkeypatch):
    Path("trips.csv").write_text("date,period,driver,km,colour\n2025-01-01,0,A,1,red\n", "utf-8")
    result = merrules.run("tolls", "trips.csv", **OWN)
    said = result["notices"].filter(code="unknown_column").rows()
    as_a_later_release(monkeypatch)
    again = replay.run_again(Stored.open(result.folder), {}, Path("again"), DEFAULT)
    assert again.table("notices").filter(code="unknown_column").rows() == said != []


def test_a_notice_cannot_be_taken_out_of_the_index():
    Path("trips.csv").write_text("date,period,driver,km,colour\n2025-01-01,0,A,1,red\n", "utf-8")
    out = merrules.run("tolls", "trips.csv", **OWN).folder
    reseal(out, lambda record: record["checked"]["notices"].clear())
    assert failed(out, bundles="own") == {("replay", "run.json")}


def test_a_long_table_is_cut_into_files_and_keeps_its_order(monkeypatch):
    monkeypatch.setattr(checked, "ROWS_IN_A_FILE", 3)
    out = run()
    files = json.loads((out / "run.json").read_bytes())["checked"]["tables"]["trips"]["files"]
    pieces = [pl.read_parquet(out / file)["km"].to_list() for file in files]
    assert pieces == [[10, 30, 11], [31, 12, 32]]
    as_a_later_release(monkeypatch)
    assert failed(out, bundles="own") == set()


def test_a_real_procedure_is_audited_and_replayed_in_a_later_release(monkeypatch):
    case = Path(__file__).parents[1] / "released" / "version_1_1" / "case"
    out = merrules.run("market", case, out="out", workers=1).folder
    as_a_later_release(monkeypatch)
    checks = merrules.verify(out, workers=1)
    assert checks.filter(passed=False).rows() == []
    assert {"balance", "limit", "replay"} <= set(checks["check"])


def test_an_edit_that_is_hard_to_believe_does_not_fail_its_own_folder():
    case = Path(__file__).parents[1] / "released" / "version_1_1" / "case"
    edit = ["offers.price[node=S]*=100000"]
    out = merrules.run("market", case, edit=edit, out="out", workers=1).folder
    copies = merrules.run("market", Stored.open(out).case, workers=1)
    assert "implausible" in copies["notices"]["code"]
    assert failed(out) == set()
