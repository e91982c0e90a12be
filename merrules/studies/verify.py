"""Checks a result folder: its hashes, its balances and limits, and a replay."""

import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import polars as pl
from attrs import evolve, frozen

import merrules
from merrules.kernel.catalogue import built_in
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text
from merrules.studies import record
from merrules.studies.audits import audit
from merrules.studies.execution import DEFAULT, Execution
from merrules.studies.run import run
from merrules.studies.stored import Stored
from merrules.studies.sweep import sweep
from merrules.studies.trial import trial

_ROWS_SHOWN = 3
# Another machine may round the sixth decimal the other way. A cent is never let pass.
_TOLERANCE = 1.5e-6
_TOGETHER = 200_000


@frozen
class Finding:
    """`check` is hashes, rules, balance, limit or replay. `subject` is a file or a folder."""

    check: str
    subject: str
    passed: bool
    message: Text


def verify(folder: Path, execution: Execution = DEFAULT) -> list[Finding]:
    stored = Stored.open(folder)
    findings = list(_hashes(stored))
    studies = [stored]
    if stored.kind == "demo":
        records = [Path(name) for name in stored.record["files"] if Path(name).name == record.FILE]
        studies = [Stored.open(folder / name.parent) for name in records if len(name.parts) == 2]
    for study in studies:
        inside = study.folder.relative_to(folder)
        findings += [
            evolve(finding, subject=(inside / finding.subject).as_posix())
            for finding in _study(study, {f.subject for f in findings if not f.passed}, execution)
        ]
    return findings


def _study(stored: Stored, changed: set[str], execution: Execution) -> Iterator[Finding]:
    try:
        for each in dict.fromkeys((*stored.sides, stored)):
            subject = each.folder.relative_to(stored.folder).as_posix()
            yield from _installed(each, subject)
            for check, claim, rows in audit(each):
                yield _audited(check, subject, claim, rows)
        if any(name.endswith(".py") for name in changed):
            message = Text(
                "Not replayed: that would run Python that has been edited.",
                "No se repitió el cálculo: se ejecutaría código Python que fue modificado.",
            )
            yield Finding("replay", ".", False, message)
        else:
            yield from _replay(stored, execution)
    except (InputError, OSError, pl.exceptions.PolarsError) as error:
        message = Text(f"It cannot be replayed: {error}", f"No puede repetirse el cálculo: {error}")
        yield Finding("replay", ".", False, message)


def _hashes(stored: Stored) -> Iterator[Finding]:
    files, intact = stored.record["files"], 0
    for name, digest in files.items():
        if not (stored.folder / name).is_file():
            yield Finding("hashes", name, False, Text("It is missing.", "Falta el archivo."))
        elif record.sha256(stored.folder / name) != digest:
            message = Text(
                "It has been changed since the run.", "Fue modificado tras la ejecución."
            )
            yield Finding("hashes", name, False, message)
        else:
            intact += 1
    if intact == len(files):
        message = Text(
            f"All {intact} files are as they were written.",
            f"Los {intact} archivos están tal como se escribieron.",
        )
        yield Finding("hashes", ".", True, message)


def _installed(stored: Stored, subject: str) -> Iterator[Finding]:
    """A version of a built-in bundle, or of merrules, must mean one thing everywhere."""
    same_release = stored.record["versions"].get("merrules") == merrules.__version__
    used = {b["id"]: b for each in stored.record.get("rulesets", ()) for b in each["bundles"]}
    for name, then in used.items():
        if then["built_in"] and (bundle := built_in().bundles.get(name)):
            now = record.describe_bundle(bundle)
            copy = stored.record["files"].get(then["file"])
            if (copy, then["sha256"], then["plugins"]) != (
                now["sha256"],
                now["sha256"],
                now["plugins"],
            ):
                release = stored.record["versions"].get("merrules")
                message = Text(
                    f"The run used a {name} that is not the one installed (merrules {release} "
                    f"then, {merrules.__version__} now).",
                    f"La ejecución usó un {name} distinto del instalado (merrules {release} "
                    f"entonces, {merrules.__version__} ahora).",
                )
                yield Finding("rules", subject, not same_release, message)


def _audited(check: str, subject: str, claim: Text, rows: pl.DataFrame) -> Finding:
    if rows.is_empty():
        return Finding(check, subject, True, Text(f"{claim.en}.", f"{claim.es}."))
    shown = "; ".join(map(_spell, rows.head(_ROWS_SHOWN).to_dicts()))
    message = Text(f"{claim.en}: not so for {shown}.", f"{claim.es}: no se cumple en {shown}.")
    return Finding(check, subject, False, message)


def _spell(row: dict[str, object]) -> str:
    cells = {name: round(v, 6) if isinstance(v, float) else v for name, v in row.items()}
    return ", ".join(f"{name} {value}" for name, value in cells.items())


def _replay(stored: Stored, execution: Execution) -> Iterator[Finding]:
    name, options = stored.record["procedure"], stored.record["options"]
    with tempfile.TemporaryDirectory(prefix="merrules-", ignore_cleanup_errors=True) as scratch:
        out = Path(scratch, "replay")
        how = out, options["format"], execution
        if stored.kind == "trial":
            before, after = stored.sides
            trial(name, stored.case, (before.selection, after.selection), *how)
        elif stored.kind == "sweep":
            sweep(name, stored.case, stored.selection, options["vary"], *how)
        else:
            run(name, stored.case, stored.selection, *how)
        again = Stored.open(out)
        pairs = dict(zip((*stored.sides, stored), (*again.sides, again), strict=True))
        faults = [
            Finding("replay", (old.folder / what).relative_to(stored.folder).as_posix(), False, why)
            for old, new in pairs.items()
            for what, why in _differences(old, new)
        ]
    same = Text(
        "Run again, it gives the same results.", "Al repetir el cálculo se obtiene lo mismo."
    )
    yield from faults or [Finding("replay", ".", True, same)]


def _differences(old: Stored, new: Stored) -> Iterator[tuple[str, Text]]:
    values = [
        [{n: p["value"] for n, p in used["parameters"].items()} for used in rulesets]
        for rulesets in (side.record.get("rulesets", ()) for side in (old, new))
    ]
    for then, now in zip(*values, strict=False):
        for name in then.keys() & now.keys():
            if then[name] != now[name]:
                yield record.FILE, _disagreement(name, then[name], now[name])
    for name in old.record["tables"]:
        file = f"{name}.{old.record['options']['format']}"
        if (old.folder / file).is_file() and record.sha256(old.folder / file) == new.record[
            "files"
        ].get(file):
            continue
        if name == "notices":
            # Those about the user's own files and their spelling are not given for the copies.
            codes = set(new.table(name)["code"]) - set(old.table(name)["code"])
            yield from ((name, _disagreement("code", None, code)) for code in sorted(codes))
        else:
            yield from ((name, why) for why in _compare(old, new, name))


def _compare(old: Stored, new: Stored, name: str) -> Iterator[Text]:
    key, shown, first_row = list(old.schema(name).key), 0, 2
    empty = pl.DataFrame()
    for a, b in zip_longest(_even(old.blocks(name)), _even(new.blocks(name)), fillvalue=empty):
        if len(a) != len(b):
            yield Text(
                "It has more or fewer rows than the replay gives.",
                "Tiene más o menos filas que las que da la repetición.",
            )
            return
        for column in a.columns:
            given = b[column] if column in b.columns else pl.Series([None] * len(b))
            for at in _unequal(a[column], given).arg_true().head(_ROWS_SHOWN - shown):
                shown += 1
                row = _spell({k: a[k][at] for k in key if k in a.columns}) or f"#{first_row + at}"
                yield _disagreement(f"{row}: {column}", a[column][at], given[at])
        first_row += len(a)


def _even(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """The same rows in pieces of one length, so that two tables can be laid side by side."""
    held = next(blocks)
    for block in blocks:
        held = pl.concat([held, block])
        while len(held) > _TOGETHER:
            yield held.head(_TOGETHER)
            held = held.slice(_TOGETHER)
    yield from held.iter_slices(_TOGETHER)


def _unequal(a: pl.Series, b: pl.Series) -> pl.Series:
    if a.dtype.is_float() and b.dtype.is_float():
        return ((a - b).abs() > _TOLERANCE).fill_null(a.is_null() != b.is_null())
    return a.cast(pl.String).ne_missing(b.cast(pl.String))


def _disagreement(what: str, stored: object, replayed: object) -> Text:
    old, new = ("-" if value is None else value for value in (stored, replayed))
    return Text(
        f"{what} is {old} here, and {new} in the replay.",
        f"{what} es {old} aquí y {new} en la repetición.",
    )
