"""A trial: one case under two selections of rules, and who gains and loses by the difference."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

import polars as pl
import polars.selectors as cs
from attrs import evolve

from merrules.bundles.amended import find_procedure
from merrules.bundles.choose import Paths, choose, listed
from merrules.bundles.procedure import Results
from merrules.kernel import progress
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import tr
from merrules.studies import concerns
from merrules.studies.case.cases import CasePath, CasePaths
from merrules.studies.case.variation import Varied, open_varied
from merrules.studies.compute import Part, Rules, Totals, notices_table
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.execution.tasks import Job, Parts
from merrules.studies.folder import record
from merrules.studies.folder.result import Result, Tables
from merrules.studies.reuse import Outcome
from merrules.studies.run import (
    Reporter,
    RunFolder,
    begin,
    check_format,
    drawn,
    earlier_days,
    refuse_own_input,
    write_tables,
    writing,
)
from merrules.studies.sampling.draw import Sample, on_the_days_drawn
from merrules.studies.sides.side import Batch, Side
from merrules.studies.sides.study import Gathering, Piece, Study
from merrules.studies.sides.work import Work
from merrules.studies.trials import attribution, comparison
from merrules.studies.trials.idle import without_effect
from merrules.tables.table import Case

SIDES = ("baseline", "trial")
_RESPONDED, _SHARES = "responded", "attribution"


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
    respond: bool = True,
    sample: Sample | None = None,
) -> Result:
    check_format(format, out)
    procedure = find_procedure(name, *selections)
    sampler = sample.sampler(procedure, selections) if sample else None
    with open_varied(procedure, case, data, edits, sampler) as varied:
        opened, days = varied.base, varied.base.parts.days
        earlier = [earlier_days(procedure, parts) for parts in (opened.parts, varied.changed())]
        old, new = (s.for_case({*days, *e}) for s, e in zip(selections, earlier, strict=True))
        selections = old, new
        for each in (opened, varied.other):
            refuse_own_input(out, each, new)
        cases, inputs = (opened, varied.other), (opened.inputs, varied.inputs)
        totals = [begin(procedure, *side) for side in zip(cases, selections, earlier, strict=True)]
        study = Study(
            procedure,
            opened,
            selections,
            [_batch(varied, respond)],
            [varied],
            [*totals[0].notices, *totals[1].notices, *varied.notices],
            partial_results,
            _work,
            dict(zip(SIDES, totals, strict=True)),
        )
        with study.computed(execution, out) as gathering, writing(out, reporter) as draft:
            gathering.start()
            folders = {
                side: RunFolder(draft / side, totals[k], inputs[k], selections[k], format)
                for k, side in enumerate(SIDES)
            }
            options = {"format": format, **({} if respond else {"respond": False})}
            options |= sample.options if sample else {}
            kept = _keep_data(draft, varied, options)
            shares, notices = _no_shares(procedure.quantity), varied.notices
            notices[:0] = [opened.draw.notice(procedure)] if opened.draw else []
            for found in _with_shares(gathering):
                if isinstance(found, Part):
                    for table, frame in found.tables.items():
                        shares[table] = attribution.add_up([shares[table], frame])
                    notices += found.notices
                elif found.side in folders:
                    folders[found.side].add(found)
            runs: Tables = {
                f"{side}/{table}": frame
                for side, folder in folders.items()
                for table, frame in folder.close(out.resolve() / side).items()
            }
            compared = _compare(totals, shares)
            responded, said = comparison.responded(study, _RESPONDED, totals[0], totals[1])
            notices += said
            if responded is not totals[1]:
                impacts = comparison.impacts(totals[0], responded)
                compared |= {f"responded_{table}": rows for table, rows in impacts.items()}
            notices += concerns.said(procedure, compared["figures"])
            live = set(shares["attribution"]["change"])
            differing = comparison.differences(
                selections, days, earlier[1], totals, live, varied.variation
            )
            notices += without_effect(procedure, new(days[0]), differing, compared)
            compared |= {
                "differences": differing,
                "notices": notices_table(on_the_days_drawn(notices)),
            }
            tables = write_tables(draft, format, compared)
            details: record.Record = {
                "procedure": name,
                **kept,
                "tables": list(tables),
                **drawn(opened.draw),
            }
            if "sample" in details:
                details["sample"]["margin_usd"] = comparison.by_area(*totals)["margin_usd"][-1]
            record.seal(draft, "trial", details, sealed=SIDES)
    return Result(procedure, {**tables, **runs}, out.resolve())


def _batch(varied: Varied, respond: bool) -> Batch:
    before = Side(SIDES[0], keeps="tables", leads=True, may_fail=False)
    after = evolve(before, name=SIDES[1], rules=1, variation=varied.variation)
    responded = Side(_RESPONDED, 1, variation=varied.variation, responds=SIDES)
    return Batch((before, after, responded) if respond else (before, after))


def _keep_data(folder: Path, varied: Varied, options: record.Record) -> record.Record:
    """Stores the tables of `--data` as they were before any edit. Gives the keys for the record."""
    edits = [edit.text for edit in varied.variation.edits]
    options = options | ({"edit": edits} if edits else {})
    if not varied.variation.replaced:
        return {"options": options}
    copies, index = record.keep_tables(folder, "data", varied.data)
    return {"options": options | {"data": list(dict.fromkeys(copies.values()))}, "checked": index}


def _work(job: Job, case: Case, batch: Batch) -> Parts:
    """Compute one part on each side, and split the change among its causes."""
    work, variation = Work.begun(job, case, batch), batch.sides[1].variation
    parts, (old, new) = work.parts(), job.selections
    before, after = map(work.outcome, SIDES)

    def outcome_under(rules_on: Rules, made: attribution.Coalition) -> Outcome:
        return work.runs.totals(rules_on, variation.only(made))

    progress.begin(tr("Finding what each change causes"))
    shares, outcomes = attribution.attribute(
        job.procedure, outcome_under, (old, new), (before, after), variation.names, case.days[0]
    )
    parts[_SHARES] = evolve(shares, notices=[*work.left_out, *shares.notices])
    if job.procedure.closing:
        # Each set of changes has its month closed too.
        made_some = {made: outcome for made, outcome in outcomes.items() if made}
        for made, outcome in made_some.items():
            parts[json.dumps(sorted(made))] = evolve(outcome.part.only(), notices=[], rulesets=[])
    return parts


def _with_shares(gathering: Gathering) -> Iterator[Piece | Part]:
    """The sides' pieces and the attribution's parts, day by day and as each month closes."""
    study, ledgers = gathering.study, gathering.ledgers
    rules = study.rules[SIDES[0]], study.rules[SIDES[1]]
    month: list[dict[attribution.Coalition, Results]] = []
    for day, parts in gathering.results:
        yield from gathering.take(day, parts)
        shares, weight = parts.pop(_SHARES), study.weights.get(day, 1)
        scaled = {n: rows.with_columns(cs.numeric() * weight) for n, rows in shares.tables.items()}
        yield evolve(shares, tables=scaled)
        if study.procedure.closing:
            before = ledgers.days[SIDES[0]][-1]
            others = {
                frozenset(json.loads(made)): ledgers.set_aside(part)
                for made, part in parts.items()
                if made not in study.sides
            }
            month.append({frozenset(): before, **others})
            if ledgers.months.ends_with(before):
                yield attribution.of_closing(study.procedure, month, rules, ledgers.totals_of)
                month = []


def _no_shares(quantity: str) -> dict[str, pl.DataFrame]:
    money = pl.DataFrame(schema={"change": pl.String, "party": pl.String, "usd": pl.Float64})
    both = money.with_columns(pl.lit(0.0).alias(quantity))
    return {"attribution": both, "impact_attribution": money}


def _compare(totals: list[Totals], shares: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    quantity = totals[0].procedure.quantity
    before, after = (total.tables() for total in totals)
    amounts = {"usd": "_usd", quantity: f"_{quantity}"}
    parties = comparison.side_by_side(before["positions"], after["positions"], "party", amounts)
    impacts = comparison.impacts(*totals)
    return {
        **impacts,
        "impacts_by_month": comparison.by_month(totals[0], totals[1], impacts["impacts"]),
        **comparison.drawn_days(totals[0], totals[1], impacts["impacts"]),
        "impact_attribution": attribution.rounded(shares["impact_attribution"], impacts["impacts"]),
        "changes": parties.sort("party"),
        "attribution": attribution.rounded(shares["attribution"], parties, quantity),
        "figures": comparison.figures(before, after),
    }
