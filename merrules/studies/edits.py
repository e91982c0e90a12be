"""Changes to a case's data: `TABLE.COLUMN[KEY=VALUE,...]=X`, or with `*=` or `+=`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl
from attrs import evolve, frozen

from merrules.kernel.errors import InputError, refuse, suggest
from merrules.kernel.parameters import Parameter
from merrules.kernel.text import Text
from merrules.tables import days
from merrules.tables.checks import reference_faults, row_faults
from merrules.tables.schema import Column, TableSchema
from merrules.tables.table import DTYPES, Case, Table

_FORM = re.compile(r"\s*(\w+)\.(\w+)\s*(?:\[(.*)\])?\s*([*+]?)=(.*)")


@frozen(eq=False)
class Edited(Case):
    """A case in a trial or a sweep, with the one that it was made from."""

    original: Case


def unedited(case: Case) -> Case:
    return case.original if isinstance(case, Edited) else case


@frozen
class Edit:
    text: str
    table: str
    column: str
    where: tuple[tuple[str, Any], ...]
    operator: str
    value: Any

    @classmethod
    def parse(cls, text: str, schemas: Mapping[str, TableSchema]) -> "Edit":
        try:
            if not (form := _FORM.fullmatch(text)):
                raise ValueError("write TABLE.COLUMN[KEY=VALUE]=X, or *=X, or +=X.")
            table, name, keys, operator, given = form.groups()
            schema = _named(table, schemas, "table")
            column = _named(name, schema.columns, "column")
            if operator and column.type not in ("number", "integer"):
                raise ValueError(f"{column.name} is not a number. Set it with =.")
            pairs = (pair.partition("=") for pair in keys.split(",")) if keys else ()
            picks = [
                (_named(key.strip(), schema.columns, "column"), cell) for key, _, cell in pairs
            ]
            where = tuple((key.name, _cell(key, cell)) for key, cell in picks)
            value = _number(given) if operator else _cell(column, given)
        except ValueError as error:
            raise InputError(f"--edit {text}: {error}") from None
        return cls(text.strip(), schema.name, column.name, where, operator, value)

    @property
    def rows(self) -> pl.Expr:
        return pl.all_horizontal(
            True, *(pl.col(name).eq_missing(cell) for name, cell in self.where)
        )

    def apply(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        """The result is checked like any input."""
        table, old = tables[self.table], pl.col(self.column)
        column = table.schema.columns[self.column]
        new = (
            {"*": old * self.value, "+": old + self.value}[self.operator].round(9)
            if self.operator
            else pl.lit(self.value, DTYPES[column.type])
        )
        frame = table.frame.with_columns(
            pl.when(self.rows).then(new).otherwise(old).alias(self.column)
        )
        source = f"--edit {self.text}: {table.source}"
        edited = evolve(table, frame=frame, present=table.present | {self.column}, source=source)
        for wrong, why in _invalid(column):
            edited.refuse(wrong, self.column, why)
        edited = evolve(edited, frame=frame.with_columns(old.cast(DTYPES[column.type])))
        whole = {**tables, self.table: edited}
        if column.type not in ("number", "boolean"):
            refuse(
                [
                    *row_faults(edited),
                    *(f for t in whole.values() for f in reference_faults(t, whole)),
                ]
            )
        return whole

    def refuse_if_idle(self, parts: Iterable[Case]) -> None:
        seen: dict[str, set[str]] = {name: set() for name, _ in self.where}
        is_blank = False
        for part in parts:
            frame = part[self.table].frame
            found = frame.filter(self.rows)[self.column]
            if len(found.drop_nulls() if self.operator else found):
                return
            is_blank |= len(found) > 0
            for name, values in seen.items():
                values.update(frame[name].drop_nulls().unique().cast(pl.String))
        if is_blank:
            raise InputError(f"--edit {self.text}: those cells are blank. Set them with =.")
        hints = (
            suggest(str(cell), seen[name])
            for name, cell in self.where
            if str(cell) not in seen[name]
        )
        raise InputError(
            f"--edit {self.text}: it matches no row of {self.table}. {next(hints, '')}".strip()
        )


def edited(case: Case, replaced: Mapping[str, Table], edits: Iterable[Edit]) -> Edited:
    tables = {**case.tables, **replaced}
    for edit in edits:
        tables = edit.apply(tables)
    return Edited(tables, case.days, case)


def _named(name: str, known: Mapping[str, Any], kind: str) -> Any:
    for each in known.values():
        if name.lower() in (each.name, *each.spanish):
            return each
    raise ValueError(f"there is no {kind} '{name}'. {suggest(name, known)}")


def _number(text: str) -> Any:
    """As a share, so that it may be a percentage."""
    return Parameter("", "number", "share", Text("")).single(text)


def _cell(column: Column, spelled: str) -> Any:
    text = spelled.strip().strip('"')
    if not text:
        return column.default
    if column.type in ("date", "month"):
        if (day := (days.parse_day if column.type == "date" else days.parse_month)(text)) is None:
            raise ValueError(
                f"'{text}' is not a date. Write it as 2025-06-02, or a month as 2025-06."
            )
        return day
    for choice, others in column.choices.items():
        if text.lower() in (spelling.lower() for spelling in (choice, *others)):
            return choice
    choices = () if column.open_ended else tuple(column.choices)
    return Parameter(column.name, column.type, "", Text(""), choices=choices).single(text)


def _invalid(column: Column) -> Iterable[tuple[pl.Expr, str]]:
    value, cell = pl.col(column.name), f"{{{column.name}}}"
    if not column.may_be_blank:
        yield value.is_null(), "is blank. Give a value."
    if column.type == "integer":
        yield value != value.round(), f"{cell} is not a whole number."
    if column.minimum is not None:
        yield value < column.minimum, f"{cell} must be at least {column.minimum:g}."
    if column.maximum is not None:
        yield value > column.maximum, f"{cell} must be at most {column.maximum:g}."
    if column.above is not None:
        yield value <= column.above, f"{cell} must be above {column.above:g}."
