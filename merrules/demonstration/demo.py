"""The demo: runs every procedure, a trial and an assessment on the built-in example."""

import shutil
from pathlib import Path

import polars as pl

from merrules import procedures
from merrules.bundles.choose import choose
from merrules.report.conclusions.assessment import answer
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.conclusions.verdict import Verdict
from merrules.report.terminal.study import options_by_country
from merrules.report.wording import naming
from merrules.report.wording.plain_text import aligned
from merrules.report.wording.words import Say, figure
from merrules.studies.assessments.assess import assess
from merrules.studies.assessments.reading import read_plan
from merrules.studies.case.example_cases import write_example
from merrules.studies.execution.executor import Execution
from merrules.studies.folder import record
from merrules.studies.folder.stored import Stored
from merrules.studies.run import Reporter, run
from merrules.studies.trials.trial import sides, trial
from merrules.tables.write.folder import replacing

PROPOSALS = Path(__file__).with_name("proposals")
PLAN = Path(__file__).with_name("plan.yaml")
TRIAL = "market", ("lower_capacity.yaml",)


def demo(out: Path, reporter: Reporter, lang: str) -> Path:
    """Write the cases, the proposals and the plan, and a result folder for each study."""
    here = Execution(workers=1)
    with replacing(out, record.objection) as draft:
        skipped = shutil.ignore_patterns("__*__*")
        shutil.copytree(
            PROPOSALS, draft / "proposals", ignore=skipped, copy_function=shutil.copyfile
        )
        for name in procedures.NAMES:
            write_example(name, case := draft / "cases" / name, choose(), lang)
            run(name, case, choose(), draft / name, "csv", here, reporter)
        name, files = TRIAL
        selections = sides(name, None, [draft / "proposals" / f for f in files], {}, None, ())
        trial(name, draft / "cases" / name, selections, draft / "trial", "csv", here, reporter)
        plan = read_plan(shutil.copyfile(PLAN, draft / PLAN.name), name, None, ())
        assess(name, draft / "cases" / name, plan, draft / "assessment", "csv", here, reporter)
        record.seal(draft, "demo", {})
    return out.resolve()


def summary(folder: Path, say: Say) -> str:
    rows = []
    for stored in (Stored.open(folder / name) for name in procedures.NAMES):
        figures = stored.table("summary", ~pl.col("figure").is_in(stored.procedure.not_headlines))
        # Its first sum of money, or else its first figure.
        name, value = max(figures.rows(), key=lambda row: row[0].endswith("_usd"))
        label = naming.of_figure(stored, name, say)
        rows.append((say(stored.procedure.title), label, figure(name, value)))
    trial, study = (
        Stored.open(folder / "trial"),
        Assessment(Stored.open(folder / "assessment"), say),
    )
    report = folder / "assessment" / record.REPORT
    return "\n".join([
        say(procedures.INVENTED),
        "",
        *aligned(rows, left=(0, 1)),
        "",
        f"{say('Trial')}: {'; '.join(naming.proposal(trial, say))}",
        f"  {next(Verdict(trial, say).sentences())}",
        "",
        f"{say('Regulatory impact assessment')}: {study.question}",
        *(f"  {line}" for line in answer.sentences(study)),
        "",
        *(line for table in options_by_country(study) for line in table),
        "",
        say("Open the report: {report}", report=report),
        say(
            "The cases, the sample proposals, the plan and every result are in {folder}",
            folder=folder,
        ),
    ])  # fmt: skip
