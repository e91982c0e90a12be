"""The verbs that look at bundles."""

from datetime import date
from pathlib import Path

import polars as pl

from merrules.bundles import inspection as _bundles
from merrules.bundles.choose import Paths, choose
from merrules.bundles.new_proposal import start_proposal
from merrules.report.wording.words import Say
from merrules.studies import worked_examples as _examples
from merrules.studies.assessments import validation as _validation


def list_bundles(*, on: date | str | None = None, bundles: Paths = ()) -> pl.DataFrame:
    """The bundles and their dates; with `on`, only those that apply that day.

    Example: `merrules.list_bundles(on="2025-06-02")`
    """
    return _frame(_bundles.listing(choose(on, folders=bundles)), _bundles.LISTING)


def show(
    bundle: date | str | Path | None = None,
    *,
    on: date | str | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    lang: str = "en",
) -> pl.DataFrame:
    """The parameters and rules of one bundle, or of all that apply on a day (today's if none).

    With `out`, they are also written as a page in words, clause by clause.

    Example: `merrules.show("CRIE-08-2025", out="reglas.html", lang="es")`
    """
    selection, say = choose(on, folders=bundles), Say(lang)
    if out:
        from merrules.report.rulebook import pages

        pages.write(pages.of_rules(selection, bundle, say), Path(out))
    return _frame(_bundles.contents(selection, bundle, lang), _bundles.CONTENTS)


def diff(
    a: date | str | Path,
    b: date | str | Path,
    *,
    on: date | str | None = None,
    bundles: Paths = (),
    out: str | Path | None = None,
    lang: str = "en",
) -> pl.DataFrame:
    """What differs between the rules of two dates, or of two bundles.

    With `out`, it is also written as a page in words, the old beside the new.

    Example: `merrules.diff("2016-01-01", "2025-06-02", out="changes.html")`
    """
    selection, say = choose(on, folders=bundles), Say(lang)
    if out:
        from merrules.report.rulebook import pages

        pages.write(pages.of_changes(selection, a, b, say), Path(out))
    return _frame(_bundles.compare(selection, a, b), _bundles.COMPARISON)


def validate(*paths: str | Path, bundles: Paths = ()) -> pl.DataFrame:
    """Every fault of these bundles or plans, or of all bundles, with file and line.

    If there are no rows, they are valid.

    Example: `merrules.validate(merrules.new("draft.yaml", amends="CRIE-46-2015"))`
    """
    faults = _validation.validate([Path(path) for path in paths], bundles)
    rows = [(fault.file, fault.line, fault.message) for fault in faults]
    columns = {"file": pl.String, "line": pl.Int64, "message": pl.String}
    return pl.DataFrame(rows, schema=columns, orient="row")


def test(*bundle: str | Path, bundles: Paths = ()) -> pl.DataFrame:
    """Run the worked examples of these bundles, or of all. A row for each run.

    Example: `merrules.test("NET-DEVIATION")`
    """
    outcomes = _examples.run_examples(bundle, bundles)
    rows = [
        (o.bundle, o.example, o.run, not o.faults, "\n".join(map(str, o.faults))) for o in outcomes
    ]
    return pl.DataFrame(rows, ["bundle", "example", "run", "passed", "faults"], orient="row")


def new(path: str | Path, *, amends: str | Path, bundles: Paths = ()) -> Path:
    """Start a proposal that amends a bundle. Returns the YAML file.

    Example: `merrules.new("mine.yaml", amends="CRIE-46-2015")`
    """
    return start_proposal(choose(folders=bundles), Path(path), amends)


def _frame(rows: list[dict[str, object]], columns: tuple[str, ...]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=columns, infer_schema_length=None)
