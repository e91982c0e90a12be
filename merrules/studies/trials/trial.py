"""A trial: one case under two selections of rules, and who gains and loses by the difference."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
from attrs import evolve

from merrules.bundles.amended import find_procedure
from merrules.bundles.choose import Paths, choose, listed
from merrules.bundles.inspection import cite, describe
from merrules.bundles.procedure import Results, result_table
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, tr
from merrules.studies import surplus
from merrules.studies.case.cases import CasePath, CasePaths
from merrules.studies.case.variation import Variation, Varied, open_varied
from merrules.studies.closing import Ledger, Months, months_of
from merrules.studies.compute import Part, Rules, Totals, notices_table
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.execution.tasks import Job, Parts
from merrules.studies.folder import record
from merrules.studies.folder.result import Result, Tables
from merrules.studies.reuse import Runs
from merrules.studies.run import (
    Reporter,
    RunFolder,
    begin,
    check_format,
    earlier_days,
    refuse_own_input,
    write_tables,
    writing,
)
from merrules.studies.trials import attribution
from merrules.studies.trials.changes import changes
from merrules.studies.trials.idle import without_effect
from merrules.tables.table import Case

SIDES = ("baseline", "trial")


def sides(
    name: str,
    on: date | str | None,
    asked: Paths,
    overrides: Mapping[str, object] | None,
    versus: date | str | None,
    folders: Paths,
    changes_data: bool = False,
) -> tuple[Selection, Selection]:
    """The baseline has the rules in force. The trial adds `--versus`, `--with` and `--set`."""
    asked, folders = listed(asked), listed(folders)
    if not (asked or overrides or versus or changes_data):
        message = tr(
            "A trial needs a change. Give --with BUNDLE, --set NAME=VALUE, --versus DATE, "
            "--data PATH or --edit."
        )
        raise InputError(message)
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
    data: Sequence[CasePath] = (),
    edits: Sequence[str] = (),
) -> Result:
    check_format(format, out)
    procedure = find_procedure(name, *selections)
    with open_varied(procedure, case, data, edits) as varied:
        opened, variation = varied.base, varied.variation
        days = opened.parts.days
        earlier = [
            earlier_days(procedure, (variation.case(part, made) for part in varied.parts()))
            for made in ((), variation.names)
        ]
        old, new = (s.for_case({*days, *e}) for s, e in zip(selections, earlier, strict=True))
        selections = old, new
        for each in (opened, varied.other):
            refuse_own_input(out, each, selections[1])
        cases, inputs = (opened, varied.other), (opened.inputs, varied.inputs)
        totals = [begin(procedure, *side) for side in zip(cases, selections, earlier, strict=True)]
        job, tasks = Job(_work, procedure, selections), ((p, variation) for p in varied.parts())
        with (
            execution.of(job, tasks, len(opened.parts), out) as results,
            writing(out, reporter) as draft,
            months_of(procedure, days) as months,
        ):
            folders = {
                side: RunFolder(draft / side, totals[k], inputs[k], selections[k], format)
                for k, side in enumerate(SIDES)
            }
            kept = _keep_data(draft, varied, format)
            shares, notices = _no_shares(procedure.quantity), list(varied.notices)
            for side, part in _with_closings(results, months, selections, partial_results):
                if side in folders:
                    folders[side].add(part)
                    continue
                for table, frame in part.tables.items():
                    shares[table] = attribution.add_up([shares[table], frame])
                notices += part.notices
            runs: Tables = {
                f"{side}/{table}": frame
                for side, folder in folders.items()
                for table, frame in folder.close(out.resolve() / side).items()
            }
            compared = _compare(totals, shares)
            live = set(shares["attribution"]["change"])
            differing = _differences(selections, days, earlier[1], totals, live, variation)
            notices += without_effect(procedure, selections[1](days[0]), differing, compared)
            compared |= {"differences": differing, "notices": notices_table(notices)}
            tables = write_tables(draft, format, compared)
            details = {"procedure": name, **kept, "tables": list(tables)}
            record.seal(draft, "trial", details)
    return Result(procedure, {**tables, **runs}, out.resolve())


def _keep_data(folder: Path, varied: Varied, format: str) -> record.Record:
    """Stores the tables of `--data` as they were before any edit. Gives the keys for the record."""
    edits = [edit.text for edit in varied.variation.edits]
    options = {"format": format, **({"edit": edits} if edits else {})}
    if not varied.variation.replaced:
        return {"options": options}
    copies, index = record.keep_tables(folder, "data", varied.data)
    return {"options": options | {"data": list(dict.fromkeys(copies.values()))}, "checked": index}


def _work(job: Job, case: Case, variation: Variation) -> Parts:
    """Compute one part on both sides. A period that either cannot clear is left out of both."""
    (old, new), failures = job.selections, list[Notice]()
    while True:
        left_out = frozenset(notice.subject for notice in failures)
        runs = Runs(job.procedure, case, left_out, variation)
        before, after = runs.whole(old), runs.whole(new, variation.names)
        if not (further := before.part.not_cleared + after.part.not_cleared):
            break
        failures += further
    shares, outcomes = attribution.attribute(
        job.procedure, runs.totals, (old, new), (before, after), variation.names, case.days[0]
    )
    said = [_left_out(notice) for notice in failures]
    parts = {"baseline": before.part, "trial": after.part, "attribution": shares}
    parts = {name: evolve(part, notices=[*said, *part.notices]) for name, part in parts.items()}
    if job.procedure.closing:
        # Each set of changes has its month closed too. The trial side's tables are sent only once.
        for made, outcome in outcomes.items():
            waiting = {} if outcome is after else outcome.part.open_tables
            parts |= {json.dumps(sorted(made)): Part(waiting)} if made else {}
    return parts


def _with_closings(
    results: Iterable[Parts], months: Months, rules: tuple[Rules, Rules], partial_results: bool
) -> Iterator[tuple[str, Part]]:
    """Each side's parts and the attribution's, day by day and as each month closes."""
    ledgers = {side: Ledger(months, rules_on) for side, rules_on in zip(SIDES, rules, strict=True)}
    month: list[dict[attribution.Coalition, Results]] = []
    for result in results:
        shares = result.pop("attribution")
        yield "attribution", shares if partial_results else shares.whole()
        for side, ledger in ledgers.items():
            yield from ((side, part) for part in ledger.take(result.pop(side)))
        if months.procedure.closing:
            before, after = (ledger.days[-1] for ledger in ledgers.values())
            others = {
                frozenset(json.loads(made)): months.set_aside(part) if part.tables else after
                for made, part in result.items()
            }
            month.append({frozenset(): before, **others})
            if months.ends_with(before):
                yield "attribution", attribution.of_closing(months.procedure, month, rules)
                month = []


def _left_out(notice: Notice) -> Notice:
    message = tr("{message} It is left out of both sides.", message=notice.message)
    return evolve(notice, message=message)


def _no_shares(quantity: str) -> dict[str, pl.DataFrame]:
    money = pl.DataFrame(schema={"change": pl.String, "party": pl.String, "usd": pl.Float64})
    both = money.with_columns(pl.lit(0.0).alias(quantity))
    return {"attribution": both, "impact_attribution": money}


def _compare(totals: list[Totals], shares: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    quantity = totals[0].procedure.quantity
    before, after = (total.tables() for total in totals)
    amounts = {"usd": "_usd", quantity: f"_{quantity}"}
    parties = _side_by_side(before["positions"], after["positions"], "party", amounts)
    impacts = surplus.impacts(before["surplus"], after["surplus"])
    return {
        **impacts,
        "impact_attribution": attribution.rounded(shares["impact_attribution"], impacts["impacts"]),
        "changes": parties.sort("party"),
        "attribution": attribution.rounded(shares["attribution"], parties, quantity),
        "figures": _side_by_side(before["summary"], after["summary"], "figure", {"value": ""}),
    }


def _side_by_side(
    before: pl.DataFrame, after: pl.DataFrame, key: str, suffixes: Mapping[str, str]
) -> pl.DataFrame:
    """Baseline, trial and change, for each column in `suffixes`. A missing row counts as 0."""
    both = before.join(after, key, "full", coalesce=True, maintain_order="left_right")
    columns = []
    for name, suffix in suffixes.items():
        old, new = pl.col(name).fill_null(0.0), pl.col(f"{name}_right").fill_null(0.0)
        named = {"baseline": old, "trial": new, "change": new - old}
        columns += [value.alias(side + suffix) for side, value in named.items()]
    return both.select(key, *columns)


def _differences(
    selections: tuple[Selection, Selection],
    days: list[date],
    earlier: Iterable[date],
    totals: list[Totals],
    live: set[str],
    variation: Variation,
) -> pl.DataFrame:
    """Each change with its first and last day. `live` names those that have a share.

    A change that holds only on the dates of `earlier` steps is listed with those.
    """
    rulesets = [ruleset for total in totals for ruleset in total.rulesets]
    read = {name for ruleset in rulesets for name in (*ruleset["parameters"], *ruleset["hooks"])}

    def of_rules(days: Iterable[date]) -> Iterator[tuple[Any, ...]]:
        groups: dict[tuple[Any, ...], list[date]] = {}
        for day in sorted(days):
            groups.setdefault(tuple(selection(day) for selection in selections), []).append(day)
        for pair, group in groups.items():
            for change in changes(*pair):
                values = describe(change.before) or None, describe(change.after) or None
                clauses = cite(change.before) or None, cite(change.after) or None
                used = change.target in read or change.name in live
                yield change.name, change.kind, *values, *clauses, used, group[0], group[-1]

    rows = list(of_rules(days))
    listed = {name for name, *_ in rows}
    rows += [row for row in of_rules(earlier) if row[0] not in listed]
    rows += [(n, "data", None, None, None, None, True, days[0], days[-1]) for n in variation.names]
    found = result_table("differences", rows)
    alike = found.group_by(pl.exclude("first_date", "last_date"), maintain_order=True)
    return alike.agg(pl.min("first_date"), pl.max("last_date"))
