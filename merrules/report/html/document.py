"""The report of a result folder: one HTML file that needs nothing else."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from attrs import evolve, frozen

from merrules.report.conclusions import basis, caveats, findings, scope
from merrules.report.conclusions.assessment import answer, matrix
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.conclusions.verdict import Verdict
from merrules.report.drawing import charts
from merrules.report.drawing.page import Aside, Page, Point, Section, render
from merrules.report.html import assessment, levies, sweep, trial
from merrules.report.wording import naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def report(folder: Path, say: Say, remark: str = "") -> str:
    return render(page(Stored.open(folder), say, remark))


def page(stored: Stored, say: Say, remark: str = "") -> Page:
    """All that the report says, before it is HTML. A workbook opens with the same words."""
    told = _KINDS[stored.kind](stored, say)
    rests_on = list(dict.fromkeys(filter(None, (remark, *told.rests_on))))
    conclusion, *rest = told.sentences
    subject = say(stored.procedure.title)
    rank: Literal["", "part"] = "part" if stored.kind == "assessment" else ""
    footer = say(
        "Computed by merrules {version}; not an official result of CRIE or EOR. The "
        "folder of this report holds the full tables, the inputs and the rules. The "
        "command merrules verify checks it and computes it again.",
        version=stored.record["versions"]["merrules"],
    )
    return Page(
        lang=say.lang,
        kind=f"{told.kind} · {subject}" if told.title else told.kind,
        title=told.title or subject,
        scope="",
        conclusion=str(conclusion),
        findings=rest,
        sections=[*told.sections, *(evolve(s, rank=rank) for s in basis.sections(stored, say))],
        footer=footer,
        caveats=Aside(say("What the answer rests on"), rests_on) if rests_on else None,
        facts=[(name, fact) for name, fact in scope.facts(stored, say) if fact],
        warnings=[*caveats.warnings(stored, say), *told.warnings],
        answer=list(told.answer),
    )


@frozen
class _Told:
    """The part of a report that depends on its kind of study."""

    kind: str
    title: str
    sentences: Iterable[str | Point]
    rests_on: Iterable[str]
    sections: Iterable[Section]
    answer: Iterable[Section] = ()
    warnings: Iterable[str] = ()


def _of_run(stored: Stored, say: Say) -> _Told:
    sections = (
        *charts.positions(stored, say),
        *levies.sections(stored, say),
        *charts.of_procedure(stored, say),
    )
    said, rests_on = findings.of_run(stored, say), caveats.of_study(stored, say)
    return _Told(say("Results"), "", said, rests_on, sections)


def _of_trial(stored: Stored, say: Say) -> _Told:
    verdict, title = Verdict(stored, say), "; ".join(naming.proposal(stored, say))
    said, rests_on = verdict.sentences(), caveats.of_trial(verdict)
    return _Told(
        say("Trial"), title, said, rests_on, trial.sections(verdict), trial.answer(verdict)
    )


def _of_sweep(stored: Stored, say: Say) -> _Told:
    title = "; ".join(naming.of_axis(stored, n, say) for n in stored.record["options"]["vary"])
    said, rests_on = findings.of_sweep(stored, say), caveats.of_study(stored, say)
    return _Told(say("Sweep"), title, said, rests_on, sweep.sections(stored, say))


def _of_assessment(stored: Stored, say: Say) -> _Told:
    study = Assessment(stored, say)
    return _Told(
        say("Regulatory impact assessment"),
        study.question,
        answer.sentences(study),
        answer.rests_on(study),
        assessment.sections(study),
        matrix.sections(study, assessment.ABREAST),
        answer.warnings(study),
    )


_KINDS = {"run": _of_run, "trial": _of_trial, "sweep": _of_sweep, "assessment": _of_assessment}
