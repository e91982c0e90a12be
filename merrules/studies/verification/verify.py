"""Checks a result folder: its hashes, its balances and limits, and a replay."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Literal

import polars as pl
from attrs import evolve, frozen

from merrules.kernel.bundle import code
from merrules.kernel.errors import InputError, MissingExtra
from merrules.kernel.meaning import meaning
from merrules.kernel.text import Text, text_of, tr
from merrules.studies.execution.executor import Execution
from merrules.studies.folder import outline, record
from merrules.studies.folder.consent import Consent
from merrules.studies.folder.stored import Stored
from merrules.studies.verification import contents, corrections, meanings, releases
from merrules.studies.verification.audits import audit
from merrules.studies.verification.comparison import differences, spell_row, unexplained
from merrules.studies.verification.replay import from_checked, run_again
from merrules.tables.write.folder import scratch_folder

_ROWS_SHOWN = 3

Reports = Callable[[Path], Iterable[str]]


@frozen
class Finding:
    """One check's outcome. `check` is hashes, rules, balance, limit, report or replay.

    A check that was not `made` counts as passed. `obstacle` says what stopped a replay.
    """

    check: str
    subject: str
    passed: bool
    message: Text
    made: bool = True
    obstacle: Literal["python", "extra"] | None = None


def verify(folder: Path, execution: Execution, consent: Consent, reports: Reports) -> list[Finding]:
    """Check a folder. `reports` gives each report that it could have been written with."""
    stored = Stored.open(folder)
    findings = [Finding("hashes", name, False, why) for name, why in contents.altered(stored)]
    if contents.links(folder):
        message = tr("Not replayed: that would read files outside the folder.")
        return [*findings, Finding("replay", ".", False, message)]
    is_python_edited = any(finding.subject.endswith(".py") for finding in findings)
    studies = [stored]
    if stored.kind == "demo":
        records = [Path(name) for name in stored.record["files"] if Path(name).name == record.FILE]
        studies = [Stored.open(folder / name.parent) for name in records if len(name.parts) == 2]
    consent = Consent() if is_python_edited else consent
    with consent.enforced():
        for study in studies:
            found = _Study(study, execution, consent, reports, is_python_edited).findings()
            findings += _within(study, folder, found)
    if all(finding.check != "hashes" for finding in findings):
        intact = len(stored.record["files"])
        message = tr("All {intact} files are as they were written.", intact=intact)
        findings.insert(0, Finding("hashes", ".", True, message))
    return list(dict.fromkeys(findings))


def _within(stored: Stored, folder: Path, findings: Iterable[Finding]) -> Iterator[Finding]:
    inside = stored.folder.relative_to(folder)
    return (evolve(each, subject=(inside / each.subject).as_posix()) for each in findings)


@frozen
class _Study:
    stored: Stored
    execution: Execution
    consent: Consent
    reports: Reports
    is_python_edited: bool

    def findings(self) -> Iterator[Finding]:
        try:
            yield from self._each(_of_folder)
            replayed = list(self._replay())
            yield from replayed
            if not all(finding.made for finding in replayed):
                yield from self._each(_lost)
            if all(finding.passed for finding in replayed):
                yield from self._each(self._report)
        except (InputError, OSError, LookupError, pl.exceptions.PolarsError) as error:
            message = tr("It cannot be replayed: {error}", error=text_of(error))
            yield Finding("replay", ".", False, message)

    def _each(self, check: Callable[[Stored], Iterable[Finding]]) -> Iterator[Finding]:
        for each in dict.fromkeys((*self.stored.sides, self.stored)):
            yield from _within(each, self.stored.folder, check(each))

    def _replay(self) -> Iterator[Finding]:
        if self.is_python_edited:
            message = tr("Not replayed: that would run Python that has been edited.")
            yield Finding("replay", ".", False, message)
            return
        # Nothing would stop a worker, so Python that may not run keeps the replay in this process.
        bundles = (bundle for side in self.stored.sides for bundle in side.selection.catalogue)
        alone = evolve(self.execution, workers=1, scheduler=None)
        # Nor would a worker know what formulas meant in an earlier release.
        is_shared = self.consent.covers(bundles) and not meanings.may_differ(self.stored)
        execution = self.execution if is_shared else alone
        try:
            yield from _replay(self.stored, execution)
        except code.NotAllowed as refusal:
            message = tr(
                "The replay was not made: it would run {python}, which is not the Python of a "
                "bundle that you have installed or named.",
                python=refusal.source.module or refusal.source.path,
            )
            yield Finding("replay", ".", True, message, made=False, obstacle="python")
        except MissingExtra as error:
            message = tr("The replay was not made. {error}", error=text_of(error))
            yield Finding("replay", ".", True, message, made=False, obstacle="extra")

    def _report(self, stored: Stored) -> Iterator[Finding]:
        file = stored.folder / record.REPORT
        if not file.is_file():
            return
        if releases.earlier(stored) or stored.procedure.remark == outline.INCOMPLETE:
            message = tr(
                "Only its hash was checked: making it again needs the release or the Python that "
                "wrote it."
            )
            yield Finding("report", record.REPORT, True, message, made=False)
        elif file.read_bytes() in (html.encode() for html in self.reports(stored.folder)):
            yield Finding("report", record.REPORT, True, tr("It is the report of these results."))
        else:
            message = tr("It is not the report that these results give.")
            yield Finding("report", record.REPORT, False, message)


def _of_folder(stored: Stored) -> Iterator[Finding]:
    """The checks that compute nothing again."""
    if stored.kind != "trial":
        yield from (Finding("rules", ".", *remark) for remark in contents.other_rules(stored))
    yield from (Finding("hashes", name, False, why) for name, why in contents.unaccounted(stored))
    for check, claim, rows in audit(stored):
        yield _audited(check, claim, rows)


def _lost(stored: Stored) -> Iterator[Finding]:
    return (Finding("hashes", name, False, why) for name, why in contents.lost(stored))


def _audited(check: str, claim: Text, broken: pl.DataFrame) -> Finding:
    if broken.is_empty():
        return Finding(check, ".", True, tr("{claim}.", claim=claim))
    shown = "; ".join(map(spell_row, broken.head(_ROWS_SHOWN).to_dicts()))
    return Finding(check, ".", False, tr("{claim}: not so for {shown}.", claim=claim, shown=shown))


def _replay(stored: Stored, execution: Execution) -> Iterator[Finding]:
    """Replay and compare. A difference passes only if a later correction explains it."""
    with scratch_folder() as scratch, meaning(earlier=meanings.may_differ(stored)):
        again = run_again(stored, {}, scratch / "replay", execution)
        faults, applied = differences(stored, again), []
        meant = [*meanings.corrected_since(stored, again, scratch, execution)]
        known = corrections.since(stored) if faults and releases.earlier(stored) else []
        for correction in known:
            if faults and correction.undo and (tables := correction.undo(stored)):
                again = run_again(stored, tables, scratch / "undone", execution)
                faults, applied = differences(stored, again), [correction]
        if faults and known:
            faults, further = unexplained(stored, again, known)
            applied += further
    if releases.earlier(stored):
        applied += [*corrections.repeated(stored), *meant]
    if faults:
        yield from (Finding("replay", what, False, why) for what, why in faults)
    elif applied:
        yield from (Finding("replay", ".", True, _corrected(each)) for each in applied)
    else:
        yield Finding("replay", ".", True, tr("Run again, it gives the same results."))
    if from_checked(stored):
        message = tr(
            "It was replayed from its checked tables. Only merrules {release}, which wrote them, "
            "compares them with the input files.",
            release=stored.release,
        )
        yield Finding("replay", ".", True, message)


def _corrected(correction: corrections.Correction) -> Text:
    return tr(
        "Run again, it differs only by a correction in merrules {release}: {about}. Run "
        "the case again for the corrected figures."
    ).filled(release=correction.release, about=correction.about)
