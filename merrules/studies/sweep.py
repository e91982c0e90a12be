"""A sweep: one case at each point of a grid of parameter values."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from math import ceil
from pathlib import Path

import polars as pl
from attrs import evolve

from merrules.bundles.amended import find_procedure
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel.bundle.parameters import Parameter, split_key
from merrules.kernel.errors import InputError, MissingExtra
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, Text, text_of, tr
from merrules.studies import surplus
from merrules.studies.case.cases import CasePaths, open_case
from merrules.studies.case.edits import Edit, find_named
from merrules.studies.case.variation import Variation, caveats
from merrules.studies.closing import Ledger, months_of
from merrules.studies.compute import Part, Rules, Totals, notices_table
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.execution.tasks import Job, Parts
from merrules.studies.folder import recipe, record
from merrules.studies.folder.axes import Point, column, of_column, points_of, schema, values_of
from merrules.studies.folder.result import Result
from merrules.studies.reuse import Runs
from merrules.studies.run import (
    Reporter,
    begin,
    check_format,
    earlier_days,
    refuse_own_input,
    write_tables,
    writing,
)
from merrules.tables.table import Case

_TASKS = 32
_FAILED = "point_failed"

Vary = Mapping[str, str | Iterable[object]]


class _NothingRanError(Exception):
    """Raised when no point could be run, so that the sweep leaves nothing to resume."""


def sweep(
    name: str,
    case: CasePaths,
    selection: Selection,
    vary: Vary,
    out: Path,
    format: str = "csv",
    execution: Execution = DEFAULT,
    reporter: Reporter | None = None,
) -> Result:
    check_format(format, out)
    axes = {axis.removesuffix("="): values_of(axis, given) for axis, given in vary.items()}
    points = points_of(axes, selection)
    procedure = find_procedure(name, selection)
    with open_case(procedure, case) as opened:
        earlier = earlier_days(procedure, opened.parts)
        days = [*opened.parts.days, *earlier]
        selection = selection.for_case(days, varied=axes)
        whole = begin(procedure, opened, selection, earlier)
        refuse_own_input(out, opened, selection)
        columns = [axis for axis in axes if _is_column(axis, procedure, selection)]
        first_edits = _edits(procedure, columns, next(iter(points.values())))
        for edit in first_edits:
            edit.refuse_if_idle(opened.parts)
        whole.note(caveats(procedure, first_edits))
        parameters = [
            of_column(axis) if axis in columns else _parameter(selection, days, axis)
            for axis in axes
        ]
        batches = _batches(points, len(opened.parts))
        tasks = ((part, batch) for part in opened.parts for batch in batches)
        job, count = Job(_work, procedure, (selection,)), len(opened.parts) * len(batches)
        totals = {number: Totals(procedure) for number in points}
        with (
            execution.of(job, tasks, count, out) as results,
            suppress(_NothingRanError),
            writing(out, reporter) as draft,
            months_of(procedure, opened.parts.days) as months,
        ):
            kept = record.keep(draft, selection, opened.inputs)
            ledgers = {
                number: Ledger(months, _rules_at(selection, point, columns))
                for number, point in points.items()
            }
            for result in results:
                for number, part in result.items():
                    _add(part, number, ledgers[number], totals[number])
            known = {split_key(parameter.name)[0]: parameter for parameter in parameters}
            frames = _tables(points, parameters, totals, whole, columns)
            tables = write_tables(draft, format, frames, partial(schema, axes=axes, known=known))
            details = {
                "procedure": name,
                "days": whole.span,
                "options": recipe.options(selection) | {"vary": axes, "format": format},
                **kept,
                "tables": list(tables),
                "rulesets": _common(totals.values(), axes),
            }
            record.seal(draft, "sweep", details)
    if len(failures := _failures(totals)) == len(points):
        raise InputError(tr("No point could be run."), *(n.message for n in failures.values()))
    return Result(procedure, {**tables}, out.resolve())


def _is_column(name: str, procedure: Procedure, selection: Selection) -> bool:
    """Whether an axis edits a column of the case. A parameter of that name comes first."""
    base = split_key(name)[0]
    parameters = {defined for bundle in selection.catalogue for defined in bundle.definitions}
    first_word, _, rest = base.partition(".")
    table = find_named(first_word, schemas_of(procedure))
    if base in parameters or table is None:
        return False
    # Parameters and tables share some first words, and a misspelt name is likelier a parameter's.
    is_shared = any(defined.startswith(f"{first_word}.") for defined in parameters)
    return not is_shared or find_named(rest.rstrip("*+"), table.columns) is not None


def _edits(procedure: Procedure, columns: list[str], point: Point) -> tuple[Edit, ...]:
    return tuple(Edit.parse(f"{axis}={point[axis]}", schemas_of(procedure)) for axis in columns)


def _batches(points: Mapping[str, Point], parts: int) -> list[dict[str, Point]]:
    """Split the points of a short case, to make about `_TASKS` tasks for the workers to share."""
    numbered, size = list(points.items()), ceil(len(points) / ceil(_TASKS / parts))
    return [dict(numbered[k : k + size]) for k in range(0, len(numbered), size)]


def _parameter(selection: Selection, days: list[date], name: str) -> Parameter:
    """The parameter of an axis. A wrong name is refused, and a wrong value fails its points."""
    base, key = split_key(name)
    eras = selection.one_for_each_era(days)
    for day in eras:
        setting = selection(day).parameters.get(base)
        if not setting or bool(setting.parameter.by) != bool(key):
            try:
                evolve(selection, overrides={name: ""})(day)
            except InputError as error:
                raise InputError(_as_varied(error)) from None
    for setting in filter(None, (selection(day).parameters.get(base) for day in eras)):
        return evolve(setting.parameter, name=name)
    raise InputError(
        tr("--vary {name}: it applies on none of the case's days. Add --on DATE.", name=name)
    )


def _as_varied(error: InputError) -> Text:
    """Reword an error of `--set` or `--edit` for `--vary`, which is what the user wrote."""
    text = text_of(error)
    return Text(*(re.sub("--set|--edit", "--vary", words) for words in (text.en, text.es)))


def _work(job: Job, case: Case, batch: Mapping[str, Point]) -> Parts:
    runs, (selection,), parts = Runs(job.procedure, case), job.selections, {}
    for number, point in batch.items():
        columns = [name for name in point if _is_column(name, job.procedure, selection)]
        try:
            runs.variation = Variation(edits=_edits(job.procedure, columns, point))
            rules = _rules_at(selection, point, columns)
            rules(case.days[0])  # A bad value is refused even if no rule would read it.
            parts[number] = runs.totals(rules, runs.variation.names).part
        except MissingExtra:
            raise  # The fault is in the installation, and not in the point.
        except InputError as error:
            parts[number] = Part(notices=[Notice(_FAILED, number, _as_varied(error))])
    return parts


def _rules_at(selection: Selection, point: Point, columns: list[str]) -> Rules:
    return selection.varied({name: value for name, value in point.items() if name not in columns})


def _add(part: Part, number: str, ledger: Ledger, totals: Totals) -> None:
    """Add a day to a point's totals. If its month cannot be closed, the point fails."""
    try:
        for each in ledger.take(part):
            totals.add(each)
    except InputError as error:
        totals.note([Notice(_FAILED, number, _as_varied(error))])


def _tables(
    points: Mapping[str, Point],
    parameters: list[Parameter],
    totals: Mapping[str, Totals],
    whole: Totals,
    columns: list[str],
) -> dict[str, pl.DataFrame]:
    if len(failures := _failures(totals)) == len(points):
        raise _NothingRanError
    errors = [failures[number].message.en if number in failures else None for number in points]
    grid = pl.DataFrame([
        pl.Series("point", list(map(int, points))),
        *(column(p, [point[p.name] for point in points.values()]) for p in parameters),
    ])  # fmt: skip
    good = {int(number): total for number, total in totals.items() if number not in failures}
    results = {number: total.tables() for number, total in good.items()}

    def stacked(table: str) -> pl.DataFrame:
        each = (r[table].with_columns(point=pl.lit(k, pl.Int64)) for k, r in results.items())
        return grid.join(pl.concat(each), "point", maintain_order="right")

    notices = [
        *(_failure(points[number], notice) for number, notice in failures.items()),
        *whole.notices,
        *_unread([p.name for p in parameters if p.name not in columns], good.values()),
        *(notice for total in good.values() for notice in total.notices),
    ]
    positions, surpluses = stacked("positions"), stacked("surplus").drop(surplus.AMOUNTS)
    gains = surpluses.select("point", "party", "surplus_usd")
    return {
        "points": grid.with_columns(pl.Series("error", errors, pl.String)),
        "sweep": positions.join(gains, ["point", "party"], "left", maintain_order="left"),
        "sweep_surplus": surpluses,
        "sweep_figures": stacked("summary"),
        "notices": notices_table(notices),
    }


def _failures(totals: Mapping[str, Totals]) -> dict[str, Notice]:
    """The failure of each point that failed. Of several days' failures, the first is kept."""
    notices = (notice for total in totals.values() for notice in reversed(total.notices))
    return {notice.subject: notice for notice in notices if notice.code == _FAILED}


def _failure(point: Point, notice: Notice) -> Notice:
    where = ", ".join(f"{name}={value}" for name, value in point.items())
    message = tr("{where} could not be run. {why}", where=where, why=notice.message)
    return evolve(notice, message=message)


def _unread(parameters: list[str], totals: Iterable[Totals]) -> Iterator[Notice]:
    read = {name for total in totals for used in total.rulesets for name in used["parameters"]}
    message = tr("No rule reads {name} in this case, so varying it changes nothing.")
    for name in parameters:
        if split_key(name)[0] not in read:
            yield Notice("no_effect", name, message.filled(name=name))


def _common(totals: Iterable[Totals], varied: Iterable[str]) -> list[record.Record]:
    """The rules that the points used, without the values that tell the points apart."""
    rulesets = []
    for used in (used for total in totals for used in total.rulesets):
        fixed = {name: each for name, each in used["parameters"].items() if name not in varied}
        rulesets.append(used | {"fingerprint": used["first_date"], "parameters": fixed})
    return record.merge(rulesets)
