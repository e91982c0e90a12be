"""An assessment: several options in several scenarios, with responses, doubts and verdicts."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from attrs import evolve

from merrules.kernel.bundle.parameters import split_key
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.studies.assessments import outcomes, recording
from merrules.studies.assessments.layout import BASELINE, Layout, laid_out, side_name
from merrules.studies.assessments.plan import FILE, Plan
from merrules.studies.case.cases import CasePaths
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.folder import further_data, record
from merrules.studies.folder.result import Result
from merrules.studies.run import Reporter, check_format, drawn, write_tables, writing
from merrules.studies.sampling.draw import Sample
from merrules.studies.sides.study import NothingRanError


def assess(
    name: str,
    case: CasePaths,
    plan: Plan,
    out: Path,
    format: str = "csv",
    execution: Execution = DEFAULT,
    reporter: Reporter | None = None,
    respond: bool = True,
    announce: Callable[[Text], None] = lambda words: None,
    sample: Sample | None = None,
) -> Result:
    """`announce` is told how many sides there are, before any is computed."""
    check_format(format, out)
    record.refuse_own_input(out, filter(Path.is_file, [Path(plan.source.file)]))
    with laid_out(name, case, plan, out, respond, sample) as layout:
        study, plan = layout.study, layout.plan
        with (
            study.computed(execution, out) as gathering,
            suppress(NothingRanError),
            writing(out, reporter) as draft,
        ):
            announce(layout.announcement)
            gathering.start()
            everything = evolve(plan.baseline, catalogue=plan.catalogue)
            kept = record.keep(draft, everything, study.case.inputs)
            kept |= further_data.keep(draft, layout.varied.values())
            (draft / FILE).write_bytes(plan.source.text.encode())
            gathering.finish()
            if _why_nothing_ran(layout):
                raise NothingRanError
            tables = write_tables(draft, format, outcomes.tables(layout))
            options = recording.described(layout, kept) | {"format": format, "respond": respond}
            options |= sample.options if sample else {}
            days = study.case.parts.days
            details = {
                "procedure": name,
                "days": (str(days[0]), str(days[-1])),
                **drawn(study.case.draw),
                "options": options,
                **kept,
                "tables": list(tables),
                "rulesets": _rulesets(layout),
            }
            record.seal(draft, "assessment", details)
    if reasons := _why_nothing_ran(layout):
        raise InputError(tr("No option could be run."), *reasons)
    return Result(study.procedure, {**tables}, out.resolve())


def _why_nothing_ran(layout: Layout) -> list[Text]:
    cells = ((s, option) for s in layout.plan.scenarios for option in layout.plan.options)
    reasons = [outcomes.failure(layout, *cell) for cell in cells]
    return [] if None in reasons else list(filter(None, reasons))


def _rulesets(layout: Layout) -> list[record.Record]:
    """The rules that were used. Where sides differ in a parameter, it has the baseline's value."""
    plan = layout.plan
    names = [side_name(s, o) for o in (BASELINE, *plan.options) for s in plan.scenarios]
    set_by_scenarios = {split_key(n)[0] for each in plan.scenarios.values() for n in each.overrides}
    return layout.study.rulesets(reversed(names), set_by_scenarios)
