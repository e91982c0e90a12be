"""What a run, a trial or a sweep prints when it ends."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from merrules.kernel.context import NOT_CLEARED
from merrules.report.terminal import aligned
from merrules.report.words import Say, figure, money, number, unit
from merrules.studies import record
from merrules.studies.result import Result, procedure_of

_NOTICES_SHOWN = 6
_ROWS_SHOWN = 10


def of_run(result: Result, say: Say) -> str:
    procedure = procedure_of(result)
    bundles = ", ".join(result["trace"]["bundle"].unique(maintain_order=True))
    figures = [
        (say(procedure.figures.get(name, name)), figure(name, value))
        for name, value in result["summary"].iter_rows()
    ]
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
    from merrules.report import basis, charts, findings
    from merrules.studies.stored import Stored

    stored = Stored.open(folder)
    title = say(stored.procedure.title)
    if stored.kind == "sweep":
        title += f": {say.series(stored.record['options']['vary'])}"
        lines = list(findings.of_sweep(stored, say))
    else:
        title += f": {'; '.join(findings.proposal(stored, say))}"
        sides = *charts.side_names(say), say("Change")
        figures = [
            (
                findings.label(stored, name, say),
                figure(name, a),
                figure(name, b),
                figure(name, c, True),
            )
            for name, a, b, c in stored.table("figures").iter_rows()
        ]
        lines = [*findings.of_trial(stored, say), "", *aligned([("", *sides), *figures])]
        lines += _parties(stored.table("changes"), stored.procedure.quantity, sides, say)
    lines = [*not_cleared(stored.table("notices"), say), title, *lines]
    return "\n".join([*lines, *_notices(basis.notices(stored, say)), *_where(folder, say)])


def _parties(changes: pl.DataFrame, quantity: str, sides: Sequence[str], say: Say) -> list[str]:
    moved = changes.filter((pl.col("change_usd") != 0) | (pl.col(f"change_{quantity}") != 0))
    most = moved.sort(-pl.col("change_usd").abs(), "party").head(_ROWS_SHOWN)
    rows = [
        (say.party(party), money(a), money(b), money(c, True), number(more, signed=True))
        for party, a, b, c, _, _, more in most.iter_rows()
    ]
    rest = len(moved) - len(most)
    others = [say("  ... and {rest} more.", rest=rest)] * bool(rest)
    return ["", *aligned([("USD", *sides, unit(quantity)), *rows]), *others, ""] if rows else [""]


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


def of_verification(findings: pl.DataFrame, say: Say) -> str:
    marks = {True: say("ok"), False: say("FAILED")}
    lines = [
        f"{marks[passed]:<7}{'' if subject == '.' else f'{subject}: '}{message}"
        for _, subject, passed, message in findings.iter_rows()
    ]
    failed = len(findings.filter(~pl.col("passed")))
    verdict = say.count(failed, "check failed.|checks failed.") if failed else say("Verified.")
    return "\n".join([*lines, verdict])
