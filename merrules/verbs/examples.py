"""The verb that writes a case to start from."""

from pathlib import Path

from merrules.bundles.choose import Paths, choose
from merrules.report.wording.words import Say
from merrules.studies.case.example_cases import write_example


def example(
    procedure: str,
    path: str | Path,
    *,
    lang: str = "en",
    with_: Paths = (),
    bundles: Paths = (),
    blank: bool = False,
    year: bool = False,
) -> Path:
    """Write a procedure's example, as a folder or an .xlsx, with the columns that `with_` adds.

    With `blank` its tables have no rows. With `year` it is the example year, if it has one.

    Example: `merrules.example("auction", "auction.xlsx", lang="es")`
    """
    selection = choose(asked=with_, folders=bundles)
    write_example(procedure, Path(path), selection, Say(lang).lang, blank, year)
    return Path(path)
