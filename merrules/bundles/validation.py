"""Finds every fault of some bundles: the kernel's checks, and those that need the tables."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from merrules.bundles import declared, registry
from merrules.bundles.levies import checks as levies
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import RESULTS, Bundle, Step
from merrules.kernel.days import parse_month
from merrules.kernel.errors import Fault, UnknownNameError, suggest
from merrules.kernel.hooks.model import Rows
from merrules.kernel.rulesets import validate
from merrules.kernel.text import tr
from merrules.tables.schema import NUMERIC, Column, table_names, table_schema

_SHEET_NAME = 31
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
                    faults += _formulas(bundle, hook, step, served.get(hook), reach)
                elif hook in served:
                    takers = ", ".join(name for name, rows in served.items() if rows)
                    message = tr(
                        "{hook} takes no formula, only a rule. These take one: {takers}."
                    ).filled(hook=hook, takers=takers)
                    faults.append(bundle.fault(step.line, message))
    return list(dict.fromkeys(faults))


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
        alike = (n for n in (*others, *bundle.tables) if n[:_SHEET_NAME] == name[:_SHEET_NAME])
        if (twin := next(alike)) != name:
            message = tr(
                "the tables {name} and {twin} would share a sheet, whose name has {most} letters "
                "at most. Shorten one."
            ).filled(name=name, twin=twin, most=_SHEET_NAME)
            yield bundle.fault(where, message)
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
    if column.type == "month":
        return parse_month(value) is not None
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


def _formulas(
    bundle: Bundle, hook: str, step: Step, rows: Rows | None, reach: Sequence[Bundle]
) -> Iterable[Fault]:
    from merrules.bundles import scopes  # Only a bundle with formulas waits for the parser.
    from merrules.kernel.formulas.syntax import FormulaError

    faults, parts = [], dict(step.formulas)
    is_constraint = rows is not None and rows.gives == "constraints"
    if is_constraint != ("at_most" in parts) or (is_constraint and "formula" in parts):
        wanted = (
            tr("`at_most`, and perhaps `weight` and `for_each`") if is_constraint else "`formula`"
        )
        return [bundle.fault(step.line, tr("this hook takes {wanted}.", wanted=wanted))]
    for key, text in parts.items():
        try:
            if rows is not None:
                scopes.on_hook(reach, hook, rows, step, key)
            elif (table := str(step.key[1])) in table_names():
                scopes.of_result_column(reach, table, str(step.key[2])).compile(text)
        except FormulaError as error:
            faults.append(bundle.fault((*step.key, key), error.within(text)))
        except UnknownNameError as error:
            return [bundle.fault((*step.key, "for_each"), error.text)]
    return faults
