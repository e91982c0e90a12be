"""The tables that a levy can be charged on or shared by, with their parties and amounts."""

from collections.abc import Iterator

from attrs import frozen

from merrules.bundles.levies import homes
from merrules.bundles.procedure import Procedure
from merrules.kernel.bundle.levy import Levy
from merrules.kernel.text import Text, tr
from merrules.tables.schema import Column, TableSchema, table_schema
from merrules.web.form.offer.contents import Contents

_AMOUNTS = {"MW", "MWh", "USD"}
_PARTIES = {"agent", "owner", "area", "party"}
_COUNTRY_OF_THE_NODE = "nodes.area"


@frozen
class Ledger:
    """A table's rows, grouped by one `party`, which is a formula on them."""

    schema: TableSchema
    party: str
    words: Text
    amounts: dict[str, Column]

    @property
    def is_dated(self) -> bool:
        return any(name in self.schema.columns for name in ("date", "month"))

    @property
    def choices(self) -> dict[str, Text]:
        return {name: column.called for name, column in self.amounts.items()}


def ledgers(contents: Contents) -> dict[str, Ledger]:
    """Those of the procedure's results and of the case's own tables, each as `TABLE:PARTY`."""
    names = [*homes.written_by(contents.procedure), *(schema.name for schema in contents.found)]
    found = (each for name in dict.fromkeys(names) for each in _of_table(table_schema(name)))
    return {f"{each.schema.name}:{each.party}": each for each in found if each.amounts}


def payers(contents: Contents) -> dict[str, Ledger]:
    """The ledgers that can say how much: they have dates, and are charged in this procedure."""
    every = ledgers(contents).items()
    procedure = contents.procedure
    return {k: v for k, v in every if v.is_dated and _is_charged_in(procedure, v.schema.name)}


def suits(levy: Levy, procedure: Procedure) -> bool:
    """Whether a ready-made levy is charged in a procedure, and can be shared there."""
    has_both = all(side.table in ("", *homes.tables_of(procedure)) for side in levy.sides)
    return has_both and _is_charged_in(procedure, levy.stated.table)


def _is_charged_in(procedure: Procedure, table: str) -> bool:
    return bool({procedure.name, *homes.steps_of(procedure)} & set(homes.of_built_in(table)))


def _of_table(schema: TableSchema) -> Iterator[Ledger]:
    inherited = table_schema(schema.extends).columns if schema.extends else {}
    columns = {**inherited, **schema.columns}
    amounts = {name: column for name, column in schema.columns.items() if column.unit in _AMOUNTS}
    parties = {n: c.called for n, c in columns.items() if _PARTIES & {n, c.identifies}}
    if "node" in columns and "area" not in columns:
        parties[_COUNTRY_OF_THE_NODE] = tr("country")
    for party, words in parties.items():
        yield Ledger(
            schema, party, tr("each {party} in {table}", party=words, table=schema.called), amounts
        )
