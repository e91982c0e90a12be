"""What a formula may name: the columns of its rows, the parameters and the other tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING

from attrs import Factory, evolve, frozen

from merrules.bundles import declared, registry
from merrules.kernel.bundle.model import Bundle, Step
from merrules.kernel.bundle.yamlfile import Key
from merrules.kernel.days import parse_day, parse_month
from merrules.kernel.errors import InputError
from merrules.kernel.formulas.model import (
    DATE,
    MONTH,
    PERIOD,
    TIMES,
    Field,
    Formula,
    Sheet,
    Spelling,
)
from merrules.kernel.formulas.scope import Scope
from merrules.kernel.formulas.syntax import FormulaError
from merrules.kernel.hooks.model import PREVIOUS, Rows
from merrules.kernel.text import Text, tr
from merrules.tables import names
from merrules.tables.schema import Column, TableSchema, table_names, table_schema

if TYPE_CHECKING:
    from merrules.kernel.context import Context

_SPELLING = Spelling(names.key, parse_day, parse_month)
_TIME_TYPES = {MONTH: ("month",), DATE: ("date",), PERIOD: ("integer", "number")}
_AREAS = ("nodes", "area")
# The Spanish of the columns that hooks' rows have, and no table does.
_SPANISH = {
    "hours": ("horas",),
    "injection_area": ("area_inyeccion",),
    "withdrawal_area": ("area_retiro",),
    "awarded_mw": ("adjudicado_mw", "asignado_mw"),
    "awarded_bid_usd": ("oferta_adjudicada_usd",),
    "scheduled_mwh": ("programado_mwh",),
}


def scope(
    bundles: Sequence[Bundle],
    table: str | None,
    columns: Mapping[str, str] | None = None,
    schemas: Mapping[str, TableSchema] | None = None,
    monthly: bool = False,
) -> Scope:
    """For the rows of a table, with some more columns. `schemas` are a bundle's procedure's."""
    return of_rows(bundles, "", Rows(table, columns or {}, "number", monthly=monthly), schemas)


def in_a_run(context: "Context", hook: str, rows: Rows) -> Scope:
    """The same scope as `validate` checks, from the rules and the tables at hand."""
    return of_rows(context.ruleset.bundles, hook, rows, _Schemas(context))


def of_rows(
    bundles: Sequence[Bundle],
    hook: str,
    rows: Rows,
    schemas: Mapping[str, TableSchema] | None = None,
) -> Scope:
    tables = _Tables(declared.input_tables(bundles), schemas or {}, _keys_by(bundles))
    steps = registry.steps_from(hook)
    row = tables.row(rows, is_a_hooks=bool(steps))
    return Scope(
        row,
        {name: p for bundle in bundles for name, p in bundle.definitions.items()},
        tables,
        _SPELLING,
        rows.monthly,
        rows.streaks or not steps,
        rows.one_at_a_time,
        rows.stand_ins,
        partial(_barred, steps, rows, row),
    )


def on_hook(
    bundles: Sequence[Bundle],
    hook: str,
    rows: Rows,
    step: Step,
    key: str,
    schemas: Mapping[str, TableSchema] | None = None,
) -> Formula:
    """One of the formulas that a bundle puts on a hook."""
    if key == "at_most":
        rows = rows.in_groups(of_rows(bundles, hook, rows).columns_named(step.for_each))
    return of_rows(bundles, hook, rows, schemas).compile(dict(step.formulas)[key], rows.answer)


@contextmanager
def blaming(bundle: Bundle, where: Key, text: str) -> Iterator[None]:
    """Tell a formula's fault with the file and the line that it stands on."""
    try:
        yield
    except FormulaError as error:
        raise InputError(bundle.fault(where, error.within(text))) from None


def of_result_column(bundles: Sequence[Bundle], table: str, column: str) -> Scope:
    """For a new column of a result table. It may name those that are declared before it."""
    earlier: dict[str, str] = {}
    for name, entry in declared.result_entries(bundles, table):
        if name == column:
            break
        with suppress(FormulaError):  # It is told at that column's own line.
            earlier[name] = scope(bundles, table, earlier).compile(str(entry["formula"])).kind
    return scope(bundles, table, earlier)


def table_named(word: str, bundles: Sequence[Bundle]) -> str | None:
    """The English name of a built-in table or of one that the bundles add, in either language."""
    return _Tables(declared.input_tables(bundles), {}, {}).english(word)


def _barred(steps: Sequence[str], rows: Rows, row: Sheet, sheet: Sheet) -> Text | None:
    """`steps` are the hook's procedure and those that follow it."""
    if sheet.maker in steps and sheet.name not in rows.known:
        return tr(
            "`{table}` is a result of {maker}, which is not known yet when this hook is asked. A "
            "levy can read it."
        ).filled(table=sheet.called, maker=tr(sheet.maker))
    is_hourly = sheet.name in table_names() and table_schema(sheet.name).hourly
    if steps and is_hourly and DATE not in row.times:
        message = tr("`{table}` goes by date and period, and this hook's rows have neither.")
        return message.filled(table=sheet.called)
    return None


def _keys_by(bundles: Iterable[Bundle]) -> dict[str, list[str]]:
    """The keys that regulations give to keyed parameters, by what those go by."""
    bundles, found = list(bundles), dict[str, list[str]]()
    keyed = {n: p.by for b in bundles if b.built_in for n, p in b.definitions.items() if p.by}
    for bundle in bundles:
        for name in keyed.keys() & bundle.values.keys():
            values = (dated.text for dated in bundle.values[name])
            keys = (key for value in values if isinstance(value, Mapping) for key in value)
            found.setdefault(keyed[name], []).extend(keys)
    return found


@frozen(eq=False)
class _Schemas(Mapping[str, TableSchema]):
    """The schemas of a run's tables. Asking for one counts as using its table."""

    context: "Context"

    def __getitem__(self, name: str) -> TableSchema:
        schema: TableSchema = self.context.tables[name].schema
        return schema

    def __contains__(self, name: object) -> bool:
        return name in self.context.tables

    def __iter__(self) -> Iterator[str]:
        return iter(self.context.tables)

    def __len__(self) -> int:
        return len(self.context.tables)


@frozen(eq=False)
class _Tables:
    """The tables that a formula may read. A schema is loaded only when it is named.

    `more_choices` are those that bundles add to an open-ended column, by its name.
    """

    amended: Mapping[str, TableSchema]
    others: Mapping[str, TableSchema]
    more_choices: Mapping[str, Sequence[str]]
    _sheets: dict[str, Sheet] = Factory(dict)

    def names(self) -> list[str]:
        spanish = (word for name in table_names() for word in table_schema(name).spanish)
        return [*table_names(), *self.amended, *self.others, *spanish]

    def english(self, word: str) -> str | None:
        if word in self.amended or word in self.others or word in table_names():
            return word
        own = {names.key(name): name for name in (*self.amended, *self.others)}
        return (_built_in_spellings() | own).get(names.key(word))

    def named(self, word: str) -> Sheet | None:
        name = self.english(word)
        return evolve(self._sheet(name), maker=_makers().get(name, "")) if name else None

    def _schema(self, name: str) -> TableSchema:
        if name in self.others and name not in self.amended:
            return self.others[name]
        return self.amended.get(name) or table_schema(name)

    def _sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            schema = self._schema(name)
            base = self._sheet(schema.extends) if schema.extends else None
            fields = {n: self._field(name, [column]) for n, column in schema.columns.items()}
            spellings = {word: n for n, column in schema.columns.items() for word in column.spanish}
            if base:
                inherited = {w: n for w, n in base.spellings.items() if n not in fields}
                fields, spellings = {**base.fields, **fields}, {**inherited, **spellings}
            is_keyed = schema.key or schema.one_row or schema.key_if_given
            key = schema.key if is_keyed else None
            sheet = Sheet(name, {}, {}, key, _times(schema), base, spanish=schema.called.es)
            self._sheets[name] = _with_fields(sheet, fields, spellings)
        return self._sheets[name]

    def _field(self, table: str, columns: Sequence[Column]) -> Field:
        """A column of a table, or one that stands for all the built-in columns of its name."""
        first = columns[0]
        spelled = {c: c for c in self.more_choices.get(first.name, ()) if first.open_ended}
        for column in columns:
            spelled |= {w: c for c, words in column.choices.items() for w in (*words, c)}
        choices = {names.key(word): c for word, c in spelled.items() if first.type == "text"}
        is_area = first.identifies == "area" or first.name.rpartition("_")[2] == "area"
        home = _AREAS if is_area else () if first.or_refers else first.refers
        default = first.default if table else None
        return Field(first.name, first.type, table, choices, default, home, first.called.es)

    def row(self, rows: Rows, is_a_hooks: bool) -> Sheet:
        """The rows of a formula. A hook's may differ from its table's, which stays a lookup."""
        sheet = self._sheet(rows.table) if rows.table else Sheet("", {})
        fields, spellings = dict(sheet.fields), dict(sheet.spellings)
        columns = {**rows.columns, PREVIOUS: rows.previous} if rows.previous else rows.columns
        for name, kind in columns.items():
            if name not in fields or fields[name].table != sheet.name:
                alike = [column for column in _columns_named(name) if column.type == kind]
                home = _AREAS if name.endswith("_area") else ()
                fields[name] = self._field("", alike) if alike else Field(name, kind, home=home)
                spanish = (word for column in _columns_named(name) for word in column.spanish)
                spellings = dict.fromkeys((*spanish, *_SPANISH.get(name, ())), name) | spellings
        kept = {
            name: field
            for name, field in fields.items()
            if name not in rows.without and (rows.only is None or name in rows.only)
        }
        times = [n for n in TIMES if n in kept and (n in sheet.times or n in rows.columns)]
        key = None if is_a_hooks and not rows.without else sheet.key
        row = evolve(sheet, key=key if rows.only is None else None, times=tuple(times))
        return _with_fields(row, kept, {w: name for w, name in spellings.items() if name in kept})


def _with_fields(sheet: Sheet, fields: Mapping[str, Field], spanish: Mapping[str, str]) -> Sheet:
    """A row with a date also has its month. `previous` has only its own spelling."""
    if DATE in sheet.times and MONTH not in fields:
        fields, spanish = {**fields, MONTH: Field(MONTH, "month")}, {"mes": MONTH, **spanish}
    english = {name: name for name in fields if name != PREVIOUS}
    return evolve(sheet, fields=fields, spellings={**english, **spanish, **english})


def _times(schema: TableSchema) -> tuple[str, ...]:
    placed = {*schema.key, *((DATE, PERIOD) if schema.hourly else ())}
    return tuple(n for n in TIMES if n in placed and schema.columns[n].type in _TIME_TYPES[n])


@lru_cache(256)
def _columns_named(name: str) -> list[Column]:
    schemas = map(table_schema, table_names())
    return [schema.columns[name] for schema in schemas if name in schema.columns]


@cache
def _built_in_spellings() -> dict[str, str]:
    return names.spellings(map(table_schema, table_names()))


@cache
def _makers() -> dict[str, str]:
    """The procedure that gives each result table, unless it only adds to an input of its own."""
    makers: dict[str, str] = {}
    for procedure in map(registry.built_in, registry.NAMES):
        taken = {s.name for s in (*procedure.inputs, *procedure.optional) if not s.hourly}
        makers = {s.name: procedure.name for s in procedure.results if s.name not in taken} | makers
    return makers
