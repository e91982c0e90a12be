"""What the sides of a levy read: their tables, and the columns and parameters of their formulas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from merrules.bundles import declared, scopes
from merrules.bundles.levies import homes
from merrules.kernel.bundle.levy import PARTY, Side
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import Fault, InputError, gathering, refuse, suggest
from merrules.kernel.formulas.model import DATE, MONTH, PERIOD, Formula
from merrules.kernel.formulas.syntax import FormulaError
from merrules.kernel.text import tr
from merrules.tables.schema import TableSchema

Reads = Mapping[str, frozenset[str]]
Schemas = Mapping[str, TableSchema]


@frozen(eq=False)
class Source:
    """A side that has a table, with its two formulas compiled. `table` is the English name."""

    side: Side
    table: str
    party: Formula
    amount: Formula

    @property
    def reads(self) -> Reads:
        return merged([{self.table: frozenset()}, self.party.reads, self.amount.reads])

    @property
    def parameters(self) -> list[str]:
        return sorted(self.party.parameters | self.amount.parameters)


def merged(several: Iterable[Reads]) -> dict[str, frozenset[str]]:
    every: dict[str, frozenset[str]] = {}
    for reads in several:
        every |= {name: every.get(name, columns) | columns for name, columns in reads.items()}
    return every


def sources_of(bundle: Bundle, name: str, reach: Sequence[Bundle], own: Schemas) -> list[Source]:
    """A levy's sides that have a table, the stated one first. Refuses any fault in them.

    `own` are the tables of a procedure that a bundle brings.
    """
    levy, faults, sources = bundle.levies[name], list[Fault](), []
    known = {**_built_in(reach), **declared.input_tables(reach), **own}
    for side in (side for side in (levy.stated, levy.other) if side.table):
        where = "levies", name, side.name
        with gathering(faults):
            schema = _table(bundle, where, side, reach, known)
            faults += _of_time(bundle, where, side, schema) if side.usd else ()
            scope, formulas = scopes.scope(reach, schema.name, schemas=known, monthly=True), []
            for part, kind in ((PARTY, "text"), (side.amount, "number")):
                text = side.formulas[side.key(part)]
                with gathering(faults), scopes.blaming(bundle, (*where, part), text):
                    formulas.append(scope.compile(text, kind))
                    faults += _of_totals(bundle, (*where, part), formulas[-1], known)
            sources += [Source(side, schema.name, *formulas)] if len(formulas) == 2 else []
    if sources and not levy.other.table:
        faults += _of_named_party(bundle, name, sources[0], known)
    refuse(faults)
    return sources


def _of_named_party(bundle: Bundle, name: str, stated: Source, known: Schemas) -> Iterator[Fault]:
    """A party that is spelled as a table or a column was meant for the parties that those list."""
    side = bundle.levies[name].other
    table, _, column = side.party.partition(".")
    names_a_table = table in known and column in ("", *known[table].columns)
    if names_a_table or side.party in stated.party.row.fields:
        message = tr(
            "`{side}: {party}` names one party, but that is a table or a column. To share the sum "
            "among its parties, write `{side}: {{table: ..., party: ..., share: ...}}`."
        ).filled(side=side.name, party=side.party)
        yield bundle.fault(("levies", name, side.name), message)


def _built_in(reach: Sequence[Bundle]) -> dict[str, TableSchema]:
    """The tables of the built-in procedures, with the result columns that bundles add."""
    tables = {n: schema for each in homes.in_order() for n, schema in homes.tables_of(each).items()}
    for table in tables.keys() & {table for bundle in reach for table in bundle.results}:
        for name, entry in declared.result_entries(reach, table):
            try:
                formula = scopes.of_result_column(reach, table, name).compile(str(entry["formula"]))
            except FormulaError:  # It is told at that column's own line.
                continue
            column = declared.result_column(name, entry, formula.kind)
            tables[table] = declared.widened(tables[table], {name: column})
    return tables


def _table(
    bundle: Bundle, where: tuple[str, ...], side: Side, reach: Sequence[Bundle], known: Schemas
) -> TableSchema:
    name = side.table if side.table in known else scopes.table_named(side.table, reach)
    if name in known:
        return known[name or ""]
    if name:
        message = _NO_PROCEDURES_TABLE.filled(table=side.table)
    else:
        spanish = (word for schema in known.values() for word in schema.spanish)
        message = tr("unknown table '{table}'. {hint}").filled(
            table=side.table, hint=suggest(side.table.rpartition("/")[2], [*known, *spanish])
        )
    raise InputError(bundle.fault((*where, "table"), message))


_NO_PROCEDURES_TABLE = tr(
    "a levy sees the results before any levy, so it cannot read `{table}`. Use an input or a "
    "result of the procedure itself."
)


def _of_totals(
    bundle: Bundle, where: tuple[str, ...], formula: Formula, known: Schemas
) -> Iterator[Fault]:
    for table in formula.reads.keys() - known.keys():
        yield bundle.fault(where, _NO_PROCEDURES_TABLE.filled(table=table))


def _of_time(
    bundle: Bundle, where: tuple[str, ...], side: Side, schema: TableSchema
) -> Iterator[Fault]:
    """The rows that say how much must also say when."""
    types = {name: column.type for name, column in schema.columns.items()}
    if types.get(DATE) != DATE and types.get(MONTH) != MONTH:
        message = tr(
            "the rows of `{table}` have no date and no month, so the levy {name} cannot tell when "
            "they pay. Put `usd` on a table that has one. This one can still give `share`."
        ).filled(table=side.table, name=where[1])
        yield bundle.fault((*where, "table"), message)
    elif bundle.levies[where[1]].per_period and not (DATE in types and PERIOD in types):
        message = tr(
            "the rows of `{table}` have no period, so the levy {name} cannot be shared by period. "
            "Remove `per`."
        ).filled(table=side.table, name=where[1])
        yield bundle.fault((*where[:2], "per"), message)
