"""Runs a formula on a table of rows, a whole column at a time.

A blank cell and a division by zero are both null, which spreads to the answer unless an IF, an AND
or an OR makes it beside the point.
"""

import operator
from collections.abc import Callable, Sequence
from datetime import date
from functools import reduce
from typing import Any, TypeVar

import polars as pl
from attrs import frozen

from merrules.kernel.bundle.parameters import OTHERS, Keyed
from merrules.kernel.errors import Fault, InputError, suggest
from merrules.kernel.formulas.syntax import Literal, Name, Node, names_in, parse
from merrules.kernel.hooks.model import Params, Rule
from merrules.kernel.text import Text, tr

T = TypeVar("T")

WHEN = ("month", "date", "period")
_COMPARISONS = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip
_ARITHMETIC = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "^": operator.pow,
}  # fmt: skip
# Digits past this are the noise of binary arithmetic, and must not decide a test or a rounding.
_DECIMALS = 9


@frozen(eq=False)
class Evaluator:
    """What a hook's `serve` is given as `formula`. `context` is the run's `Context`."""

    rule: Rule
    params: Params
    context: Any

    def __call__(
        self, rows: pl.DataFrame, subject: str | pl.Expr, key: str = "formula"
    ) -> pl.Series:
        """The answer for each row. `subject` names a row, in errors and explanations."""
        text = dict(self.rule.formulas)[key]
        tree, named = parse(text), rows.with_columns(_subject=subject)
        for name in names_in(tree):
            named = self._with_column(named, name)
        answers = named.with_columns(_answer=_expression(tree, named.schema))
        if answers["_answer"].has_nulls():
            raise self._refusal(text, tree, answers.filter(pl.col("_answer").is_null()).head(1))
        self.context.journal.workings.append(self._workings(key, text, tree, answers))
        return answers["_answer"]

    def once(self, key: object, work: Callable[[], T]) -> T:
        """For a hook that is asked a row at a time: the work is done when `key` is first met."""
        cache, full_key = self.context.journal.cache, (self.context.ruleset, self.rule, key)
        if full_key not in cache:
            cache[full_key] = work()
        answer: T = cache[full_key]
        return answer

    def _with_column(self, rows: pl.DataFrame, name: Name) -> pl.DataFrame:
        """With the value of a name, in a column that is called after its place in the formula."""
        table, _, column = name.name.rpartition(".")
        index = _key(_expression(name.index, rows.schema), rows) if name.index else None
        if name.name in rows.columns:
            value = _plain(pl.col(name.name), rows.schema[name.name])
        elif name.name not in self.params and table in self.context.tables:
            found = _looked_up(rows, self.context.tables[table], column, index)
            if len(found) > len(rows):
                message = tr("names '{name}', but {table} has several rows here.").filled(
                    name=name.name, table=table
                )
                raise self._error(message)
            value = _plain(pl.lit(found), found.dtype)
        elif name.name not in self.params:
            known = [*rows.columns, *self.params]
            message = tr("names '{name}', which is unknown. {hint}").filled(
                name=name.name, hint=suggest(name.name, known)
            )
            raise self._error(message)
        elif isinstance(given := self.params[name.name], Keyed) and index is not None:
            entries = {key: _scalar(each) for key, each in given.items()}
            value = pl.when(index.is_not_null() | (OTHERS in entries)).then(
                index.replace_strict(entries, default=entries.get(OTHERS))
            )
        else:
            value = pl.lit(_scalar(given))
        return rows.with_columns(value.alias(_column(name)))

    def _workings(self, key: str, text: str, tree: Node, rows: pl.DataFrame) -> pl.LazyFrame:
        """Each row's formula, with its values in place of its names."""
        pieces, at, schema = [], 0, rows.schema
        for name in sorted(names_in(tree), key=lambda name: name.at):
            if name.at >= at:
                pieces += [pl.lit(text[at : name.at]), _shown(_column(name), schema)]
                at = name.end
        return rows.lazy().select(
            *(name for name in WHEN if name in rows.columns),
            hook=pl.lit(self.rule.hook),
            bundle=pl.lit(self.rule.bundle),
            rule=pl.lit(self.rule.name),
            part=pl.lit(key),
            subject=pl.col("_subject").cast(pl.String),
            working=pl.concat_str(*pieces, pl.lit(text[at:])),
            answer=_shown("_answer", schema),
        )

    def _refusal(self, text: str, tree: Node, row: pl.DataFrame) -> InputError:
        when = "".join(f", {name} {row[name][0]}" for name in WHEN if name in row.columns)
        cause = _cause(tree, row)
        if not isinstance(cause, Name):
            why = (
                tr("it divides by zero")
                if getattr(cause, "name", "") == "/"
                else tr("it has no value")
            )
            remedy = tr("Guard it with IF.")
        elif cause.index and isinstance(self.params.get(cause.name), Keyed):
            key = row.select(_key(_expression(cause.index, row.schema), row)).item()
            why, remedy = (
                tr("{cause} has no value for '{key}'", cause=cause.name, key=key),
                tr('Add that key, or "{others}".', others=OTHERS),
            )
        else:
            why, remedy = (
                tr("{cause} is blank", cause=cause.name),
                tr("Fill it in, or test it with ISBLANK."),
            )
        message = tr("fails for {_subject}{when}: {why} in {text}. {remedy}").filled(
            _subject=row["_subject"][0], when=when, why=why, text=text, remedy=remedy
        )
        return self._error(message)

    def _error(self, message: Text) -> InputError:
        rule = self.rule
        where = "" if rule.name == rule.hook else tr(" on {hook}", hook=rule.hook)
        message = tr(
            "the formula {rule}{where} {message}", rule=rule.name, where=where, message=message
        )
        return InputError(Fault(message, str(rule.source.path), rule.source.line))


def _column(name: Name) -> str:
    return f"_at_{name.at}"


def _scalar(value: Any) -> Any:
    if isinstance(value, date):
        return str(value)
    return value if isinstance(value, bool | str) else float(value)


def _plain(value: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Cast a value to one of a formula's three types: number, text or boolean."""
    if dtype.is_numeric() or dtype == pl.Null:
        return value.cast(pl.Float64).fill_nan(None)
    return value if dtype == pl.Boolean else value.cast(pl.String)


def _digits(value: pl.Expr) -> pl.Expr:
    return (value.round(6) + 0.0).cast(pl.String).str.strip_suffix(".0")


def _key(value: pl.Expr, rows: pl.DataFrame) -> pl.Expr:
    return _digits(value) if _type(value, rows.schema).is_numeric() else value


def _type(value: pl.Expr, schema: pl.Schema) -> pl.DataType:
    return pl.LazyFrame(schema=schema).select(value).collect_schema().dtypes()[0]


def _shown(column: str, schema: pl.Schema) -> pl.Expr:
    value = pl.col(column)
    if schema[column] == pl.Boolean:
        return value.cast(pl.String).str.to_uppercase().fill_null('""')
    return (_digits(value) if schema[column].is_numeric() else '"' + value + '"').fill_null('""')


def _looked_up(rows: pl.DataFrame, table: Any, column: str, index: pl.Expr | None) -> pl.Series:
    """Each row's cell in another table, or the column's default where that has no such row."""
    key: Sequence[str] = table.schema.key
    own = [pl.col(name).cast(pl.String) for name in key]
    wanted = own if index is None else [index]
    names = [f"_key_{k}" for k in range(len(key))]
    # A table of one row has no key, and is joined by `_any` alone.
    left = rows.with_columns(**dict(zip(names, wanted, strict=True)), _any=True)
    right = table.frame.with_columns(_any=True).select(
        "_any", **dict(zip(names, own, strict=True)), _found=column
    )
    both = left.select(*names, "_any").join(right, [*names, "_any"], "left", maintain_order="left")
    default = table.schema.columns[column].default
    return both["_found"] if default is None else both["_found"].fill_null(default)


def _expression(node: Node, schema: pl.Schema) -> pl.Expr:
    if isinstance(node, Literal):
        return pl.lit(node.value)
    if isinstance(node, Name):
        return pl.col(_column(node))
    first, *others = operands = [_expression(operand, schema) for operand in node.operands]
    if node.name == "IF":
        return pl.when(first).then(others[0]).when(~first).then(others[1])
    if node.name == "ISBLANK":
        return first.is_null()
    if node.name == "NOT":
        return ~first
    if node.name in ("AND", "OR"):
        return reduce(operator.and_ if node.name == "AND" else operator.or_, operands)
    if node.name in _COMPARISONS:
        is_text = _type(first, schema) == pl.String
        sides = (
            side.str.to_lowercase() if is_text else side.cast(pl.Float64).round(_DECIMALS)
            for side in operands
        )
        compared: pl.Expr = _COMPARISONS[node.name](*sides)
        return compared
    return _calculated(node.name, [operand.cast(pl.Float64) for operand in operands])


def _calculated(name: str, operands: list[pl.Expr]) -> pl.Expr:
    first, *others = operands
    if name == "ABS":
        return first.abs()
    if name in ("MIN", "MAX"):
        blank = pl.any_horizontal(operand.is_null() for operand in operands)
        extreme = pl.min_horizontal if name == "MIN" else pl.max_horizontal
        return pl.when(~blank).then(extreme(operands))
    if name == "ROUND":
        scale = pl.lit(10.0) ** others[0].cast(pl.Int64, strict=False)
        value = (first * scale).round(_DECIMALS).round(0, "half_away_from_zero") / scale
    else:
        value = _ARITHMETIC[name](first, others[0])
    return value.replace([float("inf"), float("-inf"), float("nan")], None)


def _cause(node: Node, row: pl.DataFrame) -> Node:
    """The part of a formula that first made this row's answer null."""

    def value(part: Node) -> Any:
        return row.select(_expression(part, row.schema)).item()

    if isinstance(node, Literal):
        return node
    parts = ((node.index,) if node.index else ()) if isinstance(node, Name) else node.operands
    if node.name == "IF" and (test := value(parts[0])) is not None:
        parts = (parts[1 if test else 2],)
    return next((_cause(part, row) for part in parts if value(part) is None), node)
