"""Checks a result folder: its hashes, its balances and limits, and a replay."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl
from attrs import evolve, frozen

import merrules
from merrules.kernel.catalogue import built_in
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.studies import corrections, record
from merrules.studies.audits import audit
from merrules.studies.comparison import differences, spell_row, unexplained
from merrules.studies.execution import DEFAULT, Execution
from merrules.studies.replay import run_again
from merrules.studies.stored import Stored

_ROWS_SHOWN = 3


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
    is_edited = any(name.endswith(".py") for name in changed)
    try:
        for each in dict.fromkeys((*stored.sides, stored)):
            subject = each.folder.relative_to(stored.folder).as_posix()
            yield from _installed(each, subject)
            for check, claim, rows in () if is_edited else audit(each):
                yield _audited(check, subject, claim, rows)
        if is_edited:
            message = tr("Not replayed: that would run Python that has been edited.")
            yield Finding("replay", ".", False, message)
        else:
            yield from _replay(stored, execution)
    except (InputError, OSError, pl.exceptions.PolarsError) as error:
        message = tr("It cannot be replayed: {error}", error=error)
        yield Finding("replay", ".", False, message)


def _hashes(stored: Stored) -> Iterator[Finding]:
    files, intact = stored.record["files"], 0
    for name, digest in files.items():
        if not (stored.folder / name).is_file():
            yield Finding("hashes", name, False, tr("It is missing."))
        elif record.sha256(stored.folder / name) != digest:
            message = tr("It has been changed since the run.")
            yield Finding("hashes", name, False, message)
        else:
            intact += 1
    if intact == len(files):
        message = tr("All {intact} files are as they were written.", intact=intact)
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
                message = tr(
                    "The run used a {name} that is not the one installed (merrules {release} then, "
                    "{version} now).",
                    name=name,
                    release=release,
                    version=merrules.__version__,
                )
                yield Finding("rules", subject, not same_release, message)


def _audited(check: str, subject: str, claim: Text, rows: pl.DataFrame) -> Finding:
    if rows.is_empty():
        return Finding(check, subject, True, tr("{claim}.", claim=claim))
    shown = "; ".join(map(spell_row, rows.head(_ROWS_SHOWN).to_dicts()))
    message = tr("{claim}: not so for {shown}.", claim=claim, shown=shown)
    return Finding(check, subject, False, message)


def _replay(stored: Stored, execution: Execution) -> Iterator[Finding]:
    """A difference passes only where a correction since the folder's release explains it."""
    with tempfile.TemporaryDirectory(prefix="merrules-", ignore_cleanup_errors=True) as scratch:
        again = run_again(stored, {}, Path(scratch, "replay"), execution)
        faults, applied = differences(stored, again), []
        known = corrections.since(stored) if faults else []
        for correction in known:
            if faults and correction.undo and (tables := correction.undo(stored)):
                again = run_again(stored, tables, Path(scratch, "undone"), execution)
                faults, applied = differences(stored, again), [correction]
        if faults and known:
            faults, further = unexplained(stored, again, known)
            applied += further
    if faults:
        yield from (Finding("replay", what, False, why) for what, why in faults)
    elif applied:
        yield from (Finding("replay", ".", True, _corrected(each)) for each in applied)
    else:
        same = tr("Run again, it gives the same results.")
        yield Finding("replay", ".", True, same)


def _corrected(correction: corrections.Correction) -> Text:
    return tr(
        "Run again, it differs only by a correction in merrules {release}: {about}. Run "
        "the case again for the corrected figures.",
        release=correction.release,
        about=correction.about,
    )
