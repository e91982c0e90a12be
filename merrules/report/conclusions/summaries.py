"""What a run prints when it ends."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import NOT_CLEARED
from merrules.report.wording.plain_text import aligned
from merrules.report.wording.words import Say, figure, money
from merrules.studies.folder import record
from merrules.studies.folder.result import Result, procedure_of

_NOTICES_SHOWN = 6


def of_run(result: Result, say: Say) -> str:
    procedure = procedure_of(result)
    bundles = ", ".join(result["trace"]["bundle"].unique(maintain_order=True))
    figures = list(headlines(procedure, result["summary"], result["surplus"], say))
    notices = result["notices"].select("code", message=say.message_column)
    unsaved = say("Add --out DIR to save the results.")
    return "\n".join([
        *not_cleared(result["notices"], say),
        f"{say(procedure.title)} ({bundles})",
        *aligned(figures),
        *(procedure.highlights(result, say) if procedure.highlights else ()),
        *notice_lines(notices),
        *(whereabouts(result.folder, say) if result.folder else [unsaved]),
    ])  # fmt: skip


def headlines(
    procedure: Procedure, summary: pl.DataFrame, surplus: pl.DataFrame, say: Say
) -> Iterator[tuple[str, str]]:
    """A run's headline figures. Total surplus is left out where nothing has a worth."""
    if (surplus["worth_usd"] != 0).any():
        yield say("Total surplus (USD)"), money(float(surplus["surplus_usd"].sum()))
    if assumed := round(float(surplus["assumed_usd"].sum()), 2):
        yield say("Of that, from assumed contract values (USD)"), money(assumed)
    for name, value in summary.iter_rows():
        if name not in procedure.not_headlines:
            yield say(procedure.figures.get(name, name)), figure(name, value)


def not_cleared(notices: pl.DataFrame, say: Say) -> Iterator[str]:
    if len(subjects := notices.filter(code=NOT_CLEARED)["subject"].unique(maintain_order=True)):
        names = say.series(subjects)
        yield say("Not cleared, and left out of every figure: {names}.", names=names)


def notice_lines(notices: pl.DataFrame) -> Iterator[str]:
    firsts = notices.unique("code", keep="first", maintain_order=True)
    counts = Counter(notices["code"])
    for code, message in firsts.head(_NOTICES_SHOWN).iter_rows():
        more = f" (+{counts[code] - 1})" if counts[code] > 1 else ""
        yield f"! {code}{more}: {message}"
    if rest := firsts["code"].slice(_NOTICES_SHOWN).to_list():
        yield f"! {', '.join(rest)}"


def whereabouts(folder: Path, say: Say) -> Iterator[str]:
    yield say("Results are in {folder}", folder=folder)
    if (report := folder / record.REPORT).exists():
        yield say("The report is {report}", report=report)
