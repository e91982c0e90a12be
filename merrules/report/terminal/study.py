"""What a trial, a sweep or an assessment prints when it ends."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl
from attrs import evolve

from merrules.report.conclusions import basis, caveats, findings, scope
from merrules.report.conclusions.assessment import answer, matrix
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.conclusions.summaries import notice_lines, whereabouts
from merrules.report.conclusions.verdict import Verdict
from merrules.report.drawing.page import Cell, Table
from merrules.report.wording import naming
from merrules.report.wording.plain_text import aligned
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

_ROWS_SHOWN = 10
_OPTIONS_ABREAST = 3

# A title, the conclusion, the lines of each table, and the caveats.
_Told = tuple[str, Iterable[str], Iterable[Iterable[str]], Iterable[str]]


def of_study(folder: Path, say: Say) -> str:
    stored = Stored.open(folder)
    told = [*caveats.SAID_ALREADY, *(concern.code for concern in stored.procedure.concerns)]
    notices = basis.notices(stored, say).filter(~pl.col("code").is_in(told))
    title, said, tables, rests_on = _KINDS[stored.kind](stored, say)
    return "\n".join([
        *caveats.warnings(stored, say),
        f"{say(stored.procedure.title)}: {title}",
        *_facts(stored, say),
        "",
        *said,
        "",
        *(line for table in tables for line in (*table, "")),
        f"{say('What the answer rests on')}:",
        *(f"  - {line}" for line in rests_on),
        "",
        *notice_lines(notices, say),
        *whereabouts(folder, say),
    ])  # fmt: skip


def _of_trial(stored: Stored, say: Say) -> _Told:
    verdict, title = Verdict(stored, say), "; ".join(naming.proposal(stored, say))
    return title, verdict.sentences(), _tables(verdict), caveats.of_trial(verdict)


def _of_sweep(stored: Stored, say: Say) -> _Told:
    title = "; ".join(naming.of_axis(stored, n, say) for n in stored.record["options"]["vary"])
    return title, findings.of_sweep(stored, say), (), caveats.of_study(stored, say)


def _of_assessment(stored: Stored, say: Say) -> _Told:
    study = Assessment(stored, say)
    said = *answer.warnings(study), *map(str, answer.sentences(study))
    options = matrix.of_options(study)
    tables = *options_by_country(study), [options.title, *(f"  {line}" for line in options.lines)]
    return study.question, said, tables, answer.rests_on(study)


_KINDS = {"trial": _of_trial, "sweep": _of_sweep, "assessment": _of_assessment}


def options_by_country(study: Assessment) -> Iterator[list[str]]:
    """An assessment's table. Its columns go by number, since titles would make it too wide."""
    for section in matrix.sections(study, _OPTIONS_ABREAST):
        if table := section.table:
            numbers = [heading.partition(" ")[0] for heading in table.headings]
            yield [
                *filter(None, [section.title]),
                *(f"  {heading}" for heading in table.headings[1:]),
                *_lines(evolve(table, headings=numbers, numbers=())),
                *filter(None, [section.note]),
            ]


def _facts(stored: Stored, say: Say) -> Iterator[str]:
    rows = [
        (f"{name}:" if k == 0 else "", line)
        for name, fact in scope.facts(stored, say)
        for k, line in enumerate(fact.splitlines())
    ]
    return aligned(rows, left=(0, 1))


def _tables(verdict: Verdict) -> Iterator[Iterable[str]]:
    """Countries, parties, requests and contracts, and then the procedure's figures that change."""
    say, moved = verdict.say, verdict.moved.sort(-pl.col("change_usd").abs(), "party")
    if verdict.has_surplus and (verdict.gains or verdict.responded):
        yield _lines(verdict.of_countries())
        moved = moved.filter(pl.col("party") != pl.col("area"))
    if len(moved):
        yield [*_lines(verdict.of_parties(moved.head(_ROWS_SHOWN))), *_more(len(moved), say)]
    if outcomes := verdict.outcomes():
        lines = [f"  {shift}" for shift in outcomes[:_ROWS_SHOWN]]
        yield [*lines, *_more(len(outcomes), say)]
    changed = verdict.figures.filter(pl.col("change") != 0)
    if figures := [verdict.of_figure(row) for row in changed.to_dicts()]:
        yield aligned([("", say("Baseline"), say("Trial"), say("Change")), *figures])


def _lines(table: Table) -> Iterator[str]:
    def plain(cell: str | Cell) -> str:
        if isinstance(cell, str):
            return cell
        text = f"{cell.tag} {cell.text}".strip()
        return f"{text} ({'; '.join(cell.detail.splitlines())})" if cell.detail else text

    left = [k for k in range(len(table.headings)) if k not in table.numbers]
    return aligned([table.headings, *([*map(plain, row)] for row in table.rows)], left)


def _more(count: int, say: Say) -> list[str]:
    rest = count - _ROWS_SHOWN
    return [say("  ... and {rest} more.", rest=rest)] if rest > 0 else []
