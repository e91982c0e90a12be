"""The verbs that read a result folder."""

from datetime import date
from pathlib import Path

import polars as pl

from merrules.report.words import Say
from merrules.studies.choose import as_date
from merrules.verbs.studies import execution_for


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

    findings = verify(Path(folder), execution_for(workers, scheduler, lang))
    rows = [(f.check, f.subject, f.passed, f.message.say(lang)) for f in findings]
    return pl.DataFrame(rows, ["check", "subject", "passed", "message"], orient="row")
