"""The months for which a stored case's auctions sell rights. A report's money is for those."""

from attrs import evolve

from merrules.procedures.shared.calendar import add_months
from merrules.procedures.shared.rights import term_months
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import table_schema
from merrules.tables.table import ROW, Table


def months(stored: Stored) -> list[str]:
    found, empty = set[str](), Table.absent(table_schema("auction"))
    for head in stored.input("auction").with_row_index(ROW).iter_slices(1):
        settings = stored.selection(head["date"][0]).parameters
        count = term_months(evolve(empty, frame=head), {n: s.value for n, s in settings.items()})
        found |= {add_months(head["first_month"][0], k) for k in range(count)}
    return sorted(found)
