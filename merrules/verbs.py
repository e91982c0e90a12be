"""The Python API: the verbs of the command line, returning data frames."""

import functools
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl

from merrules.kernel.errors import InputError
from merrules.kernel.selection import Selection
from merrules.report.progress import Progress
from merrules.report.words import Say
from merrules.studies import bundles as _bundles
from merrules.studies import run as _run
from merrules.studies import worked_examples as _examples
from merrules.studies.amended import find_procedure
from merrules.studies.cases import CasePaths
from merrules.studies.choose import Paths, as_date, choose
from merrules.studies.example_cases import write_example
from merrules.studies.execution import Execution
from merrules.studies.result import Result, procedure_of

__all__ = [
    "InputError",
    "Result",
    "demo",
    "diff",
    "example",
    "explain",
    "import_files",
    "list_bundles",
    "new",
    "run",
    "show",
    "sweep",
    "test",
    "trial",
    "validate",
    "verify",
]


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
) -> Result:
    """Run a procedure on a case: a path, a mapping of names to data frames, or a list of those.

    A long case uses `workers` processes (all cores if None), or the Dask cluster at `scheduler`.
    A period or month with no answer is an error, or with `partial` the notice `not_cleared`.
    """
    selection, execution = choose(on, with_, set, bundles), _execution(workers, scheduler, lang)
    case = _from_period(procedure, case, selection, from_period)
    folder, reporter = Path(out) if out else None, _reporter(lang) if report else None
    return _run.run(procedure, case, selection, folder, format, execution, reporter, partial)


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
) -> Result:
    """Compare the rules in force with the same changed by `with_`, `set` or `versus`.

    It gives changes, attribution, figures, differences and notices. With `out` it also writes the
    report, and gives each side's tables too, as `baseline/awards`.
    """
    from merrules.studies.trial import sides, trial

    selections = sides(procedure, on, with_, set, versus, bundles)
    study = functools.partial(trial, procedure, case, selections, partial_results=partial)
    return _study(study, out, format, _execution(workers, scheduler, lang), lang)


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
) -> Result:
    """Run a case at each combination of values. `vary` has lists, or text such as "0.5:1:0.1".

    It gives sweep, sweep_figures, points and notices. With `out` it also writes the report.
    """
    from merrules.studies.sweep import sweep

    study = functools.partial(sweep, procedure, case, choose(on, with_, set, bundles), vary)
    return _study(study, out, format, _execution(workers, scheduler, lang), lang)


def explain(
    folder: str | Path,
    subject: str,
    *,
    date: date | str | None = None,
    period: int | None = None,
    lang: str = "en",
) -> str:
    """Why a request, contract, area, branch or agent got its stored result."""
    from merrules.report.explanations import explain

    return explain(Path(folder), str(subject), Say(lang), as_date(date) if date else None, period)


def verify(
    folder: str | Path,
    *,
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
) -> pl.DataFrame:
    """Check a result folder and replay it, which runs any Python it holds. A row for each check."""
    from merrules.studies.verify import verify

    findings = verify(Path(folder), _execution(workers, scheduler, lang))
    rows = [(f.check, f.subject, f.passed, f.message.say(lang)) for f in findings]
    return pl.DataFrame(rows, ["check", "subject", "passed", "message"], orient="row")


def demo(out: str | Path = "merrules-demo", *, lang: str = "en") -> Path:
    """Run every procedure and a trial on the built-in example. Returns the folder."""
    from merrules.demonstration import demo
    from merrules.procedures import INVENTED

    return demo(Path(out), _reporter(lang, INVENTED.say(lang)), lang)


def example(
    procedure: str, path: str | Path, *, lang: str = "en", with_: Paths = (), bundles: Paths = ()
) -> Path:
    """Write a procedure's example, as a folder or an .xlsx, with the columns that `with_` adds."""
    write_example(procedure, Path(path), choose(asked=with_, folders=bundles), Say(lang).lang)
    return Path(path)


def import_files(files: Paths, out: str | Path, *, date: date | str | None = None) -> Path:
    """Write EOR's publications or a network file as tables, with a README of what they lack."""
    from merrules.importing import import_files

    return import_files(files, out, day=date).folder


def list_bundles(*, on: date | str | None = None, bundles: Paths = ()) -> pl.DataFrame:
    """The bundles and their dates; with `on`, only those that apply that day."""
    return _frame(_bundles.listing(choose(on, folders=bundles)), _bundles.LISTING)


def show(
    bundle: str | Path | None = None, *, on: date | str | None = None, bundles: Paths = ()
) -> pl.DataFrame:
    """The parameters and rules of one bundle, or of all that apply on a day (today's if none)."""
    return _frame(_bundles.contents(choose(on, folders=bundles), bundle), _bundles.CONTENTS)


def diff(
    a: date | str | Path,
    b: date | str | Path,
    *,
    on: date | str | None = None,
    bundles: Paths = (),
) -> pl.DataFrame:
    """What differs between the rules of two dates, or of two bundles."""
    return _frame(_bundles.compare(choose(on, folders=bundles), a, b), _bundles.COMPARISON)


def validate(*paths: str | Path, bundles: Paths = ()) -> pl.DataFrame:
    """Every fault of these bundles, or of all, with file and line. No rows: they are valid."""
    faults = _bundles.validate([Path(path) for path in paths], bundles)
    rows = [(fault.file, fault.line, fault.message) for fault in faults]
    columns = {"file": pl.String, "line": pl.Int64, "message": pl.String}
    return pl.DataFrame(rows, schema=columns, orient="row")


def test(*bundle: str | Path, bundles: Paths = ()) -> pl.DataFrame:
    """Run the worked examples of these bundles, or of all. A row for each run."""
    outcomes = _examples.run_examples(bundle, bundles)
    rows = [(o.bundle, o.example, o.run, not o.faults, "\n".join(o.faults)) for o in outcomes]
    return pl.DataFrame(rows, ["bundle", "example", "run", "passed", "faults"], orient="row")


def new(path: str | Path, *, amends: str | Path, bundles: Paths = ()) -> Path:
    """Start a proposal that amends a bundle. Returns the YAML file."""
    return _bundles.start_proposal(choose(folders=bundles), Path(path), amends)


def _frame(rows: list[dict[str, object]], columns: tuple[str, ...]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=columns, infer_schema_length=None)


def _execution(workers: int | None, scheduler: str | None, lang: str) -> Execution:
    return Execution(workers, scheduler, Progress(Say(lang)))


def _reporter(lang: str, remark: str = "") -> _run.Reporter:
    from merrules.report.html import report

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
    with tempfile.TemporaryDirectory(prefix="merrules-", ignore_cleanup_errors=True) as scratch:
        result = study(Path(scratch, "study"), "csv", execution, None)
    return Result(procedure_of(result), {name: result[name] for name in result if "/" not in name})


def _from_period(name: str, case: CasePaths, selection: Selection, period: int | None) -> CasePaths:
    """The case of a redispatch: one more table, which says from which period."""
    if period is None:
        return case
    procedure = find_procedure(name, selection)
    if all(schema.name != "redispatch" for schema in procedure.optional):
        raise InputError(f"--from-period is for a redispatch, which {name} has not. Leave it out.")
    given = list(case) if isinstance(case, Sequence) and not isinstance(case, str) else [case]
    return [*given, {"redispatch": pl.DataFrame({"first_period": [period]})}]
