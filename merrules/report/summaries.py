"""What a run, a trial or a sweep prints when it ends."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from merrules.kernel.context import NOT_CLEARED
from merrules.report import findings, naming
from merrules.report.terminal import aligned
from merrules.report.words import Say, figure, money
from merrules.studies import record
from merrules.studies.result import Result, procedure_of
from merrules.studies.stored import Stored

if TYPE_CHECKING:
    from merrules.report.verdict import Verdict

_NOTICES_SHOWN = 6
_ROWS_SHOWN = 10


def of_run(result: Result, say: Say) -> str:
    procedure = procedure_of(result)
    bundles = ", ".join(result["trace"]["bundle"].unique(maintain_order=True))
    figures = list(findings.headlines(procedure, result["summary"], result["surplus"], say))
    notices = result["notices"].select("code", message=say.message_column)
    unsaved = say("Add --out DIR to save the results.")
    return "\n".join([
        *not_cleared(result["notices"], say),
        f"{say(procedure.title)} ({bundles})",
        *aligned(figures),
        *(procedure.highlights(result, say) if procedure.highlights else ()),
        *_notices(notices),
        *(_where(result.folder, say) if result.folder else [unsaved]),
    ])  # fmt: skip


def not_cleared(notices: pl.DataFrame, say: Say) -> Iterator[str]:
    if len(subjects := notices.filter(code=NOT_CLEARED)["subject"].unique(maintain_order=True)):
        names = say.series(subjects)
        yield say("Not cleared, and left out of every figure: {names}.", names=names)


def of_study(folder: Path, say: Say) -> str:
    """A trial or a sweep."""
    from merrules.report import basis, caveats
    from merrules.report.verdict import Verdict

    stored = Stored.open(folder)
    if stored.kind == "sweep":
        named = [naming.of_axis(stored, name, say) for name in stored.record["options"]["vary"]]
        said, rests_on = findings.of_sweep(stored, say), caveats.of_study(stored, say)
        tables = []
    else:
        verdict, named = Verdict(stored, say), naming.proposal(stored, say)
        said, rests_on = verdict.sentences(), caveats.of_trial(verdict)
        tables = [line for table in _tables(verdict) for line in (*table, "")]
    notices = basis.notices(stored, say).filter(pl.col("code") != "rules_may_be_outdated")
    return "\n".join([
        *not_cleared(stored.table("notices"), say),
        f"{say(stored.procedure.title)}: {'; '.join(named)}",
        *said,
        "",
        f"{say('What the answer rests on')}:",
        *(f"  - {line}" for line in rests_on),
        "",
        *tables,
        *_notices(notices),
        *_where(folder, say),
    ])  # fmt: skip


def _tables(verdict: "Verdict") -> Iterator[Iterable[str]]:
    """Countries, parties, requests and contracts, and then the procedure's own figures."""
    stored, say = verdict.stored, verdict.say
    sides = say("Baseline"), say("Trial"), say("Change")
    areas = stored.table("area_impacts").sort(-pl.col("change_usd"), "area")
    if len(areas) > 1 and len(verdict.moved):
        rows = [(say.area(a), money(b), money(c), money(d, True)) for a, b, c, d in areas.rows()]
        yield aligned([(say("Surplus (USD)"), *sides), *rows])
    if len(moved := verdict.moved.sort(-pl.col("change_usd").abs(), "party")):
        headings, parties = verdict.of_parties(moved.head(_ROWS_SHOWN))
        yield [*aligned([headings, *parties]), *_more(len(moved), say)]
    if outcomes := verdict.outcomes():
        lines = [f"  {shift}" for shift in outcomes[:_ROWS_SHOWN]]
        yield [*lines, *_more(len(outcomes), say)]
    figures = [
        (naming.of_figure(stored, n, say), figure(n, old), figure(n, new), figure(n, change, True))
        for n, old, new, change in verdict.figures.iter_rows()
    ]
    if figures:
        yield aligned([("", *sides), *figures])


def _more(count: int, say: Say) -> list[str]:
    rest = count - _ROWS_SHOWN
    return [say("  ... and {rest} more.", rest=rest)] if rest > 0 else []


def _notices(notices: pl.DataFrame) -> Iterator[str]:
    firsts = notices.unique("code", keep="first", maintain_order=True)
    counts = Counter(notices["code"])
    for code, message in firsts.head(_NOTICES_SHOWN).iter_rows():
        more = f" (+{counts[code] - 1})" if counts[code] > 1 else ""
        yield f"! {code}{more}: {message}"
    if rest := firsts["code"].slice(_NOTICES_SHOWN).to_list():
        yield f"! {', '.join(rest)}"


def _where(folder: Path, say: Say) -> Iterator[str]:
    yield say("Results are in {folder}", folder=folder)
    if (report := folder / record.REPORT).exists():
        yield say("The report is {report}", report=report)
