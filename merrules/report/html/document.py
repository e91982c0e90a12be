"""The report of a result folder: one HTML file that needs nothing else."""

from pathlib import Path

from merrules.report.conclusions import basis, caveats, findings
from merrules.report.conclusions.summaries import not_cleared
from merrules.report.conclusions.verdict import Verdict
from merrules.report.drawing import charts
from merrules.report.drawing.page import Aside, Page, render
from merrules.report.html import sweep, trial
from merrules.report.wording import naming
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored


def report(folder: Path, say: Say, remark: str = "") -> str:
    return render(page(Stored.open(folder), say, remark))


def page(stored: Stored, say: Say, remark: str = "") -> Page:
    """All that the report says, before it is HTML. A workbook opens with the same words."""
    subject, dates = say(stored.procedure.title), say.span(*stored.span)
    scope = f"{subject} · {dates}"
    rests_on = caveats.of_study(stored, say)
    if stored.kind == "trial":
        kind, verdict = say("Trial"), Verdict(stored, say)
        title = "; ".join(naming.proposal(stored, say))
        said, rests_on = verdict.sentences(), caveats.of_trial(verdict)
        sections = [*trial.sections(verdict)]
    elif stored.kind == "sweep":
        kind, names = say("Sweep"), stored.record["options"]["vary"]
        title = "; ".join(naming.of_axis(stored, name, say) for name in names)
        said, sections = findings.of_sweep(stored, say), [*sweep.sections(stored, say)]
    else:
        kind, title, scope = say("Results"), subject, dates
        said = findings.of_run(stored, say)
        sections = [*charts.positions(stored, say), *charts.of_procedure(stored, say)]
    if on := stored.sides[0].record["options"]["on"]:
        scope += say(" · under the rules of {on}", on=on)
    lines = list(dict.fromkeys(filter(None, (remark, *rests_on))))
    aside = Aside(say("What the answer rests on"), lines) if lines else None
    version = stored.record["versions"]["merrules"]
    footer = say(
        "Computed by merrules {version}; not an official result of CRIE or EOR. The "
        "folder of this report holds the full tables, the inputs and the rules. The "
        "command merrules verify checks it and computes it again.",
        version=version,
    )
    conclusion, *rest = *not_cleared(stored.table("notices"), say), *said
    sections += basis.sections(stored, say)
    return Page(say.lang, kind, title or subject, scope, conclusion, rest, sections, footer, aside)
