"""Works a formula out on a table of rows, a whole column at a time and each part once.

A missing value spreads to the answer, unless an IF, an AND or an OR makes it beside the point.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl
from attrs import Factory, define, evolve

from merrules.kernel.bundle.parameters import OTHERS, Keyed
from merrules.kernel.formulas import arithmetic, kinds, matching
from merrules.kernel.formulas.arithmetic import Groups, Numbers
from merrules.kernel.formulas.cells import (
    BLANK,
    FAULT,
    NO_ROW,
    Cells,
    Gap,
    as_text,
    first_gaps,
    from_series,
)
from merrules.kernel.formulas.doubts import Doubts
from merrules.kernel.formulas.model import DATE, MONTH, PERIOD, WEIGHT, Formula, Link, Sheet, Term
from merrules.kernel.formulas.syntax import TOTALS, Name
from merrules.kernel.hooks.model import Params
from merrules.kernel.meaning import KEYS, has_earlier_meaning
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
_EXTREMES = {"MIN": np.minimum, "MAX": np.maximum, "SMALLEST": np.minimum, "LARGEST": np.maximum}


class Unworkable(Exception):
    """The formula cannot be worked out on this case, whatever the row."""


@define
class Computation:
    """A formula on some rows: its own, or those of another table that it reads.

    `frame_of` gives a table's rows. `gaps` lists every reason for a missing value, from place 1.
    `kept` has the values of the terms that it had as keys at the start.
    """

    formula: Formula
    params: Params
    frame_of: Callable[[Sheet, Sheet | None], pl.DataFrame]
    doubts: Doubts
    rows: pl.DataFrame
    sheet: Sheet
    kept: dict[Term, Cells | None] = Factory(dict)
    gaps: list[Gap] = Factory(lambda: [Gap("", lambda row: (Text(""), Text("")))])
    _columns: dict[str, Cells] = Factory(dict)

    def answer(self) -> Cells:
        with np.errstate(all="ignore"):
            return self.of(self.formula.term)

    def of(self, term: Term) -> Cells:
        if term.op in TOTALS:
            cells = self._streak(term) if term.op == "STREAK" else self._total(term)
        else:
            work = _BY_OP.get(term.op, Computation._function)
            cells = work(self, term)
        if term in self.kept:
            self.kept[term] = cells
        return cells

    def _gap(self, cells: Cells, kind: str, told: Callable[[int], tuple[Text, Text]]) -> Cells:
        """Give a reason to the missing values that have none yet."""
        new = cells.missing if cells.gaps is None else cells.missing & (cells.gaps == 0)
        if not new.any():
            return cells
        self.gaps.append(Gap(kind, told))
        earlier = 0 if cells.gaps is None else cells.gaps
        return Cells(cells.values, np.where(new, len(self.gaps) - 1, earlier))

    def _from_rows(self, cells: Cells, sources: Groups, other: "Computation", name: str) -> Cells:
        """Retell gaps that arose in other rows. `sources` has that row for each of ours."""
        if cells.gaps is None:
            return cells
        gaps = np.zeros_like(cells.gaps)
        for number in np.unique(cells.gaps[cells.gaps != 0]):

            def told(row: int, inner: Gap = self.gaps[number]) -> tuple[Text, Text]:
                why, remedy = inner.told(source := int(sources[row]))
                if name:
                    why += tr(" for {place}, which {name} counts,").filled(
                        name=name, place=other.label(source)
                    )
                return why, remedy

            self.gaps.append(Gap(self.gaps[number].kind, told))
            gaps[cells.gaps == number] = len(self.gaps) - 1
        return Cells(cells.values, gaps)

    def label(self, row: int) -> str:
        names = ["_subject"] if "_subject" in self.rows.columns else self.sheet.key or ()
        cells = (self.rows[name][row] for name in names if name in self.rows.columns)
        return " ".join(str(cell) for cell in cells if cell is not None) or str(row + 1)

    def _repeated(self, value: Any, kind: str) -> Cells:
        if kind == "text":
            return Cells(pl.Series([value], dtype=pl.String).new_from_index(0, len(self.rows)))
        return Cells(np.full(len(self.rows), _number(value)))

    def _literal(self, term: Term) -> Cells:
        told = tr('it gives ""'), tr("Give a value there.")
        return self._gap(self._repeated(term.value, term.kind), BLANK, lambda row: told)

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
            self._columns[name] = self._gap(cells, BLANK, lambda row: told)
        return self._columns[name]

    def _parameter(self, term: Term) -> Cells:
        given = self.params[term.value]
        if not isinstance(given, Keyed):
            return self._repeated(given, term.kind)
        (key,) = term.operands
        index, names = self.of(key), [name for name in given if name != OTHERS]
        listed = Cells(pl.Series(names, dtype=pl.String))
        found, used = self._positions([(listed, None)], [(index, key)], [], [], len(names), term)
        self.doubts.of_keys(term.value, names, used, key)
        entries = [*(given[name] for name in names), given.get(OTHERS)]
        values = pl.Series(entries, dtype=pl.String) if term.kind == "text" else None
        table = Cells(np.array([*map(_number, entries)]) if values is None else values)
        cells = table.taken(found)
        if index.gaps is not None:
            cells = Cells(cells.values, np.where(cells.missing, index.gaps, 0))

        def told(row: int) -> tuple[Text, Text]:
            spelled = as_text(index.values, key.kind)[row]
            why = tr("{cause} has no value for '{key}'", cause=term.value, key=spelled)
            return why, tr('Add that key, or "{others}".', others=OTHERS)

        return self._gap(cells, FAULT, told)

    def _other(self, link: Link, is_total: bool) -> "Computation":
        """The same computation, on the rows of another table that bear on these."""
        is_base = link.sheet is self.sheet.base and len(self.rows) > 0
        frame = self.frame_of(link.sheet, self.sheet if is_base else None)
        if is_total:
            self.doubts.of_table(link.sheet, frame.is_empty())
        rows = matching.in_time_with(frame, link, self.rows)
        return evolve(self, rows=rows, sheet=link.sheet, columns={})

    def _times(self, names: Sequence[str]) -> list[pl.Series]:
        return [matching.column_of(self.rows, name) for name in names]

    def _keys(
        self, theirs: tuple[Cells, Term | None], ours: tuple[Cells, Term]
    ) -> tuple[pl.Series, pl.Series]:
        """Two columns of keys as one kind. Text beside a number or a date is read as one."""
        sides = [(cells.values, term.kind if term else "text") for cells, term in (theirs, ours)]
        if has_earlier_meaning(KEYS):
            return self._as_spelled(theirs), self._as_spelled(ours)
        fields = [term.field for _, term in (theirs, ours) if term and term.field]
        choices = next((field for field in fields if field.choices), None)
        found = {kind for _, kind in sides}
        kind = next((each for each in (MONTH, DATE, "number", "boolean") if each in found), "text")

        def key(values: Any, own: str) -> pl.Series:
            if own == "text" and kind in kinds.NUMERIC:
                values = values.cast(pl.Float64, strict=False).fill_null(np.inf).to_numpy()
            elif own == "text" and (kind != "text" or choices):
                read = self._read(values, kind, choices)
                return read.fill_null(values if kind == "text" else np.inf)
            elif (own, kind) == (DATE, MONTH):
                values = arithmetic.first_of_month(values)
            return _key(values)

        return key(*sides[0]), key(*sides[1])

    def _as_spelled(self, side: tuple[Cells, Term | None]) -> pl.Series:
        """A key as earlier releases matched it: 150.0 in a key column, but 150 in brackets."""
        cells, term = side
        is_number = term and term.op == "column" and term.field and term.field.type == "number"
        if term and is_number and isinstance(term.node, Name) and "." in term.node.name:
            return pl.Series(cells.values).cast(pl.String)
        return as_text(cells.values, term.kind if term else "text")

    def _positions(
        self,
        theirs: Sequence[tuple[Cells, Term | None]],
        ours: Sequence[tuple[Cells, Term]],
        their_times: Sequence[pl.Series],
        our_times: Sequence[pl.Series],
        count: int,
        term: Term,
    ) -> tuple[Groups, Groups]:
        """The position of each row's match among `count` others, or `count` if it has none.

        A key in the very same letters wins over one in another case. Also gives those used.
        """
        pairs = [self._keys(*sides) for sides in zip(theirs, ours, strict=True)]
        found = np.full(len(self.rows), count)
        has_text = any(key.dtype == pl.String for key, _ in pairs) and not has_earlier_meaning(KEYS)
        for spelled in (lambda key: key, _folded)[: 1 + has_text]:
            listed, wanted = matching.matched(
                [*(spelled(key) for key, _ in pairs), *their_times],
                [*(spelled(key) for _, key in pairs), *our_times],
                (count, len(self.rows)),
            )
            is_new = (found == count) & (wanted < count)
            if (np.bincount(listed, minlength=count)[wanted[is_new]] > 1).any():
                name = self.formula.text[term.node.at : term.node.end]
                table = term.link.sheet.called if term.link else term.value
                message = tr("names '{name}', but {table} has several rows here.")
                raise Unworkable(message.filled(name=name, table=table))
            found[is_new] = wanted[is_new]
            if (found < count).all():
                break
        return found, np.unique(found[found < count])

    def _lookup(self, term: Term) -> Cells:
        link, field, (column, *keys) = term.link, term.field, term.operands
        assert link
        assert field
        other, ours = self._other(link, False), [(self.of(key), key) for key in keys]
        theirs, count = [(other.of(key), key) for key in link.on], len(other.rows)
        times = other._times(link.times), self._times(link.times)
        found, used = self._positions(theirs, ours, *times, count, term)
        cells = self._repeated(field.default, term.kind)
        if len(self.rows):
            self.doubts.of_lookup(field, bool(len(used)))
            self.doubts.of_rows(link.sheet, keys)
        if len(used):
            sources = np.minimum(found, count - 1)
            listed = self._from_rows(other.of(column).taken(sources), sources, other, "")
            cells = listed.where((found < count) & (cells.missing | ~listed.missing), cells)
        if (gaps := first_gaps([cells, *(key for key, _ in ours)])) is not None:
            cells = Cells(cells.values, np.where(cells.missing, gaps, 0))

        def told(row: int) -> tuple[Text, Text]:
            spelled = [as_text(key.values, each.kind)[row] for key, each in ours]
            why = tr("{table} has no row for '{key}'").filled(
                table=link.sheet.called,
                key=" ".join(map(str, spelled or (t[row] for t in times[1]))),
            )
            cause = joined([link.sheet.called, field.called], ".")
            why += tr(", so {cause} is blank", cause=cause)
            return why, tr("Add that row, or test it with ISBLANK.")

        return self._gap(cells, NO_ROW, told)

    def _total(self, term: Term) -> Cells:
        (inner, *by), link, count = term.operands, term.link, len(self.rows)
        if link is None:
            other, keys = self, [_folded(_key(self.of(key).values)) for key in by]
            listed = groups = matching.first_alike([*keys, *self._times(term.value)], count)
        else:
            other = self._other(link, True)
            sides = zip(link.on, by, strict=True)
            pairs = [self._keys((other.of(on), on), (self.of(key), key)) for on, key in sides]
            listed, groups = matching.matched(
                [*(_folded(key) for key, _ in pairs), *other._times(link.times)],
                [*(_folded(key) for _, key in pairs), *self._times(link.times)],
                (len(other.rows), count),
            )
            count += len(other.rows) + 1
            for on in link.on:  # A row with a blank key belongs to none of ours.
                listed = np.where(other.of(on).missing, count - 1, listed)
        cells = other.of(inner)
        values = np.nan_to_num(cells.values)
        if term.op == "TOTAL":
            if WEIGHT in other.rows.columns and not _keeps_to_a_day(term):
                values = values * other.rows[WEIGHT].to_numpy()
            whole = arithmetic.sums(values, listed, count)
        else:
            whole = np.full(count, np.nan if term.kind in kinds.DATED else 0.0)
            whole[listed] = values
            _EXTREMES[term.op].at(whole, listed, values)
        found = Cells(whole[groups])
        if cells.gaps is not None:
            lacking, sources = np.flatnonzero(cells.gaps)[::-1], np.full(count, -1)
            sources[listed[lacking]] = lacking
            found = self._spread(found, cells.gaps, sources[groups], other, term.op)
        if term.op == "TOTAL":
            return self._checked(found, term)
        told = tr("{name} has no rows to choose from", name=term.op), tr("Guard it with IF.")
        return self._gap(found, BLANK, lambda row: told)

    def _spread(
        self, cells: Cells, gaps: Groups, sources: Groups, other: "Computation", name: str
    ) -> Cells:
        """Blank each row whose source, if it has one, has a gap."""
        inherited = np.where(sources < 0, 0, gaps[sources])
        blanked = Cells(np.where(inherited != 0, np.nan, cells.values), inherited)
        return self._from_rows(blanked, sources, other, name)

    def _streak(self, term: Term) -> Cells:
        holds, *by = map(self.of, term.operands)
        keys = [*(_folded(_key(each.values)) for each in by), *self._times([DATE])]
        groups, periods = matching.first_alike(keys, len(self.rows)), self.rows[PERIOD]
        alike = matching.first_alike([pl.Series(groups), periods], len(self.rows))
        if len(again := np.flatnonzero(alike != np.arange(len(alike)))):
            message = tr(
                "has a STREAK that takes {one} and {other} for one row of a period. After its "
                "condition, name the columns that tell them apart."
            )
            row = int(again[0])
            raise Unworkable(message.filled(one=self.label(int(alike[row])), other=self.label(row)))
        counts, stops = matching.streaks(holds.values, groups, periods.to_numpy())
        if holds.gaps is None:
            return Cells(counts)
        return self._spread(Cells(counts), holds.gaps, stops, self, term.op)

    def _read(self, texts: pl.Series, kind: str, field: Any) -> pl.Series:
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
        read = self._read(cells.values, term.kind, term.field)

        def told(row: int) -> tuple[Text, Text]:
            remedy = kinds.unreadable(cells.values[row], term.kind, term.field)
            return tr("it compares text that cannot be read"), remedy

        values = read if term.kind == "text" else read.to_numpy()
        return self._gap(Cells(values, cells.gaps), FAULT, told)

    def _checked(self, cells: Cells, term: Term, divisor: Numbers | None = None) -> Cells:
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

        return self._gap(Cells(np.where(is_sound, values, np.nan), cells.gaps), FAULT, told)

    def _chain(self, term: Term) -> Cells:
        left, number = self.of(term.operands[0]), evolve(term, kind="number")
        for sign, operand in zip(term.value, term.operands[1:], strict=True):
            right = self.of(operand)
            values = arithmetic.calculated(sign, left.values, right.values)
            divisor = right.values if sign == "/" else None
            left = self._checked(Cells(values, first_gaps([left, right])), number, divisor)
        return self._checked(left, term)

    def _function(self, term: Term) -> Cells:
        operands = [self.of(operand) for operand in term.operands]
        values, gaps = [each.values for each in operands], first_gaps(operands)
        if term.op == "ISBLANK":
            return Cells(operands[0].missing.astype(float))
        if term.op == "IF":
            test, chosen = operands[0], operands[1].where(values[0] == 1, operands[2])
            blank = Cells(self._repeated(None, term.kind).values, test.gaps)
            return chosen if test.gaps is None else chosen.where(test.gaps == 0, blank)
        if term.op in ("AND", "OR"):
            decisive = float(term.op == "OR")
            is_decided = np.any([each == decisive for each in values], axis=0)
            gaps = None if gaps is None else np.where(is_decided, 0, gaps)
            answers = np.where(is_decided, decisive, 1 - decisive)
        elif term.op in _COMPARISONS:
            answers = self._compared(term, *values)
        elif term.op in _EXTREMES:
            answers = _EXTREMES[term.op].reduce(values)
        else:
            answers = _FUNCTIONS[term.op](*values)
        return self._checked(Cells(answers, gaps), term)

    def _compared(self, term: Term, left: Any, right: Any) -> Numbers:
        compare = _COMPARISONS[term.op]
        if not isinstance(left, pl.Series):
            return np.asarray(compare(arithmetic.order(left, right), 0), dtype=float)
        left, right = _folded(left), _folded(right)
        if term.op in ("=", "<>") and len(left):
            self.doubts.of_comparison(*term.operands, bool((left == right).any()))
        return np.asarray(compare(left, right).cast(pl.Float64).to_numpy())


_BY_OP: Mapping[str, Callable[[Computation, Term], Cells]] = {
    "literal": Computation._literal,
    "column": Computation._column,
    "parameter": Computation._parameter,
    "lookup": Computation._lookup,
    "convert": Computation._convert,
    "chain": Computation._chain,
}


def _keeps_to_a_day(total: Term) -> bool:
    """Whether a total adds up only rows of one date."""
    times = total.link.times if total.link else total.value
    return DATE in times or any(by.field and by.field.name == DATE for by in total.operands[1:])


def _number(value: Any) -> float:
    if isinstance(value, date | str):
        return kinds.day_number(value)
    return np.nan if value is None else float(value)


def _key(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    keys = np.where(np.isinf(values), values, arithmetic.as_key(values))
    return pl.Series(keys, nan_to_null=True)


def _folded(keys: pl.Series) -> pl.Series:
    return keys.str.to_lowercase() if keys.dtype == pl.String else keys
