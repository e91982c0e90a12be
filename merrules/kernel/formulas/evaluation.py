"""Runs a rule's formula in a run: with its parameters and tables, its refusals and its workings."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
import polars as pl
from attrs import evolve, frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.formulas.cells import BLANK, NO_ROW, Cells, Unworkable, digits, to_series
from merrules.kernel.formulas.computing import Computation
from merrules.kernel.formulas.doubts import Doubts
from merrules.kernel.formulas.model import TIMES, Formula, Sheet
from merrules.kernel.formulas.scope import Scope
from merrules.kernel.formulas.syntax import FormulaError
from merrules.kernel.hooks.model import Params, Rows, Rule
from merrules.kernel.meaning import has_earlier_meaning
from merrules.kernel.text import Text, joined, text_of, tr

T = TypeVar("T")

_WHEN = {
    "month": tr(", month {value}"),
    "date": tr(", date {value}"),
    "period": tr(", period {value}"),
}
_KINDS = {pl.String: "text", pl.Boolean: "boolean", pl.Date: "date"}


@frozen(eq=False)
class Evaluator:
    """What a hook's `serve` is given as `formula`. `context` is the run's `Context`.

    `below` puts the hook's question to the rule that this one displaces, for a hook that is asked
    a row at a time.
    """

    rule: Rule
    params: Params
    context: Any
    rows: Rows
    below: Callable[..., Any] | None = None

    def __call__(
        self,
        rows: pl.DataFrame,
        subject: str | pl.Expr,
        key: str = "formula",
        gives: str | None = None,
        *,
        blanks: bool = False,
        noted: bool = True,
        asked: pl.Series | None = None,
    ) -> pl.Series:
        """The answer for each row. `subject` names a row, in errors and explanations.

        It must be of the kind that `gives` names, or of any if that is empty. With `blanks`, a
        blank answer is null and no error. If `noted`, the workings go into the journal. Only the
        rows that are `asked` are answered, but totals run over all.
        """
        gives = self.rows.answer if gives is None else gives
        work = self._computation(rows, subject, key, gives, noted)
        cells = self._answer(work, blanks or gives == "order", asked)
        if noted:
            self.context.journal.workings.append(self._workings(work, key, cells, asked))
        answers = to_series(cells.values, "number" if gives == "order" else work.formula.kind)
        return answers if asked is None else answers.filter(asked)

    def worked(
        self, rows: pl.DataFrame, subject: str | pl.Expr, key: str, asked: pl.Series
    ) -> tuple[pl.Series, Callable[[pl.Series], pl.LazyFrame]]:
        """The answers of the rows `asked`, and what gives the workings of any choice of rows."""
        work = self._computation(rows, subject, key, self.rows.answer, True)
        cells = self._answer(work, False, asked)
        answers = to_series(cells.values, work.formula.kind).filter(asked)
        return answers, partial(self._workings, work, key, cells)

    def once(self, key: object, work: Callable[[], T]) -> T:
        """For a hook that is asked a row at a time: the work is done when `key` is first met."""
        cache, full_key = self.context.journal.cache, (self.context.ruleset, self.rule, key)
        if full_key not in cache:
            cache[full_key] = work()
        answer: T = cache[full_key]
        return answer

    def scope(self, more: tuple[tuple[str, str], ...] = ()) -> Scope:
        """What the formula may name. `more` are columns that the rows turn out to have."""
        rows = evolve(self.rows, columns={**dict(more), **self.rows.columns})
        scope: Scope = self.context.scopes(self.context, self.rule.hook, rows)
        return scope

    def compiled(
        self, key: str, gives: str | None = None, more: tuple[tuple[str, str], ...] = ()
    ) -> Formula:
        text = dict(self.rule.formulas)[key]
        try:
            return self.once(
                (key, gives, more, self.rows.table), lambda: self.scope(more).compile(text, gives)
            )
        except FormulaError as error:
            raise self.error(tr("is wrong: {why}", why=error.within(text))) from None

    def error(self, message: Text) -> InputError:
        """A refusal that goes on from "the formula NAME", with the bundle's file and line."""
        rule = self.rule
        where = "" if rule.name == rule.hook else tr(" on {hook}", hook=rule.hook)
        whole = (
            tr("a formula of the levy {rule} {message}")
            if rule.levy
            else tr("the formula {rule}{where} {message}")
        ).filled(rule=rule.name, where=where, message=message)
        return InputError(Fault(whole, str(rule.source.path), rule.source.line))

    def _computation(
        self, rows: pl.DataFrame, subject: str | pl.Expr, key: str, gives: str | None, noted: bool
    ) -> Computation:
        more = tuple(
            (name, _KINDS.get(dtype.base_type(), "number"))
            for name, dtype in rows.schema.items()
            if not name.startswith("_")
        )
        formula = self.compiled(key, gives, more)
        notify = (lambda *_: None) if has_earlier_meaning() else self.context.notify
        doubts = Doubts(self.rule.name, notify, self.context.tables, formula.spelling)
        named, kept = (
            rows.with_columns(_subject=subject),
            dict.fromkeys(formula.shown() if noted else ()),
        )
        return Computation(formula, self.params, self._frame, doubts, named, formula.row, kept)

    def _frame(self, sheet: Sheet, owner: Sheet | None) -> pl.DataFrame:
        """A table's rows. An input may be absent, but not a result, nor the input of an `owner`."""
        table = self.context.tables.get(sheet.name)
        is_given = table is not None and (table.given or len(table.frame) or self.rows.monthly)
        if table is not None and (is_given or has_earlier_meaning() or not (sheet.maker or owner)):
            frame: pl.DataFrame = table.frame
            return frame
        message = tr("reads `{table}`, which the case lacks.", table=sheet.called)
        if sheet.maker:
            message += tr(
                " It is a result of {maker}: run that with --out and give its folder as one more "
                "path, or run a procedure that has it as a step.",
                maker=tr(sheet.maker),
            )
        elif owner:
            message += tr(
                " Give it too, since `{result}` takes columns from it.", result=owner.called
            )
        raise Unworkable(message)

    def _answer(self, work: Computation, blanks: bool, asked: pl.Series | None) -> Cells:
        try:
            cells = work.answer()
        except Unworkable as error:
            raise self.error(text_of(error)) from None
        if cells.gaps is None:
            return cells
        # A constraint's group that another table has no row for is left without a limit.
        excused = (BLANK, NO_ROW) if blanks else (NO_ROW,) * (self.rows.only is not None)
        is_fault = np.array([gap.kind not in ("", *excused) for gap in work.gaps])[cells.gaps]
        if len(failed := np.flatnonzero(is_fault & (True if asked is None else asked.to_numpy()))):
            row, rows = int(failed[0]), work.rows
            why, remedy = work.gaps[cells.gaps[row]].told(row)
            when = joined(
                (_WHEN[n].filled(value=rows[n][row]) for n in TIMES if n in rows.columns), ""
            )
            message = tr("fails for {_subject}{when}: {why} in {text}. {remedy}").filled(
                _subject=work.label(row), when=when, why=why, text=work.formula.text, remedy=remedy
            )
            raise self.error(message)
        return cells

    def _workings(
        self, work: Computation, key: str, answers: Cells, asked: pl.Series | None
    ) -> pl.LazyFrame:
        """Each row's formula, with its values in place of its names and its totals."""
        formula = work.formula
        columns = [work.rows[name] for name in (*TIMES, "_subject") if name in work.rows.columns]
        for term, cells in work.kept.items():
            assert cells
            columns.append(to_series(cells.values, term.kind).alias(f"_at_{term.node.at}"))
        rows = pl.DataFrame([*columns, to_series(answers.values, formula.kind).alias("answer")])
        rows = rows if asked is None else rows.filter(asked)
        times = [name for name in TIMES if name in rows.columns]
        return rows.lazy().select(*times, *self.once(formula, lambda: self._spelled(formula, key)))

    def _spelled(self, formula: Formula, key: str) -> list[pl.Expr]:
        pieces, at = [], 0
        for term in sorted(formula.shown(), key=lambda term: term.node.at):
            shown = _shown(f"_at_{term.node.at}", term.kind)
            pieces += [pl.lit(formula.text[at : term.node.at]), shown]
            at = term.node.end
        names = {"hook": self.rule.hook, "bundle": self.rule.bundle, "rule": self.rule.name}
        return [
            *(pl.lit(value).alias(name) for name, value in {**names, "part": key}.items()),
            pl.col("_subject").cast(pl.String).alias("subject"),
            pl.concat_str(*pieces, pl.lit(formula.text[at:])).alias("working"),
            _shown("answer", formula.kind).alias("answer"),
        ]


def _shown(column: str, kind: str) -> pl.Expr:
    value = pl.col(column)
    if kind == "boolean":
        return value.cast(pl.String).str.to_uppercase().fill_null('""')
    return (digits(value) if kind == "number" else '"' + value.cast(pl.String) + '"').fill_null(
        '""'
    )
