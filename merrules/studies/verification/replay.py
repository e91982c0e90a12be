"""Runs a stored study again, from its own copies of the inputs and the bundles."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import polars as pl
from attrs import evolve

from merrules.kernel.rulesets.selection import Selection
from merrules.studies.assessments import recording
from merrules.studies.assessments.assess import assess
from merrules.studies.case.cases import CasePath
from merrules.studies.execution.executor import Execution
from merrules.studies.folder import further_data
from merrules.studies.folder.record import Record
from merrules.studies.folder.stored import Stored
from merrules.studies.replaying import replaying, replays_before
from merrules.studies.run import run
from merrules.studies.sampling.draw import Draw, Sample
from merrules.studies.sweep import sweep
from merrules.studies.trials.trial import trial
from merrules.studies.verification import releases
from merrules.tables.earlier_readers import reading_as


def run_again(
    stored: Stored, tables: dict[str, pl.DataFrame], out: Path, execution: Execution
) -> Stored:
    """Replay a folder into `out`. An earlier release's is read and dated as it was then."""
    release = stored.release if releases.earlier(stored) else ""
    with reading_as(release), replaying(release):
        _run(stored, tables, out, execution)
    return Stored.open(out)


def _run(stored: Stored, tables: dict[str, pl.DataFrame], out: Path, execution: Execution) -> None:
    name, options = stored.record["procedure"], stored.record["options"]
    given, data = _inputs(stored)
    case: list[CasePath] = [*given, tables] if tables else [*given]
    how, edits = (out, options["format"], execution), options.get("edit", ())
    respond = options.get("respond", not replays_before("1.2.0"))
    sample = _sample(stored)
    if stored.kind == "trial":
        before, after = stored.sides
        selections = _rules(before.selection), _rules(after.selection)
        trial(
            name,
            case,
            selections,
            *how,
            partial_results=True,
            data=data,
            edits=edits,
            respond=respond,
            sample=sample,
        )
    elif stored.kind == "sweep":
        baseline, data = stored.baseline and _rules(stored.baseline), _further(stored, options)
        selection, vary = _rules(stored.selection), options["vary"]
        sweep(
            name,
            case,
            selection,
            vary,
            *how,
            baseline=baseline,
            data=data,
            edits=edits,
            sample=sample,
        )
    elif stored.kind == "assessment":
        plan = recording.restored(stored, _rules, partial(_further, stored))
        assess(name, case, plan, *how, respond=respond, sample=sample)
    else:
        run(name, case, _rules(stored.selection), *how, partial_results=True, sample=sample)


def _sample(stored: Stored) -> Sample | None:
    """The days are drawn again, unless the replay's tables may have only those once drawn."""
    if not (recorded := stored.record.get("sample") or stored.record.get("exact_sample")):
        return None
    size = stored.record["options"].get("sample", recorded["size"])
    is_kept = stored.kind == "run" or from_checked(stored)
    return Sample(size, recorded["seed"], Draw.from_record(recorded) if is_kept else None)


def from_checked(stored: Stored) -> bool:
    """Whether the replay starts from the checked tables. Otherwise it reads the files again."""
    return bool(releases.earlier(stored) and stored.sides[0].checked)


def _inputs(stored: Stored) -> tuple[Sequence[CasePath], Sequence[CasePath]]:
    """The case, and a trial's `--data`."""
    base = stored.sides[0]
    if from_checked(stored) and base.checked:
        return [base.checked], [stored.checked] if stored.checked else []
    if stored.kind == "trial" and stored.checked:
        return base.case, stored.checked.listings()
    copies = stored.record["options"].get("data", ())
    return base.case, [stored.folder / copy for copy in copies if copy in stored.record["files"]]


def _further(stored: Stored, options: Record) -> Sequence[CasePath]:
    """The `--data` of a sweep, or of an assessment's option or scenario."""
    if not (kept := stored.further_data.get(further_data.tag_of(options))):
        return []
    return [kept] if from_checked(stored) else kept.listings()


def _rules(selection: Selection) -> Selection:
    """The case decides again which bundles keep to their dates. Older releases differed."""
    if replays_before("1.2.0"):
        return evolve(selection, within=selection.within or (), chained=True)
    return evolve(selection, within=None)
