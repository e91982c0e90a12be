"""The verbs that read a result folder."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from merrules.bundles.choose import Paths, as_date, own_folders
from merrules.report.terminal.progress import shown
from merrules.report.wording.words import Say
from merrules.studies.execution.executor import Execution
from merrules.studies.folder.consent import Consent

if TYPE_CHECKING:
    from merrules.report.explanations.document import Explanation
    from merrules.studies.verification.verify import Finding


def explain(
    folder: str | Path,
    subject: str,
    *,
    date: date | str | None = None,
    period: int | None = None,
    lang: str = "en",
    bundles: Paths = (),
    run_python: bool = False,
) -> str:
    """Why a request, contract, area, branch or agent got its stored result.

    The folder's own Python is run only with `run_python`, or if it is that of one of `bundles`.

    Example: `print(merrules.explain("results", "DF-02"))`
    """
    from merrules.report.explanations.document import as_text

    day = as_date(date) if date else None
    found = explanation(Path(folder), str(subject), lang, day, period, bundles, run_python)
    return as_text(found, lang)


def explanation(
    folder: Path,
    subject: str,
    lang: str,
    day: date | None = None,
    period: int | None = None,
    bundles: Paths = (),
    run_python: bool = False,
) -> "Explanation":
    from merrules.report.explanations.explain import explain

    with _consent(bundles, run_python).enforced():
        return explain(folder, subject, Say(lang), day, period)


def verify(
    folder: str | Path,
    *,
    lang: str = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    bundles: Paths = (),
    run_python: bool = False,
) -> pl.DataFrame:
    """Check a result folder and replay it. A row for each check.

    The folder's own Python is run only with `run_python`, or if it is that of one of `bundles`.
    A replay that needs it otherwise is not made: its row says so, and counts as passed.

    Example: `assert merrules.verify("results")["passed"].all()`
    """
    found = findings(Path(folder), lang, workers, scheduler, bundles, run_python)
    rows = [(f.check, f.subject, f.passed, f.message.say(lang)) for f in found]
    return pl.DataFrame(rows, ["check", "subject", "passed", "message"], orient="row")


def findings(
    folder: Path,
    lang: str,
    workers: int | None,
    scheduler: str | None,
    bundles: Paths,
    run_python: bool,
) -> list["Finding"]:
    from merrules.studies.verification.verify import verify

    with shown(lang):
        return verify(
            folder, Execution(workers, scheduler), _consent(bundles, run_python), _reports
        )


def _consent(bundles: Paths, run_python: bool) -> Consent:
    return Consent(tuple(own_folders(bundles)), run_python)


def _reports(folder: Path) -> Iterator[str]:
    """Every report that a folder could have: in either language, from a study or the demo."""
    from merrules.procedures import INVENTED
    from merrules.report.html.document import report

    for lang in ("en", "es"):
        for remark in ("", INVENTED.say(lang)):
            yield report(folder, Say(lang), remark)
