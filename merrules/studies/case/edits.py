"""Changes to a case's data: `TABLE.COLUMN[KEY=VALUE,...]=X`, or with `*=` or `+=`."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import polars as pl
from attrs import evolve, frozen

from merrules.kernel import days, meaning
from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import InputError, refuse, suggest
from merrules.kernel.text import Text, joined, tr
from merrules.tables.formats import numbers
from merrules.tables.names import key, spellings
from merrules.tables.read.checks import reference_faults, row_faults
from merrules.tables.read.convert import out_of_bounds
from merrules.tables.schema import NUMERIC, Column, TableSchema
from merrules.tables.table import DTYPES, Case, Table

# Words, whose accents may be characters of their own. With signs, `-=` would pass for `=`.
_NAME = r"[\w\u0300-\u036f ]+"
_FORM = re.compile(rf"\s*({_NAME})\.({_NAME})(?:\[(.*)\])?\s*([*+]?)=(.*)")

Named = TypeVar("Named", Column, TableSchema)


@frozen(eq=False)
class Edited(Case):
    """A case in a trial or a sweep, with the one that it was made from."""

    original: Case


def unedited(case: Case) -> Case:
    return case.original if isinstance(case, Edited) else case


@frozen
class Edit:
    """One `--edit`. `where` picks rows by their cells. `operator` is `*`, `+`, or "" to set."""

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
                raise ValueError(tr("write TABLE.COLUMN[KEY=VALUE]=X, or *=X, or +=X."))
            table, name, conditions, operator, given = form.groups()
            schema = _named(table, schemas, tr("table"))
            column = _named(name, schema.columns, tr("column"))
            if operator and column.type not in NUMERIC:
                raise ValueError(
                    tr("{column} is not a number. Set it with =.", column=column.called)
                )
            if operator == "+" and "%" in given and column.unit != "share":
                raise ValueError(tr("a percentage cannot be added. For 10% more, multiply by 1.1."))
            pairs = conditions.split(",") if conditions else ()
            where = tuple(_condition(pair, schema) for pair in pairs)
            value = _number(given) if operator else _cell(column, given)
        except ValueError as error:
            raise InputError(tr("--edit {text}: {error}", text=text, error=error)) from None
        return cls(text.strip(), schema.name, column.name, where, operator, value)

    @classmethod
    def asked(cls, text: str, schemas: Mapping[str, TableSchema]) -> "Edit":
        """An edit that is yet to be made. Times +10% is refused: it may or may not be a tenth."""
        edit, given = cls.parse(text, schemas), text.rpartition("=")[2].strip()
        is_doubtful = edit.operator == "*" and re.fullmatch(r"[-+].*%", given)
        if is_doubtful and not meaning.has_earlier_meaning(meaning.PERCENTAGES):
            message = tr(
                "{given} could be a change or a factor. For a change of {given}, multiply by "
                "{factor:g}."
            ).filled(given=given, factor=1 + edit.value)
            raise InputError(tr("--edit {text}: {error}", text=text, error=message))
        return edit

    @property
    def rows(self) -> pl.Expr:
        conditions = (pl.col(name).eq_missing(cell) for name, cell in self.where)
        return pl.all_horizontal(True, *conditions)

    def apply(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        """The tables with this edit made, and checked like any input."""
        table, cells = tables[self.table], pl.col(self.column)
        column = table.schema.columns[self.column]
        dtype = DTYPES[column.type]
        if self.operator:
            new = (cells * self.value if self.operator == "*" else cells + self.value).round(9)
        else:
            new = pl.lit(self.value, dtype)
        chosen = pl.when(self.rows).then(new).otherwise(cells)
        frame = table.frame.with_columns(chosen.alias(self.column))
        source = f"--edit {self.text}: {table.source}"
        changed = evolve(table, frame=frame, present=table.present | {self.column}, source=source)
        for wrong, why in _invalid(column):
            changed.refuse(wrong, self.column, why)
        changed = evolve(changed, frame=frame.with_columns(cells.cast(dtype)))
        whole = {**tables, self.table: changed}
        if column.type not in ("number", "boolean"):  # It may be a key, or refer to one.
            dangling = (fault for each in whole.values() for fault in reference_faults(each, whole))
            refuse([*row_faults(changed), *dangling])
        return whole

    def refuse_if_idle(self, parts: Iterable[Case]) -> None:
        """Refuse an edit that reaches no cell in any part of the case, as it must be a slip."""
        seen: dict[str, set[str]] = {name: set() for name, _ in self.where}
        is_blank, table = False, Text(self.table)
        for part in parts:
            frame, table = part[self.table].frame, part[self.table].schema.called
            found = frame.filter(self.rows)[self.column]
            if len(found.drop_nulls() if self.operator else found):
                return
            is_blank |= len(found) > 0
            for name, values in seen.items():
                values.update(frame[name].drop_nulls().unique().cast(pl.String))
        if is_blank:
            raise InputError(
                tr("--edit {text}: those cells are blank. Set them with =.", text=self.text)
            )
        unseen = ((str(cell), seen[name]) for name, cell in self.where)
        hints = [suggest(cell, known) for cell, known in unseen if cell not in known]
        message = tr("--edit {text}: it matches no row of {table}.", text=self.text, table=table)
        raise InputError(joined([message, *hints[:1]], " "))


def edited(case: Case, replaced: Mapping[str, Table], edits: Iterable[Edit]) -> Edited:
    tables = {**case.tables, **replaced}
    for edit in edits:
        tables = edit.apply(tables)
    return Edited(tables, case.days, case)


def find_named(name: str, known: Mapping[str, Named]) -> Named | None:
    """A table or a column by its name in either language, typed as a heading may be."""
    if name in known or not re.fullmatch(_NAME, name):
        return known.get(name)
    return known.get(spellings(known.values()).get(key(name), ""))


def _named(name: str, known: Mapping[str, Named], kind: Text) -> Named:
    if found := find_named(name := name.strip(), known):
        return found
    raise ValueError(
        tr("there is no {kind} '{name}'. {hint}", kind=kind, name=name, hint=suggest(name, known))
    )


def _condition(pair: str, schema: TableSchema) -> tuple[str, Any]:
    name, _, cell = pair.partition("=")
    column = _named(name, schema.columns, tr("column"))
    return column.name, _cell(column, cell)


def _number(text: str) -> Any:
    """Parse an edit's number. It may be written as a percentage."""
    return Parameter("", "number", "share", Text("")).single(numbers.with_point(text.strip()))


def _cell(column: Column, spelled: str) -> Any:
    text = spelled.strip().strip('"')
    if not text:
        return column.default
    if column.type in ("date", "month"):
        if (day := (days.parse_day if column.type == "date" else days.parse_month)(text)) is None:
            message = tr(
                "'{text}' is not a date. Write it as 2025-06-02, or a month as 2025-06.", text=text
            )
            raise ValueError(message)
        return day
    if column.type in NUMERIC:
        return Parameter(column.name, column.type, "", Text("")).single(numbers.with_point(text))
    for choice, others in column.choices.items():
        if key(text) in map(key, (choice, *others)):
            return choice
    choices = () if column.open_ended else tuple(column.choices)
    return Parameter(column.name, column.type, "", Text(""), choices=choices).single(text)


def _invalid(column: Column) -> Iterable[tuple[pl.Expr, Text]]:
    value, cell = pl.col(column.name), f"{{{column.name}}}"
    if not column.may_be_blank:
        yield value.is_null(), tr("is blank. Give a value.")
    if column.type == "integer":
        yield value != value.round(), tr("{cell} is not a whole number.", cell=cell)
    yield from out_of_bounds(column, value, cell)
