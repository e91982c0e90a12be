"""A sweep: one case at each point of a grid of parameter values."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Notice, Text, text_of, tr
from merrules.studies import surplus
from merrules.studies.case.cases import CasePath, CasePaths
from merrules.studies.case.edits import Edit, find_named
from merrules.studies.case.variation import Varied, caveats, open_varied
from merrules.studies.compute import Totals, notices_table
from merrules.studies.execution.executor import DEFAULT, Execution
from merrules.studies.folder import further_data, recipe, record
from merrules.studies.folder.axes import Point, column, of_column, points_of, schema, values_of
from merrules.studies.folder.result import Result
from merrules.studies.run import (
    Reporter,
    begin,
    check_format,
    drawn,
    earlier_days,
    refuse_own_input,
    write_tables,
    writing,
)
from merrules.studies.sampling.draw import Sample, on_the_days_drawn
from merrules.studies.sides.side import Batch, Side, Value
from merrules.studies.sides.study import NothingRanError, Study
from merrules.studies.trials import comparison

_TASKS = 32
_BASELINE = "baseline"

Vary = Mapping[str, str | Iterable[object]]


def sweep(
    name: str,
    case: CasePaths,
    selection: Selection,
    vary: Vary,
    out: Path,
    format: str = "csv",
    execution: Execution = DEFAULT,
    reporter: Reporter | None = None,
    baseline: Selection | None = None,
    data: Sequence[CasePath] = (),
    edits: Sequence[str] = (),
    sample: Sample | None = None,
) -> Result:
    """Each point has `selection`, `data` and `edits`. The `baseline` has none of them."""
    check_format(format, out)
    axes = {axis.removesuffix("="): values_of(axis, given) for axis, given in vary.items()}
    points = points_of(axes, selection)
    procedure = find_procedure(name, selection)
    sampler = sample.sampler(procedure, [selection, baseline or selection]) if sample else None
    with open_varied(procedure, case, data, edits, sampler) as varied:
        opened, earlier = varied.base, earlier_days(procedure, varied.changed())
        days = [*opened.parts.days, *earlier]
        selection = selection.for_case(days, varied=axes)
        whole = begin(procedure, varied.other, selection, earlier)
        for each in (opened, varied.other):
            refuse_own_input(out, each, selection)
        columns = [axis for axis in axes if _is_column(axis, procedure, selection)]
        first_edits = _edits(procedure, columns, next(iter(points.values())))
        for edit in first_edits:
            varied.refuse_if_idle(edit, varied.changed())
        whole.note([*varied.notices, *caveats(procedure, first_edits)])
        parameters = [
            of_column(axis) if axis in columns else _parameter(selection, days, axis)
            for axis in axes
        ]
        study = _study(varied, (selection, baseline), points, columns, days)
        _refuse_if_none_ran(points, study)
        study.notices = [*whole.notices, *_failures(points, study)]
        with (
            study.computed(execution, out) as gathering,
            suppress(NothingRanError),
            writing(out, reporter) as draft,
        ):
            gathering.start()
            kept = record.keep(draft, selection, opened.inputs)
            kept |= further_data.keep(draft, [varied])
            gathering.finish()
            if study.failures.keys() >= points.keys():
                raise NothingRanError
            known = {split_key(parameter.name)[0]: parameter for parameter in parameters}
            frames = _tables(points, parameters, study, whole, columns)
            tables = write_tables(draft, format, frames, partial(schema, axes=axes, known=known))
            options = recipe.options(selection) | {"vary": axes, "format": format}
            options |= {"baseline": recipe.among_others(baseline)} if baseline else {}
            options |= {k: v for k, v in further_data.described(varied, kept).items() if v}
            options |= sample.options if sample else {}
            details = {
                "procedure": name,
                "days": whole.span,
                **drawn(opened.draw),
                "options": options,
                **kept,
                "tables": list(tables),
                "rulesets": study.rulesets(points, axes),
            }
            record.seal(draft, "sweep", details)
    _refuse_if_none_ran(points, study)
    return Result(procedure, {**tables}, out.resolve())


def _study(
    varied: Varied,
    rules: tuple[Selection, Selection | None],
    points: Mapping[str, Point],
    columns: list[str],
    days: list[date],
) -> Study:
    """A side for the baseline and for each point, less those that fail before any work is done."""
    procedure, opened, (selection, baseline) = varied.procedure, varied.base, rules
    sides, failures, selections = [], {}, [selection]
    if baseline:
        try:
            earlier = earlier_days(procedure, opened.parts)
            baseline = baseline.for_case({*opened.parts.days, *earlier})
            begin(procedure, opened, baseline, earlier)
            sides.append(Side(_BASELINE, len(selections), keeps="surplus"))
            selections.append(baseline)
        except InputError as error:
            failures[_BASELINE] = text_of(error)
    eras = selection.one_for_each_era(days)
    for number, point in points.items():
        try:
            edits = (*varied.variation.edits, *_edits(procedure, columns, point))
            values = tuple(Value(*each) for each in point.items() if each[0] not in columns)
            side = Side(number, 0, values, evolve(varied.variation, edits=edits))
            for day in eras:  # A bad value is refused even if no rule would read it.
                side.rules_from((selection,))(day)
            sides.append(side)
        except InputError as error:
            failures[number] = text_of(error)
    totals = {number: Totals(procedure) for number in points}
    batches = _batches(sides, len(opened.parts))
    return Study(
        procedure, opened, tuple(selections), batches, [varied], totals=totals, failures=failures
    )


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
    return tuple(Edit.asked(f"{axis}={point[axis]}", schemas_of(procedure)) for axis in columns)


def _batches(sides: list[Side], parts: int) -> list[Batch]:
    """Split the points of a short case, to make about `_TASKS` tasks for the workers to share.

    The baseline goes with the first point, so that it is computed only where they differ.
    """
    first = [side for side in sides if side.name == _BASELINE]
    points = sides[len(first) :]
    size = ceil(len(points) / ceil(_TASKS / parts)) or 1
    groups = (points[k : k + size] for k in range(0, len(points), size))
    return [Batch((*group, *(() if k else first))) for k, group in enumerate(groups)]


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


def _as_varied(error: InputError | Text) -> Text:
    """Reword an error of `--set` or `--edit` for `--vary`, which is what the user wrote."""
    text = text_of(error)
    return Text(*(re.sub("--set|--edit", "--vary", words) for words in (text.en, text.es)))


def _refuse_if_none_ran(points: Mapping[str, Point], study: Study) -> None:
    if study.failures.keys() >= points.keys():
        reasons = (_as_varied(study.failures[number]) for number in points)
        raise InputError(tr("No point could be run."), *reasons)


def _tables(
    points: Mapping[str, Point],
    parameters: list[Parameter],
    study: Study,
    whole: Totals,
    columns: list[str],
) -> dict[str, pl.DataFrame]:
    failures = study.failures
    errors = [_as_varied(failures[n]).en if n in failures else None for n in points]
    grid = pl.DataFrame([
        pl.Series("point", list(map(int, points))),
        *(column(p, [point[p.name] for point in points.values()]) for p in parameters),
    ])  # fmt: skip
    good = {int(number): study.totals[number] for number in points if number not in failures}
    results = {number: total.tables() for number, total in good.items()}
    is_compared = _BASELINE in study.sides and _BASELINE not in failures
    for number, total in good.items() if is_compared else ():
        results[number]["impacts"] = comparison.by_area(study.totals[_BASELINE], total)

    def stacked(table: str) -> pl.DataFrame:
        each = (r[table].with_columns(point=pl.lit(k, pl.Int64)) for k, r in results.items())
        return grid.join(pl.concat(each), "point", maintain_order="right")

    notices = [
        *_failures(points, study),
        *whole.notices,
        *_unread([p.name for p in parameters if p.name not in columns], good.values()),
        *(notice for total in good.values() for notice in total.notices),
    ]
    positions, surpluses = stacked("positions"), stacked("surplus").drop(surplus.AMOUNTS)
    gains = surpluses.select("point", "party", "surplus_usd")
    return {
        "points": grid.with_columns(pl.Series("error", errors, pl.String)),
        **({"sweep_impacts": stacked("impacts")} if is_compared else {}),
        "sweep": positions.join(gains, ["point", "party"], "left", maintain_order="left"),
        "sweep_surplus": surpluses,
        "sweep_figures": stacked("summary"),
        "notices": notices_table(on_the_days_drawn(notices)),
    }


def _failures(points: Mapping[str, Point], study: Study) -> Iterator[Notice]:
    for number in (number for number in points if number in study.failures):
        where = ", ".join(f"{name}={value}" for name, value in points[number].items())
        why = _as_varied(study.failures[number])
        message = tr("{where} could not be run. {why}", where=where, why=why)
        yield Notice("point_failed", number, message)
    if _BASELINE in study.failures:
        message = tr("The baseline could not be run, so no point is compared with it. {why}")
        yield Notice("baseline_failed", "", message.filled(why=study.failures[_BASELINE]))


def _unread(parameters: list[str], totals: Iterable[Totals]) -> Iterator[Notice]:
    read = {name for total in totals for used in total.rulesets for name in used["parameters"]}
    message = tr("No rule reads {name} in this case, so varying it changes nothing.")
    for name in parameters:
        if split_key(name)[0] not in read:
            yield Notice("no_effect", name, message.filled(name=name))
