"""The values that a sweep gives its parameters, and their columns in its tables."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import product
from math import prod

import polars as pl
from attrs import evolve

from merrules.bundles.choose import spell
from merrules.kernel.bundle.parameters import Parameter, split_key
from merrules.kernel.errors import InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, tr
from merrules.studies.folder.listed import split_number
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.write.writer import DECIMALS

MOST_POINTS = 10_000

Point = dict[str, str]


def values_of(name: str, given: str | Iterable[object]) -> list[str]:
    """Text lists values with commas, or with semicolons if they hold commas themselves.

    Any of them may be a range, FIRST:LAST:STEP.
    """
    if isinstance(given, str):
        items = [item.strip() for item in given.split(";" if ";" in given else ",")]
        if ";" not in given and (written := split_number(given)):
            message = tr(
                "--vary {name}: '{written}' looks like one number, but its comma separates two "
                "values. Write 1000 or 0.5 with no comma. If two are meant, put a space after each "
                "comma."
            ).filled(name=name, written=written)
            raise InputError(message)
        if twice := [item for k, item in enumerate(items) if item.isdigit() and item in items[:k]]:
            message = tr(
                "--vary {name}: {twice} is given twice. Write decimals with a point: 0.8,0.9."
            ).filled(name=name, twice=twice[0])
            raise InputError(message)
        values = [v for item in items for v in (_range(name, item) if ":" in item else [item])]
    else:
        values = [spell(value) for value in given] if isinstance(given, Iterable) else []
    if not values or "" in values:
        raise InputError(
            tr("--vary {name}: a value is missing. Write 0.8,0.9,1 or 0.5:1:0.1.", name=name)
        )
    return list(dict.fromkeys(values))


def _range(name: str, text: str) -> list[str]:
    unit = "%" if "%" in text else ""
    try:
        parts = [part.strip() for part in text.split(":")]
        first, last, step = numbers = [Decimal(part.removesuffix("%")) for part in parts]
        # In 50:100:10% the sign is for all three. In 0.5:1:10% it can be for the step alone.
        if unit and abs(step) > abs(last - first) > 0:
            marked = zip(numbers, parts, strict=True)
            first, last, step = (n if part.endswith("%") else 100 * n for n, part in marked)
        steps = (last - first) / step
        valid = 0 <= steps < MOST_POINTS and step.is_finite()
    except (ValueError, ArithmeticError):
        valid = False
    if not valid:
        message = tr(
            "--vary {name}: '{text}' is not a range. Write FIRST:LAST:STEP, as 0.5:1:0.1, "
            "with a step that leads from first to last in fewer than {most_points:,} steps."
        ).filled(name=name, text=text, most_points=MOST_POINTS)
        raise InputError(message)
    return [f"{(first + k * step).normalize():f}{unit}" for k in range(int(steps) + 1)]


def points_of(axes: Mapping[str, list[str]], selection: Selection) -> dict[str, Point]:
    if not axes:
        raise InputError(tr("A sweep needs something to vary. Give --vary NAME=V1,V2,..."))
    if both := sorted(axes.keys() & selection.overrides.keys()):
        raise InputError(tr("{both} is given to both --set and --vary. Keep one.", both=both[0]))
    if (count := prod(map(len, axes.values()))) > MOST_POINTS:
        message = tr("That is {count:,} points. Vary less: the most is {most_points:,}.").filled(
            count=count, most_points=MOST_POINTS
        )
        raise InputError(message)
    grid = product(*axes.values())
    return {str(k): dict(zip(axes, values, strict=True)) for k, values in enumerate(grid, 1)}


def of_column(name: str) -> Parameter:
    """An axis that edits a column of the case."""
    return Parameter(name, "number", "", Text(name))


def column(parameter: Parameter, texts: list[str]) -> pl.Series:
    """An axis as a column: numbers if a table can hold each exactly, and otherwise text."""
    try:
        values = [evolve(parameter, bounds=()).single(text) for text in texts]
    except ValueError:
        values = list(texts)
    numbers = [float(v) for v in values if isinstance(v, int | float) and not isinstance(v, bool)]
    exact = [value for value in numbers if round(value, DECIMALS) == value]
    return pl.Series(parameter.name, exact if len(exact) == len(texts) else texts)


def schema(name: str, axes: Mapping[str, list[str]], known: Mapping[str, Parameter]) -> TableSchema:
    """A table of a sweep, with a column for each varied parameter after `point`."""
    plain = table_schema(name)
    if "point" not in plain.columns:
        return plain
    entries = {}
    for axis, texts in axes.items():
        values = column(known.get(split_key(axis)[0], of_column(axis)), texts)
        entries[axis] = {"type": "number" if values.dtype.is_float() else "string"}
    added = TableSchema.from_json({"title": name, "properties": entries}).columns
    return evolve(plain, columns={"point": plain.columns["point"], **added, **plain.columns})
