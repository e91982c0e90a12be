"""Settles what each name of a formula refers to, and checks its types, with no case at hand."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from attrs import Factory, define, evolve, frozen

from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import UnknownNameError, nearest, suggest
from merrules.kernel.formulas import kinds
from merrules.kernel.formulas.commas import refuse_split_numbers
from merrules.kernel.formulas.model import (
    DATE,
    FIRST_MONTH,
    MONTH,
    PERIOD,
    SPAN,
    TIMES,
    Field,
    Formula,
    Link,
    Sheet,
    Sheets,
    Spelling,
    Term,
)
from merrules.kernel.formulas.syntax import (
    TOTALS,
    Chain,
    FormulaError,
    Literal,
    Name,
    Node,
    Operation,
    names_in,
    parse,
)
from merrules.kernel.hooks.model import PREVIOUS
from merrules.kernel.meaning import COMMAS, has_earlier_meaning
from merrules.kernel.text import Text, tr


@frozen(eq=False)
class Scope:
    """All that a formula may name, and which rows its totals run over.

    A total runs over the rows of one period or, if `monthly`, of one month. `barred` says why a
    table cannot be read here. The other fields are those of a hook's `Rows`.
    """

    row: Sheet
    parameters: Mapping[str, Parameter]
    tables: Sheets
    spelling: Spelling
    monthly: bool = False
    streaks: bool = False
    one_at_a_time: bool = False
    stand_ins: Mapping[str, str] = Factory(dict)
    barred: Callable[[Sheet], Text | None] = lambda sheet: None

    def compile(self, text: str, gives: str | None = None) -> Formula:
        """Check a formula. `gives` is the kind that it must give, or `order`, or None for any."""
        tree, binder = parse(text), _Binder(self)
        if not has_earlier_meaning(COMMAS):
            refuse_split_numbers(tree, text)
        term = binder.term(tree, self.row)
        if gives:
            kinds.require(term, gives)
        reads = {table: frozenset(columns) for table, columns in binder.reads.items() if table}
        parameters = frozenset(binder.parameters)
        found = reads, frozenset(binder.linked), parameters, binder.totals, binder.daily
        return Formula(text, term, self.row, self.spelling, *found)

    def columns_named(self, words: Sequence[str]) -> list[str]:
        """The English names of a constraint's `for_each` columns."""
        fields = {word: _Binder(self).field(self.row, word) for word in words}
        for word in (word for word, field in fields.items() if field is None):
            hint = suggest(word, _spellings_near(word, self.row))
            raise UnknownNameError(
                tr("`for_each` names '{column}'. {hint}", column=word, hint=hint)
            )
        return list(dict.fromkeys(field.name for field in fields.values() if field))


@define
class _Binder:
    """Turns nodes into terms. `row` is the formula's own rows, or those that a total runs over."""

    scope: Scope
    reads: dict[str, set[str]] = Factory(dict)
    linked: set[str] = Factory(set)
    parameters: set[str] = Factory(set)
    totals: bool = False
    daily: bool = True

    def term(self, node: Node, row: Sheet) -> Term:
        if isinstance(node, Literal):
            kind = {bool: "boolean", str: "text"}.get(type(node.value), "number")
            return Term("literal", kind, node, value=node.value)
        if isinstance(node, Operation) and node.name in TOTALS:
            return self._total(node, row)
        operands = [self.term(operand, row) for operand in node.operands]
        if isinstance(node, Name):
            return self._name(node, operands, row)
        if isinstance(node, Chain):
            return kinds.chain(node, operands)
        return kinds.operation(node, operands, self.scope.spelling)

    def field(self, sheet: Sheet, word: str) -> Field | None:
        if word in sheet.fields:
            return sheet.fields[word]
        fold = self.scope.spelling.fold
        names = (name for each, name in sheet.spellings.items() if fold(each) == fold(word))
        return sheet.fields.get(next(names, ""))

    def _own(self, word: str, row: Sheet) -> Field | None:
        """The row's column that a word names. A parameter wins over a column's other spellings."""
        if word in row.fields:
            return row.fields[word]
        return None if "." in word or word in self.scope.parameters else self.field(row, word)

    def _elsewhere(self, word: str) -> tuple[Sheet, Field] | None:
        """The table and the column that `table.column` names."""
        table, _, column = word.rpartition(".")
        if table and word not in self.scope.parameters:
            sheet = self.scope.tables.named(table)
            if sheet and (field := self.field(sheet, column)):
                return sheet, field
        return None

    def _name(self, node: Name, keys: Sequence[Term], row: Sheet) -> Term:
        if boolean := next((key for key in keys if key.kind == "boolean"), None):
            raise FormulaError(tr("a key is text or a number."), boolean.node.at)
        if field := self._own(node.name, row):
            if keys:
                message = tr("the column {name} takes no key in brackets.", name=node.name)
                raise FormulaError(message, node.at)
            return self._column(node, field, row)
        if node.name in self.scope.parameters:
            return self._parameter(node, self.scope.parameters[node.name], keys)
        if not (found := self._elsewhere(node.name)):
            message = tr("unknown name '{name}'. {hint}").filled(
                name=node.name, hint=suggest(node.name, self._known(node.name, row))
            )
            raise FormulaError(message, node.at)
        sheet, field = found
        if sheet.name == row.name and row.key is not None and not keys:
            return self._column(node, row.fields[field.name], row)
        self._refuse_barred(node, sheet)
        return self._lookup(node, sheet, field, keys, row)

    def _known(self, word: str, row: Sheet) -> list[str]:
        """The names that a misspelt one may have been meant for."""
        table, tables = word.rpartition(".")[0], self.scope.tables
        if not table:
            return [*_spellings_near(word, row), *_near(word, [*self.scope.parameters])]
        if sheet := tables.named(table):
            columns = _spellings_near(word.rpartition(".")[2], sheet)
            return [f"{table}.{name}" for name in columns] + _near(word, [*self.scope.parameters])
        sheets = {name: tables.named(name) for name in _near(table, [*tables.names()])}
        columns = [f"{n}.{c}" for n, sheet in sheets.items() if sheet for c in sheet.spellings]
        return [*self.scope.parameters, *columns]

    def _column(self, node: Node, field: Field, row: Sheet) -> Term:
        if row.base and field.table == row.base.name:
            return self._lookup(node, row.base, row.base.fields[field.name], (), row)
        is_derived = field.name == MONTH and MONTH not in row.times and DATE in row.times
        self.reads.setdefault(row.name, set()).add(DATE if is_derived else field.name)
        return Term("column", field.kind, node, field=field)

    def _parameter(self, node: Name, parameter: Parameter, keys: Sequence[Term]) -> Term:
        if parameter.type == "list":
            message = tr("{node} is a list, which a formula cannot use.", node=node.name)
            raise FormulaError(message, node.at)
        if parameter.by and len(keys) != 1:
            message = tr("{node} has a value for each {by}. Write {node}[KEY].").filled(
                node=node.name, by=parameter.by
            )
            raise FormulaError(message, node.at)
        if keys and not parameter.by:
            message = tr("{node} has one value, and takes no key.", node=node.name)
            raise FormulaError(message, node.at)
        self.parameters.add(node.name)
        kind = "number" if parameter.type == "integer" else parameter.type
        labels = zip(parameter.labels, parameter.choices, strict=False)
        spelled = {
            word: choice for label, choice in labels for word in (label.en, label.es) if word
        }
        spelled |= {choice: choice for choice in parameter.choices if kind == "text"}
        choices = {self.scope.spelling.fold(word): choice for word, choice in spelled.items()}
        field = Field(node.name, kind, choices=choices)
        return Term("parameter", kind, node, tuple(keys), node.name, field)

    def _refuse_barred(self, node: Node, sheet: Sheet) -> None:
        if not has_earlier_meaning() and (why := self.scope.barred(sheet)):
            raise FormulaError(why, node.at)

    def _link(self, sheet: Sheet, on: Sequence[Term], times: Sequence[str], row: Sheet) -> Link:
        self.reads.setdefault(sheet.name, set()).update(
            (*sheet.times, *(sheet.key or ()), *(SPAN if sheet.spans_months else ()))
        )
        self.reads.setdefault(row.name, set()).update(row.times)
        self.linked.add(sheet.name)
        return Link(sheet, tuple(on), tuple(times))

    def _matching(self, name: str, row: Sheet) -> Field | None:
        """The row's column that answers to a column of another table."""
        return row.fields.get(name) or row.fields.get(self.scope.stand_ins.get(name, ""))

    def _lacking(self, sheet: Sheet, row: Sheet) -> list[str]:
        """The columns of a table's key that the row does not settle."""
        spanned = (FIRST_MONTH,) if sheet.spans_months else ()
        return [n for n in sheet.key or () if n not in spanned and not self._matching(n, row)]

    def _lookup(
        self, node: Node, sheet: Sheet, field: Field, keys: Sequence[Term], row: Sheet
    ) -> Term:
        if sheet.key is None:
            message = tr("{table} has no key to find a row by. Use TOTAL.", table=sheet.called)
            raise FormulaError(message, node.at)
        times = [name for name in sheet.times if name in sheet.key and name in row.fields]
        names = [name for name in sheet.key if name not in times]
        if len(keys) == len(sheet.key):
            times, names = [], list(sheet.key)
        elif sheet.spans_months and (keys or FIRST_MONTH not in row.fields):
            times = [MONTH] if row.times else []
            names.remove(FIRST_MONTH)
        if keys and len(keys) != len(names):
            message = tr("the rows of {table} go by {names}. Give a key for each.").filled(
                table=sheet.called, names=", ".join(names or sheet.key) or "-"
            )
            raise FormulaError(message, node.at)
        if not keys and (missing := self._lacking(sheet, row)):
            remedy = tr(" Say which row in brackets, as {node}[{keys}], or use TOTAL.").filled(
                node=f"{sheet.name}.{field.name}", keys="; ".join(names).upper()
            )
            message = tr("the rows of {table} go by '{missing}', which this row lacks.{remedy}")
            message = message.filled(table=sheet.called, missing=missing[0], remedy=remedy)
            raise FormulaError(message, node.at)
        own = filter(None, (self._matching(name, row) for name in names))
        keys = keys or [self._column(node, each, row) for each in own]
        on = [self._column(node, sheet.fields[name], sheet) for name in names]
        operands = (self._column(node, field, sheet), *keys)
        link = self._link(sheet, on, times, row)
        self.daily &= DATE not in sheet.times or DATE in times
        return Term("lookup", field.kind, node, operands, field=field, link=link)

    def _total(self, node: Operation, row: Sheet) -> Term:
        self.totals = True
        inner, *by = node.operands
        if self.scope.one_at_a_time and any(n.name == PREVIOUS for n in names_in(node)):
            message = tr("this hook is asked a row at a time, so a total cannot use `previous`.")
            raise FormulaError(message, node.at)
        sheet = None if node.name == "STREAK" else self._summed(inner, row)
        term = self.term(inner, sheet or row)
        kind = term.kind if term.kind in kinds.DATED and node.name != "TOTAL" else "number"
        if node.name == "STREAK":
            self._refuse_streak(node, row)
            kinds.require(term, "boolean")
        elif kind == "number":
            kinds.require(term, *kinds.NUMERIC)
        if sheet is None:
            self.reads.setdefault(row.name, set()).update(row.times)
            keys = [self._by(each, row) for each in by]
            times = self._shared_times(row, row)
            self.daily &= node.name == "STREAK" or _keeps_to_a_day(keys, times)
            return Term(node.name, kind, node, (term, *keys), times)
        pairs = [self._both_sides(each, sheet, row) for each in by]
        link = self._link(sheet, [on for on, _ in pairs], self._shared_times(sheet, row), row)
        self.daily &= DATE not in sheet.times or _keeps_to_a_day(link.on, link.times)
        return Term(node.name, kind, node, (term, *(own for _, own in pairs)), link=link)

    def _refuse_streak(self, node: Operation, row: Sheet) -> None:
        if PERIOD not in row.times:
            raise FormulaError(tr("STREAK counts periods, and these rows have none."), node.at)
        if not self.scope.streaks:
            message = tr("STREAK needs the whole day, and this hook is asked a period at a time.")
            raise FormulaError(message, node.at)

    def _summed(self, inner: Node, row: Sheet) -> Sheet | None:
        """The other table that a total runs over, or None for the row's own."""
        names = list(names_in(inner, closed=TOTALS))
        if any(self._own(each.name, row) for each in names):
            return None
        found = (self._elsewhere(each.name) for each in names if not each.operands)
        sheets = {sheet.name: sheet for sheet, _ in filter(None, found)}
        for sheet in sheets.values():
            others = (other for other in sheets.values() if other.name != sheet.name)
            if not any(other.key is None or self._lacking(other, sheet) for other in others):
                self._refuse_barred(inner, sheet)
                return evolve(sheet, key=sheet.key or ())
        if sheets:
            message = tr(
                "this total names {tables}, and could run over the rows of any. Write a total for "
                "each.",
                tables=", ".join(sheets),
            )
            raise FormulaError(message, inner.at)
        return None

    def _shared_times(self, sheet: Sheet, row: Sheet) -> tuple[str, ...]:
        if not (row.times and (sheet.times or sheet.spans_months)):
            return ()
        shared = tuple(name for name in TIMES[1:] if name in sheet.times and name in row.times)
        return shared if shared and not self.scope.monthly else (MONTH,) * (MONTH in row.fields)

    def _by(self, node: Node, row: Sheet) -> Term:
        is_plain = isinstance(node, Name) and all(
            isinstance(key, Name | Literal) and not getattr(key, "operands", ())
            for key in node.operands
        )
        if not is_plain or (term := self.term(node, row)).op == "parameter":
            message = tr(
                "after its first argument, a total takes the columns that rows must share, as in "
                "TOTAL(mw; agent). A condition goes inside, as in TOTAL(IF(mw > 5; mw; 0))."
            )
            raise FormulaError(message, node.at)
        return term

    def _both_sides(self, node: Node, sheet: Sheet, row: Sheet) -> tuple[Term, Term]:
        """What a total over another table goes by: in that table, and in this row."""
        if not isinstance(node, Name) or node.operands:
            return self._by(node, sheet), self._by(node, row)
        other = self._elsewhere(node.name)
        word = other[1].name if other else node.name
        ours, theirs = self._own(word, row), self._own(word, sheet)
        if other and other[0].name != sheet.name:
            is_short = ours and self._lacking(other[0], row)
            own = self._column(node, ours, row) if ours and is_short else self._by(node, row)
            return self._by(node, sheet), own
        if ours and not theirs:
            theirs = next(self._answering(ours, sheet, row), None)
        if not theirs:
            message = tr("this total runs over {table}, which has no column '{name}'. {hint}")
            hint = suggest(word, sheet.fields)
            raise FormulaError(message.filled(table=sheet.called, name=word, hint=hint), node.at)
        if not (ours := ours or self._matching(theirs.name, row)):
            message = tr("a total goes by columns that this row has too, and it lacks '{name}'.")
            raise FormulaError(message.filled(name=word), node.at)
        return self._column(node, theirs, sheet), self._column(node, ours, row)

    def _answering(self, ours: Field, sheet: Sheet, row: Sheet) -> Iterator[Field]:
        return (field for name, field in sheet.fields.items() if self._matching(name, row) is ours)


def _keeps_to_a_day(by: Sequence[Term], times: Sequence[str]) -> bool:
    return DATE in (*times, *(key.field.name for key in by if key.op == "column" and key.field))


def _spellings_near(word: str, sheet: Sheet) -> list[str]:
    """A table's columns in English, and the name in either language that is nearest a word."""
    return [*sheet.fields, *_near(word, [*sheet.spellings])]


def _near(word: str, known: Sequence[str]) -> list[str]:
    return [match] if (match := nearest(word, known)) else []
