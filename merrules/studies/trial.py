"""A trial: one case under two selections of rules, and who gains and loses by the difference."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
from attrs import evolve

from merrules.kernel.errors import InputError
from merrules.kernel.selection import Selection
from merrules.kernel.text import Notice, tr
from merrules.studies import attribution, record
from merrules.studies.amended import find_procedure
from merrules.studies.bundles import cite, describe
from merrules.studies.cases import CasePaths, open_case
from merrules.studies.changes import changes
from merrules.studies.choose import Paths, choose, listed
from merrules.studies.compute import Totals, notices_table
from merrules.studies.execution import DEFAULT, Execution, Job, Parts
from merrules.studies.procedure import result_table
from merrules.studies.result import Result, Tables
from merrules.studies.reuse import Runs
from merrules.studies.run import Reporter, RunFolder, begin, check_format, write_tables, writing
from merrules.tables.table import Case

SIDES = ("baseline", "trial")

_NO_EFFECT = tr("The two sets of rules differ in nothing that this case uses.")


def sides(
    name: str,
    on: date | str | None,
    asked: Paths,
    overrides: Mapping[str, object] | None,
    versus: date | str | None,
    folders: Paths,
) -> tuple[Selection, Selection]:
    """The baseline has the rules in force. The trial adds `--versus`, `--with` and `--set`."""
    asked, folders = listed(asked), listed(folders)
    if not (asked or overrides or versus):
        raise InputError(
            "A trial needs a change. Give --with BUNDLE, --set NAME=VALUE or --versus DATE."
        )
    proposed = choose(versus or on, asked, overrides, folders)
    # Without the bundle that brings the procedure, the baseline would have nothing to run.
    lineage = [b for a in proposed.asked for b in (a, *proposed.catalogue.ancestors(a))]
    needed = [bundle for bundle in dict.fromkeys(lineage) if name in bundle.procedures]
    baseline = choose(on, folders=folders)
    catalogue = baseline.catalogue
    for bundle in (b for n in needed for b in (n, *proposed.catalogue.ancestors(n))):
        catalogue = catalogue.add(bundle)
    own = tuple(catalogue.bundles[bundle.id] for bundle in needed)
    return evolve(baseline, catalogue=catalogue, asked=own), proposed


def trial(
    name: str,
    case: CasePaths,
    selections: tuple[Selection, Selection],
    out: Path,
    format: str = "csv",
    execution: Execution = DEFAULT,
    reporter: Reporter | None = None,
    partial_results: bool = False,
) -> Result:
    check_format(format, out)
    procedure = find_procedure(name, *selections)
    with open_case(procedure, case) as opened:
        totals = [begin(procedure, opened, selection) for selection in selections]
        job, tasks = Job(_work, procedure, selections), ((part, None) for part in opened.parts)
        with (
            execution.of(job, tasks, len(opened.parts), out) as results,
            writing(out, reporter) as draft,
        ):
            folders = {
                side: RunFolder(draft / side, total, opened, selection, format)
                for side, total, selection in zip(SIDES, totals, selections, strict=True)
            }
            shares, notices = _no_shares(procedure.quantity), list[Notice]()
            for result in results:
                if not partial_results:
                    result["attribution"].whole()
                for side, folder in folders.items():
                    folder.add(result[side])
                shares = attribution.add_up([shares, *result["attribution"].tables.values()])
                notices += result["attribution"].notices
            runs: Tables = {
                f"{side}/{table}": frame
                for side, folder in folders.items()
                for table, frame in folder.close(out.resolve() / side).items()
            }
            differing = _differences(selections, opened.parts.days, totals, set(shares["change"]))
            if not differing["used"].any():
                notices.append(Notice("no_effect", "", _NO_EFFECT))
            compared = _compare(totals, shares)
            compared |= {"differences": differing, "notices": notices_table(notices)}
            tables = write_tables(draft, format, compared)
            details = {"procedure": name, "options": {"format": format}, "tables": list(tables)}
            record.seal(draft, "trial", details)
    return Result(procedure, {**tables, **runs}, out.resolve())


def _work(job: Job, case: Case, _: None) -> Parts:
    """What either side cannot clear is left out of both, so that they stay comparable."""
    (old, new), failures = job.selections, list[Notice]()
    while True:
        runs = Runs(job.procedure, case, frozenset(notice.subject for notice in failures))
        before, after = runs.whole(old), runs.whole(new)
        if not (further := before.part.not_cleared + after.part.not_cleared):
            break
        failures += further
    shares = attribution.attribute(runs, (old, new), before, after)
    said = [_left_out(notice) for notice in failures]
    parts = {"baseline": before.part, "trial": after.part, "attribution": shares}
    return {name: evolve(part, notices=[*said, *part.notices]) for name, part in parts.items()}


def _left_out(notice: Notice) -> Notice:
    message = tr("{message} It is left out of both sides.", message=notice.message)
    return evolve(notice, message=message)


def _no_shares(quantity: str) -> pl.DataFrame:
    names = {"change": pl.String, "party": pl.String}
    return pl.DataFrame(schema=names | {"usd": pl.Float64, quantity: pl.Float64})


def _compare(totals: list[Totals], shares: pl.DataFrame) -> dict[str, pl.DataFrame]:
    quantity = totals[0].procedure.quantity
    before, after = (total.tables() for total in totals)
    amounts = {"usd": "_usd", quantity: f"_{quantity}"}
    parties = _side_by_side(before["positions"], after["positions"], "party", amounts)
    return {
        "changes": parties.sort("party"),
        "attribution": attribution.rounded(shares, parties, quantity),
        "figures": _side_by_side(before["summary"], after["summary"], "figure", {"value": ""}),
    }


def _side_by_side(
    before: pl.DataFrame, after: pl.DataFrame, key: str, suffixes: Mapping[str, str]
) -> pl.DataFrame:
    """What one side lacks, it has none of."""
    both = before.join(after, key, "full", coalesce=True, maintain_order="left_right")
    columns = []
    for name, suffix in suffixes.items():
        old, new = pl.col(name).fill_null(0.0), pl.col(f"{name}_right").fill_null(0.0)
        named = {"baseline": old, "trial": new, "change": new - old}
        columns += [value.alias(side + suffix) for side, value in named.items()]
    return both.select(key, *columns)


def _differences(
    selections: tuple[Selection, Selection], days: list[date], totals: list[Totals], live: set[str]
) -> pl.DataFrame:
    rulesets = [ruleset for total in totals for ruleset in total.rulesets]
    read = {name for ruleset in rulesets for name in (*ruleset["parameters"], *ruleset["hooks"])}
    groups: dict[tuple[Any, ...], list[date]] = {}
    for day in days:
        groups.setdefault(tuple(selection(day) for selection in selections), []).append(day)

    def rows() -> Iterator[tuple[Any, ...]]:
        for pair, group in groups.items():
            for c in changes(*pair):
                values = describe(c.before) or None, describe(c.after) or None
                clauses = cite(c.before) or None, cite(c.after) or None
                used = c.target in read or c.name in live
                yield c.name, c.kind, *values, *clauses, used, group[0], group[-1]

    found, dates = result_table("differences", rows()), ("first_date", "last_date")
    spans = found.group_by(pl.exclude(*dates), maintain_order=True)
    return spans.agg(pl.col(dates[0]).min(), pl.col(dates[1]).max())
