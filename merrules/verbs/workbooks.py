"""The verb that makes stored results presentable in Excel."""

from pathlib import Path

from merrules.report.wording.words import Say
from merrules.studies.folder.consent import Consent


def workbook(folder: str | Path, path: str | Path | None = None, *, lang: str = "en") -> Path:
    """Write a stored run, trial or sweep as a workbook to hand on, by default beside its folder.

    Example: `merrules.workbook("results", "for the board.xlsx")`
    """
    from merrules.report.workbook.book import write_workbook

    with Consent().enforced():  # The folder may be a stranger's, and its tables are enough.
        return write_workbook(Path(folder), Path(path) if path else None, Say(lang))
