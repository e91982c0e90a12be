"""Works a formula out on a table of rows, a whole column at a time and each part once.

A missing value spreads to the answer, unless an IF, an AND or an OR makes it beside the point.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import polars as pl
from attrs import Factory, define, evolve

from merrules.kernel.formulas import across, arithmetic, kinds, matching
from merrules.kernel.formulas.arithmetic import Numbers
from merrules.kernel.formulas.cells import (
    BLANK,
    FAULT,
    Cells,
    Gap,
    as_text,
    first_gaps,
    from_series,
)
from merrules.kernel.formulas.doubts import Doubts
from merrules.kernel.formulas.model import DATE, Formula, Sheet, Term
from merrules.kernel.formulas.syntax import TOTALS
from merrules.kernel.hooks.model import Params
from merrules.kernel.text import Text, joined, tr

_COMPARISONS = {
    "=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip
_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "+": np.positive,
    "-": np.negative,
    "%": lambda value: value / 100,
    "NOT": lambda value: 1 - value,
    "ABS": np.abs,
    "ROUND": arithmetic.rounded,
    "DATE": arithmetic.date_of,
    "YEAR": lambda days: arithmetic.part_of_date("YEAR", days),
    "MONTH": lambda days: arithmetic.part_of_date("MONTH", days),
    "DAY": lambda days: arithmetic.part_of_date("DAY", days),
    "WEEKDAY": lambda days, numbering=1: arithmetic.weekday(days, numbering),
}


@define
class Computation:
    """A formula on some rows: its own, or those of another table that it reads.

    `frame_of` gives a table's rows. `gaps` lists every reason for a missing value, from place 1.
    `kept` has the values of the terms that it had as keys at the start. `matches` has the rows that
    each lookup found, for another that goes by the same columns.
    """

    formula: Formula
    params: Params
    frame_of: Callable[[Sheet, Sheet | None], pl.DataFrame]
    doubts: Doubts
    rows: pl.DataFrame
    sheet: Sheet
    kept: dict[Term, Cells | None] = Factory(dict)
    gaps: list[Gap] = Factory(lambda: [Gap("", lambda row: (Text(""), Text("")))])
    matches: dict[object, Any] = Factory(dict)
    _columns: dict[str, Cells] = Factory(dict)

    def answer(self) -> Cells:
        with np.errstate(all="ignore"):
            return self.of(self.formula.term)

    def of(self, term: Term) -> Cells:
        cells = _BY_OP.get(term.op, Computation._function)(self, term)
        if term in self.kept:
            self.kept[term] = cells
        return cells

    def explained(self, cells: Cells, kind: str, told: Callable[[int], tuple[Text, Text]]) -> Cells:
        """Give a reason to the missing values that have none yet."""
        new = cells.missing if cells.gaps is None else cells.missing & (cells.gaps == 0)
        if not new.any():
            return cells
        self.gaps.append(Gap(kind, told))
        earlier = 0 if cells.gaps is None else cells.gaps
        return Cells(cells.values, np.where(new, len(self.gaps) - 1, earlier))

    def faults_of(self, cells: Cells) -> Cells:
        """The same values, with only those gaps that are more than a blank."""
        if cells.gaps is None:
            return cells
        is_fault = np.array([gap.kind == FAULT for gap in self.gaps])
        return Cells(cells.values, np.where(is_fault[cells.gaps], cells.gaps, 0))

    def label(self, row: int) -> str:
        names = ["_subject"] if "_subject" in self.rows.columns else self.sheet.key or ()
        cells = (self.rows[name][row] for name in names if name in self.rows.columns)
        return " ".join(str(cell) for cell in cells if cell is not None) or str(row + 1)

    def repeated(self, value: Any, kind: str) -> Cells:
        if kind == "text":
            return Cells(pl.Series([value], dtype=pl.String).new_from_index(0, len(self.rows)))
        return Cells(np.full(len(self.rows), kinds.number(value)))

    def _literal(self, term: Term) -> Cells:
        told = tr('it gives ""'), tr("Give a value there.")
        return self.explained(self.repeated(term.value, term.kind), BLANK, lambda row: told)

    def _column(self, term: Term) -> Cells:
        assert term.field
        if (name := term.field.name) not in self._columns:
            if len(self.rows):
                self.doubts.of_column(term.field, self.sheet)
            column = matching.column_of(self.rows, name)
            is_own = "_subject" in self.rows.columns
            cause = joined([self.sheet.called, term.field.called][is_own:], ".")
            told = tr("{cause} is blank", cause=cause), tr("Fill it in, or test it with ISBLANK.")
            cells = Cells(from_series(column, term.kind))
            self._columns[name] = self.explained(cells, BLANK, lambda row: told)
        return self._columns[name]

    def read(self, texts: pl.Series, kind: str, field: Any) -> pl.Series:
        distinct = texts.unique().drop_nulls()
        read = [kinds.read_as(text, kind, field, self.formula.spelling) for text in distinct]
        dtype = pl.String if kind == "text" else pl.Float64
        meant = pl.Series(read, dtype=dtype)
        return texts.replace_strict(distinct, meant, default=None, return_dtype=dtype)

    def _convert(self, term: Term) -> Cells:
        (inner,) = term.operands
        cells = self.of(inner)
        if inner.kind != "text":
            is_text = term.kind == "text"
            days = cells.values
            values = as_text(days, inner.kind) if is_text else arithmetic.first_of_month(days)
            return Cells(values, cells.gaps)
        read = self.read(cells.values, term.kind, term.field)

        def told(row: int) -> tuple[Text, Text]:
            remedy = kinds.unreadable(cells.values[row], term.kind, term.field)
            return tr("it compares text that cannot be read"), remedy

        values = read if term.kind == "text" else read.to_numpy()
        return self.explained(Cells(values, cells.gaps), FAULT, told)

    def checked(self, cells: Cells, term: Term, divisor: Numbers | None = None) -> Cells:
        """A result that is blank wherever an operand is, or where it is no finite number."""
        values = arithmetic.within_the_calendar(cells.values) if term.kind == DATE else cells.values
        is_sound = (
            np.isfinite(values) if cells.gaps is None else np.isfinite(values) & (cells.gaps == 0)
        )
        if is_sound.all():
            return Cells(values)

        def told(row: int) -> tuple[Text, Text]:
            by_zero = divisor is not None and divisor[row] == 0
            why = tr("it divides by zero") if by_zero else tr("it has no value")
            return why, tr("Guard it with IF.")

        return self.explained(Cells(np.where(is_sound, values, np.nan), cells.gaps), FAULT, told)

    def _chain(self, term: Term) -> Cells:
        left, number = self.of(term.operands[0]), evolve(term, kind="number")
        for sign, operand in zip(term.value, term.operands[1:], strict=True):
            right = self.of(operand)
            values = arithmetic.calculated(sign, left.values, right.values)
            divisor = right.values if sign == "/" else None
            left = self.checked(Cells(values, first_gaps([left, right])), number, divisor)
        return self.checked(left, term)

    def _function(self, term: Term) -> Cells:
        operands = [self.of(operand) for operand in term.operands]
        values, gaps = [each.values for each in operands], first_gaps(operands)
        if term.op == "ISBLANK":
            return Cells(operands[0].missing.astype(float))
        if term.op == "IF":
            test, chosen = operands[0], operands[1].where(values[0] == 1, operands[2])
            blank = Cells(self.repeated(None, term.kind).values, test.gaps)
            return chosen if test.gaps is None else chosen.where(test.gaps == 0, blank)
        if term.op in ("AND", "OR"):
            decisive = float(term.op == "OR")
            is_decided = np.any([each == decisive for each in values], axis=0)
            gaps = None if gaps is None else np.where(is_decided, 0, gaps)
            answers = np.where(is_decided, decisive, 1 - decisive)
        elif term.op in _COMPARISONS:
            answers = self._compared(term, *values)
        elif term.op in arithmetic.EXTREMES:
            answers = arithmetic.EXTREMES[term.op].reduce(values)
        else:
            answers = _FUNCTIONS[term.op](*values)
        return self.checked(Cells(answers, gaps), term)

    def _compared(self, term: Term, left: Any, right: Any) -> Numbers:
        compare = _COMPARISONS[term.op]
        if not isinstance(left, pl.Series):
            return np.asarray(compare(arithmetic.order(left, right), 0), dtype=float)
        left, right = matching.folded(left), matching.folded(right)
        if term.op in ("=", "<>") and len(left):
            self.doubts.of_comparison(term.operands, bool((left == right).any()))
        return np.asarray(compare(left, right).cast(pl.Float64).to_numpy())


_BY_OP: Mapping[str, Callable[[Computation, Term], Cells]] = {
    "literal": Computation._literal,
    "column": Computation._column,
    "parameter": across.parameter,
    "lookup": across.lookup,
    **dict.fromkeys(TOTALS, across.total),
    "STREAK": across.streak,
    "convert": Computation._convert,
    "chain": Computation._chain,
}
