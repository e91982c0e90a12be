"""What a trial or a sweep prints when it ends."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from merrules.report.conclusions import basis, caveats, findings
from merrules.report.conclusions.summaries import not_cleared, notice_lines, whereabouts
from merrules.report.conclusions.verdict import Verdict
from merrules.report.wording import naming
from merrules.report.wording.plain_text import aligned
from merrules.report.wording.words import Say, money
from merrules.studies.folder.stored import Stored

_ROWS_SHOWN = 10


def of_study(folder: Path, say: Say) -> str:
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
        *notice_lines(notices),
        *whereabouts(folder, say),
    ])  # fmt: skip


def _tables(verdict: Verdict) -> Iterator[Iterable[str]]:
    """Countries, parties, requests and contracts, and then the procedure's own figures."""
    say = verdict.say
    sides = say("Baseline"), say("Trial"), say("Change")
    if len(verdict.countries) > 1:
        rows = [
            (say.area(area), money(old), money(new), money(change, signed=True))
            for area, old, new, change in verdict.countries.rows()
        ]
        yield aligned([(say("Surplus (USD)"), *sides), *rows])
    if len(moved := verdict.moved.sort(-pl.col("change_usd").abs(), "party")):
        headings, parties = verdict.of_parties(moved.head(_ROWS_SHOWN))
        yield [*aligned([headings, *parties]), *_more(len(moved), say)]
    if outcomes := verdict.outcomes():
        lines = [f"  {shift}" for shift in outcomes[:_ROWS_SHOWN]]
        yield [*lines, *_more(len(outcomes), say)]
    if figures := [verdict.of_figure(row) for row in verdict.figures.to_dicts()]:
        yield aligned([("", *sides), *figures])


def _more(count: int, say: Say) -> list[str]:
    rest = count - _ROWS_SHOWN
    return [say("  ... and {rest} more.", rest=rest)] if rest > 0 else []
