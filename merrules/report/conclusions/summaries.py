"""What a run prints when it ends."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from merrules.bundles.procedure import Procedure
from merrules.kernel.context import NOT_CLEARED
from merrules.report.wording.plain_text import aligned
from merrules.report.wording.words import Say, figure, money
from merrules.studies.concerns import said
from merrules.studies.folder import record
from merrules.studies.folder.result import Result, procedure_of
from merrules.studies.folder.stored import Stored

_NOTICES_SHOWN = 6
_ROUTINE = ("price_not_unique", "later_deadline", "ac_check_due", "area_assumed", "doubt_untested")


def of_run(result: Result, say: Say) -> str:
    procedure = procedure_of(result)
    bundles = ", ".join(result["trace"]["bundle"].unique(maintain_order=True))
    figures = list(headlines(procedure, result["summary"], result["surplus"], say))
    figures += _of_levies(result, say)
    notices = result["notices"].select("code", message=say.message_column)
    unsaved = say("Add --out DIR to save the results.")
    return "\n".join([
        *not_cleared(result["notices"], say),
        f"{say(procedure.title)} ({bundles})",
        *aligned(figures),
        *(procedure.highlights(result, say) if procedure.highlights else ()),
        *notice_lines(notices, say),
        *(whereabouts(result.folder, say) if result.folder else [unsaved]),
    ])  # fmt: skip


def _of_levies(result: Result, say: Say) -> Iterator[tuple[str, str]]:
    """What each levy that applies moves, which is what its payees receive net."""
    titles = {each.name: each.title for each in procedure_of(result).levies}
    if "levies" in result:
        net = result["levies"].group_by("levy", "party").agg(pl.sum("usd"))
        moved = net.group_by("levy").agg(pl.col("usd").clip(0).sum()).sort("levy")
        for name, usd in moved.rows():
            yield say("Levy: {title} (USD)", title=say(titles[name]).removesuffix(".")), money(usd)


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


def concerns(stored: Stored, figures: pl.DataFrame, say: Say) -> list[str]:
    """What is unsound in the market, from a run's `summary` or a trial's `figures`."""
    return [say(notice.message) for notice in said(stored.procedure, figures)]


def not_cleared(notices: pl.DataFrame, say: Say) -> Iterator[str]:
    if len(subjects := notices.filter(code=NOT_CLEARED)["subject"].unique(maintain_order=True)):
        names = say.series(subjects)
        yield say("Not cleared, and left out of every figure: {names}.", names=names)


def notice_lines(notices: pl.DataFrame, say: Say) -> Iterator[str]:
    """The first notice of each kind. Those that most cases have are only counted."""
    firsts = notices.unique("code", keep="first", maintain_order=True)
    shown = firsts.filter(~pl.col("code").is_in(_ROUTINE)).head(_NOTICES_SHOWN)
    counts = Counter(notices["code"])
    for code, message in shown.iter_rows():
        more = f", +{counts[code] - 1}" if counts[code] > 1 else ""
        yield f"! {message} (`{code}`{more})"
    if rest := [f"`{code}`" for code in firsts["code"] if code not in shown["code"]]:
        yield say("Further notices: {codes}.", codes=", ".join(rest))


def whereabouts(folder: Path, say: Say) -> Iterator[str]:
    yield say("Results are in {folder}", folder=folder)
    if (report := folder / record.REPORT).exists():
        yield say("The report is {report}", report=report)
