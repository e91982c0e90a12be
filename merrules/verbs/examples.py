"""The verb that writes a case to start from."""

from pathlib import Path

from merrules.report.words import Say
from merrules.studies.choose import Paths, choose
from merrules.studies.example_cases import write_example


def example(
    procedure: str, path: str | Path, *, lang: str = "en", with_: Paths = (), bundles: Paths = ()
) -> Path:
    """Write a procedure's example, as a folder or an .xlsx, with the columns that `with_` adds."""
    write_example(procedure, Path(path), choose(asked=with_, folders=bundles), Say(lang).lang)
    return Path(path)
