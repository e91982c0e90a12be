"""Finds every fault of some bundles: the kernel's checks, and those that need the tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from attrs import frozen

from merrules.bundles import declared, registry
from merrules.bundles.levies import checks as levies
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import RESULTS, Bundle, Step
from merrules.kernel.errors import Fault, suggest
from merrules.kernel.hooks.model import PREVIOUS, Rows
from merrules.kernel.rulesets import validate
from merrules.kernel.text import tr
from merrules.tables.schema import NUMERIC, Column, TableSchema, table_names, table_schema

if TYPE_CHECKING:
    from merrules.kernel.formulas.types import Lookup, Scope

_KINDS = {"number": (int, float), "integer": int, "boolean": bool, "date": date}


def check(catalogue: Catalogue, bundles: Sequence[Bundle]) -> list[Fault]:
    hooks = registry.all_hooks()
    faults = validate.check(catalogue, bundles, hooks)
    served = {hook.name: hook.formula for hook in hooks}
    for bundle in bundles:
        reach = declared.in_reach(catalogue, [bundle])
        faults += [*_procedures(bundle), *_tables(bundle, reach), *_results(bundle)]
        faults += levies.faults(catalogue, bundle)
        for hook, steps in bundle.hooks.items():
            for step in (step for step in steps if step.formulas):
                if hook.startswith(RESULTS) or served.get(hook):
                    faults += _formulas(bundle, step, served.get(hook), reach)
                elif hook in served:
                    takers = ", ".join(name for name, rows in served.items() if rows)
                    message = tr(
                        "{hook} takes no formula, only a rule. These take one: {takers}."
                    ).filled(hook=hook, takers=takers)
                    faults.append(bundle.fault(step.line, message))
    return list(dict.fromkeys(faults))


def scope(bundles: Sequence[Bundle], table: str | None, columns: Mapping[str, str]) -> "Scope":
    """What a formula may name, when its rows are those of a table with some more columns."""
    from merrules.kernel.formulas.types import Scope

    tables = _Tables(declared.input_tables(bundles))
    parameters = {name: p for bundle in bundles for name, p in bundle.definitions.items()}
    own = _types(tables.schema(table)) if table else {}
    return Scope({**own, **columns}, parameters, tables)


@frozen(eq=False)
class _Tables(Mapping[str, "Lookup"]):
    """The tables that a formula may look values up in. A schema is loaded only when named."""

    amended: Mapping[str, TableSchema]

    def schema(self, name: str) -> TableSchema:
        return self.amended.get(name) or table_schema(name)

    def __getitem__(self, name: str) -> "Lookup":
        from merrules.kernel.formulas.types import Lookup

        schema = self.schema(name) if name in self.amended or name in table_names() else None
        if not (schema and (schema.key or schema.one_row or schema.key_if_given)):
            raise KeyError(name)
        return Lookup(schema.key, _types(schema))

    def __iter__(self) -> Iterator[str]:
        return (name for name in dict.fromkeys([*table_names(), *self.amended]) if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _types(schema: TableSchema) -> dict[str, str]:
    return {name: column.type for name, column in schema.columns.items()}


def _procedures(bundle: Bundle) -> Iterator[Fault]:
    for name in set(bundle.procedures) & set(registry.NAMES):
        message = tr(
            "`procedures` lists those that the bundle's Python brings, and {name} is built in. To "
            "amend it, remove this line and set its hooks. To bring another, rename it.",
            name=name,
        )
        yield bundle.fault(("procedures",), message)


def _tables(bundle: Bundle, reach: Sequence[Bundle]) -> Iterator[Fault]:
    if not bundle.tables:
        return
    others = declared.input_tables(reach[: reach.index(bundle)])
    for name, own in declared.input_tables([bundle]).items():
        entry, where = bundle.tables[name], ("tables", name)
        base = others.get(name) or (table_schema(name) if name in table_names() else None)
        if base and "key" in entry and tuple(declared.key_of(entry)) != base.key:
            message = tr(
                "the table {name} exists, with another key. To add columns to it, remove `key`. "
                "For a new table, choose another name.",
                name=name,
            )
            yield bundle.fault((*where, "key"), message)
        if not base and "key" not in entry:
            hint = suggest(name, [*table_names(), *others])
            yield bundle.fault(
                where,
                tr("unknown table '{name}'. A new one needs a `key`. {hint}", name=name, hint=hint),
            )
        for column in (c for c in declared.key_of(entry) if c not in own.columns):
            hint = suggest(column, own.columns)
            message = tr(
                "the key names '{column}', which is no column. {hint}", column=column, hint=hint
            )
            yield bundle.fault((*where, "key"), message)
        for column in entry["columns"]:
            if base and not base.added_by and column in table_schema(name).columns:
                message = tr(
                    "the table {name} has a column '{column}' already. Choose another name."
                ).filled(name=name, column=column)
                yield bundle.fault((*where, "columns", column), message)
            elif not _fits(own.columns[column]):
                message = tr(
                    "the default of {column} is not a value that the column takes. Mend it.",
                    column=column,
                )
                yield bundle.fault((*where, "columns", column), message)


def _fits(column: Column) -> bool:
    value: Any = column.default
    if value is None:
        return True
    if not isinstance(value, _KINDS.get(column.type, str)):  # type: ignore[arg-type]
        return False
    if column.type not in NUMERIC:
        return not column.choices or value in column.choices
    least, most = column.minimum, column.maximum
    return (least is None or value >= least) and (most is None or value <= most)


def _results(bundle: Bundle) -> Iterator[Fault]:
    for table, columns in bundle.results.items():
        procedures = map(registry.built_in, registry.NAMES)
        given = {schema.name: schema for procedure in procedures for schema in procedure.results}
        if table not in given:
            message = tr("no procedure gives a table '{table}'. {hint}").filled(
                table=table, hint=suggest(table, given)
            )
            yield bundle.fault(("results", table), message)
        for column in (c for c in columns if table in given and c in given[table].columns):
            message = tr("{table} has a column '{column}' already. Choose another name.").filled(
                table=table, column=column
            )
            yield bundle.fault(("results", table, column), message)


def result_scope(reach: Sequence[Bundle], table: str, column: str) -> "Scope":
    """What a new result column's formula may name, including the columns declared before it."""
    from merrules.kernel.formulas.syntax import parse

    earlier: dict[str, str] = {}
    for name, entry in declared.result_entries(reach, table):
        if name == column:
            break
        earlier[name] = scope(reach, table, earlier).type_of(parse(str(entry["formula"])))
    return scope(reach, table, earlier)


def _formulas(
    bundle: Bundle, step: Step, rows: Rows | None, reach: Sequence[Bundle]
) -> Iterable[Fault]:
    from merrules.kernel.formulas.syntax import FormulaError, parse

    faults, parts = [], dict(step.formulas)
    is_constraint = rows is not None and rows.gives == "constraints"
    if is_constraint != ("at_most" in parts) or (is_constraint and "formula" in parts):
        wanted = (
            tr("`at_most`, and perhaps `weight` and `for_each`") if is_constraint else "`formula`"
        )
        return [bundle.fault(step.line, tr("this hook takes {wanted}.", wanted=wanted))]
    for key, text in parts.items():
        try:
            if rows is None:
                table, column = map(str, step.key[1:3])
                if table in table_names():
                    result_scope(reach, table, column).type_of(parse(text))
                continue
            kind = "number" if is_constraint else rows.gives
            names = scope(reach, rows.table, {**rows.columns, PREVIOUS: kind})
            for column in (c for c in step.for_each if c not in names.columns):
                message = tr("`for_each` names '{column}'. {hint}").filled(
                    column=column, hint=suggest(column, names.columns)
                )
                return [bundle.fault((*step.key, "for_each"), message)]
            if key == "at_most":
                names = scope(reach, None, {c: names.columns[c] for c in step.for_each})
            names.require(parse(text), kind)
        except FormulaError as error:
            faults.append(bundle.fault((*step.key, key), error.within(text)))
    return faults
