import hashlib
import json
import shutil
from pathlib import Path

import polars as pl
import pytest
import tolls
from stored_examples import stored

import merrules
from merrules import procedures
from merrules.studies.folder import blocks
from merrules.studies.folder.stored import Stored
from merrules.studies.verification import comparison
from merrules.studies.verification.audits import audit


@pytest.fixture
def out(tmp_path, monkeypatch):
    """A run whose own case and bundle are gone."""
    tolls.start(tmp_path, monkeypatch)
    merrules.run("tolls", tolls.case(3), bundles="own", set={"tolls.fee": 7}, out="out", workers=1)
    shutil.rmtree("own")
    shutil.rmtree("case")
    return Path("out")


def edit(folder, name, old, new, forge=False):
    """With `forge`, the record's hash is mended too."""
    text = (folder / name).read_bytes()
    assert old.encode() in text
    (folder / name).write_bytes(text.replace(old.encode(), new.encode(), 1))
    if forge:
        hashes = (hashlib.sha256(b).hexdigest() for b in (text, (folder / name).read_bytes()))
        record = folder / "run.json"
        record.write_text(record.read_text("utf-8").replace(*hashes), "utf-8")


def failures(folder):
    found = merrules.verify(folder, workers=1, run_python=True).filter(passed=False)
    return {(check, subject): message for check, subject, _, message in found.reverse().rows()}


def test_a_folder_replays_by_itself_wherever_it_is(out):
    findings = merrules.verify(out.rename("moved"), workers=1, run_python=True)
    assert list(findings["check"]) == ["hashes", "balance", "replay"]
    assert findings["passed"].all()


@pytest.mark.parametrize("forge", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("bills.csv", "ANA,14.5", "ANA,14.51", "usd is 14.51 here, and 14.5 in the replay"),
        ("inputs/1/trips.csv", '"ANA",10', '"ANA",20', "usd is 13.5 here, and 23.5 in the replay"),
        ("rules/TOLLS/bundle.yaml", "value: 2,", "value: 3,", "usd is 13.5 here, and 18.5 in"),
    ],
)
def test_an_edited_result_input_or_bundle_is_caught(out, name, old, new, said, forge):
    edit(out, name, old, new, forge)
    found = failures(out)
    assert (("hashes", name) in found) != forge
    assert said in found["replay", "bills"]


def test_a_difference_deep_in_a_long_table_is_found(out, monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 30)
    monkeypatch.setattr(comparison, "_TOGETHER", 2)
    edit(out, "bills.csv", "BO,35.5", "BO,35.500009")
    assert failures(out)["replay", "bills"].startswith("#7: usd is 35.500009 here")


def test_edited_python_is_not_run(out):
    edit(out, "rules/TOLLS/rules.py", "import math", "open('ran', 'w').close()\nimport math")
    assert set(failures(out)) == {("hashes", "rules/TOLLS/rules.py"), ("replay", ".")}
    assert not Path("ran").exists()


def test_an_edited_record_is_caught(out):
    edit(out, "run.json", '"value": 2.0', '"value": 2.5')
    assert failures(out) == {
        ("replay", "run.json"): "tolls.rate is 2.5 here, and 2.0 in the replay."
    }


@pytest.mark.parametrize("name", ["bills.csv", "inputs/1/trips.csv", "rules/TOLLS/bundle.yaml"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\x00,,\n1"])
def test_a_missing_or_ruined_file_fails_a_check(out, name, content):
    (out / name).unlink() if content is None else (out / name).write_bytes(content)
    assert ("hashes", name) in failures(out)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "newer than this merrules"),
        ({"options": 3}, "is damaged"),
        ({"files": {"../log": "0" * 64}}, "outside its folder"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(out, change, words):
    record = json.loads((out / "run.json").read_bytes()) | change
    (out / "run.json").write_text(json.dumps(record), "utf-8")
    with pytest.raises(merrules.InputError, match=words):
        merrules.verify(out)


def test_a_built_in_bundle_must_be_the_one_that_is_installed(tmp_path):
    folder = shutil.copytree(stored("auction"), tmp_path / "out")
    edit(folder, "rules/CRIE-46-2015/bundle.yaml", "Firm contracts", "Soft contracts", forge=True)
    assert ("rules", ".") in failures(folder)


@pytest.mark.parametrize("name", procedures.NAMES)
def test_each_example_keeps_its_balances_and_limits(name):
    broken = [len(rows) for _, _, rows in audit(Stored.open(stored(name)))]
    assert broken
    assert not any(broken)


@pytest.mark.parametrize(
    ("name", "table", "column", "more", "claim"),
    [
        ("auction", "awards", "payment_usd", 0.01, "IVDT"),
        ("auction", "awards", "mw", 1, "no more than they asked"),
        ("auction", "limits", "used_mw", 500, "limit that is exceeded"),
        ("predispatch", "obligations", "injection_mw", 0.01, "injections meet"),
        ("predispatch", "obligations", "owed_usd", 0.01, "add up to its CVT"),
        ("predispatch", "flows", "flow_mw", -2000, "No branch"),
        ("predispatch", "binding_limits", "used_mw", 1000, "No transfer"),
        ("predispatch", "cleared", "mw", 1000, "No block"),
        ("predispatch", "cuts", "declared_cut_mw", 0.01, "no more than it declared"),
        ("congestion", "rents", "rent_usd", 0.01, "Each hour's CVT"),
        ("congestion", "transmission_income", "ivdt_usd", 0.01, "shared out whole"),
        ("deviations", "settlement", "total_usd", 0.01, "what is paid is received"),
        ("deviations", "settlement", "deviation_mwh", 0.01, "metered less"),
        ("equivalence", "plant_backing", "backed_mw", 0.01, "sum of its plants"),
        ("equivalence", "equivalences", "firm_energy_mwh_day", 9000, "certified for more"),
        ("billing", "invoices", "amount_usd", 0.01, "invoices add up"),
        ("billing", "payouts", "late_usd", 0.01, "claim"),
        ("billing", "invoices", "paid_usd", 0.01, "paid past"),
    ],
)
def test_each_audit_can_fail(tmp_path, name, table, column, more, claim):
    folder = shutil.copytree(stored(name), tmp_path / "out")
    rows = pl.read_csv(folder / f"{table}.csv", infer_schema=False)
    first = pl.int_range(pl.len()) == 0
    rows.with_columns(pl.col(column).cast(float) + first * more).write_csv(folder / f"{table}.csv")
    (broken,) = [words.en for _, words, rows in audit(Stored.open(folder)) if len(rows)]
    assert claim in broken
