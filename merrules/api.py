"""All that the author of a rule or of a procedure imports."""

from merrules.kernel.context import Context
from merrules.kernel.errors import InputError
from merrules.kernel.hooks import Notify, Params, hook, rule
from merrules.kernel.text import Text
from merrules.procedures.calendar import BusinessDays, add_months, hours_in, month_of
from merrules.procedures.money import apportion, cents, to_the_cent
from merrules.procedures.procedure import Procedure
from merrules.tables.schema import TableSchema
from merrules.tables.table import Case, Table

__all__ = [
    "BusinessDays",
    "Case",
    "Context",
    "InputError",
    "Notify",
    "Params",
    "Procedure",
    "Table",
    "TableSchema",
    "Text",
    "add_months",
    "apportion",
    "cents",
    "hook",
    "hours_in",
    "month_of",
    "rule",
    "to_the_cent",
]
