"""Edits a result folder as a careful forger would: with every hash in its records mended."""

import hashlib
import json

import polars as pl

import merrules


def reseal(folder, change=lambda record: None):
    record = json.loads((folder / "run.json").read_bytes())
    names = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    del names["run.json"]
    record["files"] = {n: hashlib.sha256(p.read_bytes()).hexdigest() for n, p in names.items()}
    for used in record.get("rulesets", ()):
        for bundle in used["bundles"]:
            bundle["sha256"] = record["files"].get(bundle["file"], bundle["sha256"])
    change(record)
    (folder / "run.json").write_text(json.dumps(record), "utf-8")


def rewrite(file, change):
    change(pl.read_csv(file, infer_schema=False)).write_csv(file)


def replace(file, old, new):
    assert old.encode() in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old.encode(), new.encode(), 1))


def failed(folder, **options):
    rows = merrules.verify(folder, workers=1, **options).filter(passed=False)
    return set(rows.select("check", "subject").rows())
