"""The verbs that compute a case."""

import functools
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from merrules.bundles.amended import find_procedure
from merrules.bundles.choose import Paths, choose
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, tr
from merrules.report.wording.words import Say
from merrules.studies import run as _run
from merrules.studies.case.cases import CasePaths, as_list
from merrules.studies.execution.executor import Execution
from merrules.studies.folder.result import Result, procedure_of
from merrules.studies.sampling.draw import asked_for
from merrules.studies.sides.study import Study, rehearse
from merrules.tables.write.folder import scratch_folder
from merrules.verbs.watching import showing_progress, unwatched

OnProgress = Callable[[int, int, int], None]


@showing_progress
def run(
    procedure: str,
    case: CasePaths,
    *,
    on: date | str | None = None,
    with_: Paths = (),
    set: Mapping[str, object] | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    format: str = "csv",
    report: bool = False,
    lang: str = "en",
    from_period: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    partial: bool = False,
    edit: str | Sequence[str] = (),
    progress: OnProgress | None = None,
) -> Result:
    """Run a procedure on a case: a path, a mapping of names to data frames, or a list of those.

    A long case uses `workers` processes (all cores if None), or the Dask cluster at `scheduler`.
    A period or month with no answer is an error, or with `partial` the notice `not_cleared`.
    `progress` takes the place of the terminal's bar: it is told the tasks done, their number, and
    how many of them were resumed.

    Example: `merrules.run("auction", "case", out="results")["awards"]`
    """
    selection, execution = (
        choose(on, with_, set, bundles),
        Execution(workers, scheduler, progress or unwatched),
    )
    case = _from_period(procedure, case, selection, from_period)
    folder = Path(out) if out else None
    reporter = _reporter(lang) if report else None
    return _run.run(
        procedure, case, selection, folder, format, execution, reporter, partial, _texts(edit)
    )


@showing_progress
def trial(
    procedure: str,
    case: CasePaths,
    *,
    on: date | str | None = None,
    with_: Paths = (),
    set: Mapping[str, object] | None = None,
    versus: date | str | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    format: str = "csv",
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    partial: bool = False,
    data: CasePaths = (),
    edit: str | Sequence[str] = (),
    respond: bool = True,
    progress: OnProgress | None = None,
    sample: int | None = None,
    seed: int = 0,
) -> Result:
    """Compare the rules in force with the same changed by `with_`, `set` or `versus`.

    `data` gives the trial side further tables, and `edit` changes its cells, as in
    `offers.price[agent=A]*=1.3`. It gives impacts, area_impacts, impacts_by_month and
    impact_attribution in surplus; changes and attribution in cash; figures, differences and
    notices. Where agents would answer the change it gives responded_impacts too, unless `respond`
    is False. With `out` it also writes the report, and gives each side's tables, as
    `baseline/awards`. With `sample`, it computes only that many days, drawn by `seed`, and gives
    an estimate with its margins.

    Example: `merrules.trial("auction", "case", set={"capacity.transfer_share": 0.8})`
    """
    from merrules.studies.trials.trial import sides, trial

    selections = sides(procedure, on, with_, set, versus, bundles, bool(data or edit))
    study = functools.partial(
        trial,
        procedure,
        case,
        selections,
        partial_results=partial,
        data=as_list(data),
        edits=_texts(edit),
        respond=respond,
        sample=asked_for(sample, seed),
    )
    return _study(study, out, format, Execution(workers, scheduler, progress or unwatched), lang)


@showing_progress
def sweep(
    procedure: str,
    case: CasePaths,
    *,
    vary: Mapping[str, str | Iterable[object]],
    on: date | str | None = None,
    with_: Paths = (),
    set: Mapping[str, object] | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    format: str = "csv",
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    data: CasePaths = (),
    edit: str | Sequence[str] = (),
    progress: OnProgress | None = None,
    sample: int | None = None,
    seed: int = 0,
) -> Result:
    """Run a case at each combination of values. `vary` has lists, or text such as "0.5:1:0.1".

    Every point has `with_`, `set`, `data` and `edit`, and the baseline has none of them. It gives
    sweep_impacts (each area's change from that baseline), sweep, sweep_surplus, sweep_figures,
    points and notices. With `out` it also writes the report. `sample` and `seed` are as in `trial`.

    Example: `merrules.sweep("auction", "case", vary={"capacity.transfer_share": [0.8, 1]})`
    """
    from merrules.studies.sweep import sweep
    from merrules.studies.trials.trial import sides

    baseline, selection = sides(procedure, on, with_, set, None, bundles, changes_data=True)
    study = functools.partial(
        sweep,
        procedure,
        case,
        selection,
        vary,
        baseline=baseline,
        data=as_list(data),
        edits=_texts(edit),
        sample=asked_for(sample, seed),
    )
    return _study(study, out, format, Execution(workers, scheduler, progress or unwatched), lang)


@showing_progress
def assess(
    procedure: str,
    case: CasePaths,
    *,
    plan: str | Path | Mapping[str, Any],
    on: date | str | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    format: str = "csv",
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    respond: bool = True,
    progress: OnProgress | None = None,
    sample: int | None = None,
    seed: int = 0,
) -> Result:
    """Compare a plan's options in each of its scenarios, and test the doubts about each answer.

    `plan` is a YAML file, or a mapping of the same form. It gives verdicts, area_outcomes, outcomes
    and doubts, and the tables that they rest on. With `out` it also writes the report. `sample`
    and `seed` are as in `trial`, and `sample` takes the place of the plan's.

    Example: `merrules.assess("auction", "case", plan="plan.yaml")["verdicts"]`
    """
    from merrules.studies.assessments.assess import assess
    from merrules.studies.assessments.reading import read_plan

    def announce(words: Text) -> None:
        if progress is None:
            print(words.say(lang), file=sys.stderr)

    read = read_plan(plan, procedure, on, bundles)
    drawn = asked_for(read.sample if sample is None else sample, seed)
    study = functools.partial(
        assess, procedure, case, read, respond=respond, announce=announce, sample=drawn
    )
    return _study(study, out, format, Execution(workers, scheduler, progress or unwatched), lang)


def check(verb: Callable[..., Result], procedure: str, case: CasePaths, **options: Any) -> Study:
    """Check a study with its verb's own code, and compute and write nothing.

    It raises the InputError that the verb would before computing. The study that it gives has the
    `sides`, and the `notices` that are already known.
    """
    return rehearse(functools.partial(verb, procedure, case, **{"progress": unwatched, **options}))


def demo(out: str | Path = "merrules-demo", *, lang: str = "en") -> Path:
    """Run every procedure, a trial and an assessment on the built-in example. Returns the folder.

    Example: `merrules.demo("demo", lang="es")`
    """
    from merrules.demonstration.demo import demo
    from merrules.procedures import INVENTED

    return demo(Path(out), _reporter(lang, INVENTED.say(lang)), lang)


def _texts(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _reporter(lang: str, remark: str = "") -> _run.Reporter:
    from merrules.report.html.document import report

    return functools.partial(report, say=Say(lang), remark=remark)


def _study(
    study: Callable[[Path, str, Execution, _run.Reporter | None], Result],
    out: str | Path | None,
    format: str,
    execution: Execution,
    lang: str,
) -> Result:
    if out:
        return study(Path(out), format, execution, _reporter(lang))
    with scratch_folder() as scratch:
        result = study(scratch / "study", "csv", execution, None)
    return Result(procedure_of(result), {name: result[name] for name in result if "/" not in name})


def _from_period(name: str, case: CasePaths, selection: Selection, period: int | None) -> CasePaths:
    """The case of a redispatch: one more table, which says from which period."""
    if period is None:
        return case
    procedure = find_procedure(name, selection)
    if all(schema.name != "redispatch" for schema in procedure.optional):
        raise InputError(
            tr("--from-period is for a redispatch, which {name} has not. Leave it out.", name=name)
        )
    return [*as_list(case), {"redispatch": pl.DataFrame({"first_period": [period]})}]
