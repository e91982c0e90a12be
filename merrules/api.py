"""All that the author of a rule or of a procedure imports."""

from merrules.grid.limits import Limits
from merrules.grid.network import Flags, Floats, Indices, placed, transfers
from merrules.grid.prices import PriceSet
from merrules.grid.programme import Builder, Losses
from merrules.grid.solve import Solution, solve
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError, UnsolvedError
from merrules.kernel.hooks import Notify, Params, hook, rule
from merrules.kernel.text import Text
from merrules.procedures.auction.model import (
    Allocation,
    Auction,
    Deadline,
    Market,
    Paths,
    Pricing,
    Request,
    Requirements,
)
from merrules.procedures.calendar import (
    BusinessDays,
    add_months,
    first_day,
    hours_in,
    last_day,
    month_of,
)
from merrules.procedures.money import apportion, cents, to_the_cent
from merrules.procedures.network import Transfer
from merrules.procedures.predispatch.model import (
    Contracts,
    Dispatch,
    Hour,
    National,
    NodalPrices,
    Obligations,
    Offers,
    Refund,
    Weights,
)
from merrules.procedures.predispatch.optimiser import Optimiser
from merrules.procedures.predispatch.schedule import Removal, Schedule
from merrules.procedures.procedure import Procedure, can_check
from merrules.procedures.rights import Right
from merrules.tables.schema import TableSchema
from merrules.tables.table import Case, Table

__all__ = [
    "Allocation",
    "Auction",
    "Builder",
    "BusinessDays",
    "Case",
    "Context",
    "Contracts",
    "Deadline",
    "Dispatch",
    "Flags",
    "Floats",
    "Hour",
    "Indices",
    "InputError",
    "Limits",
    "Losses",
    "Market",
    "National",
    "NodalPrices",
    "Notify",
    "Obligations",
    "Offers",
    "Optimiser",
    "Params",
    "Paths",
    "PriceSet",
    "Pricing",
    "Procedure",
    "Refund",
    "Removal",
    "Request",
    "Requirements",
    "Right",
    "Schedule",
    "Solution",
    "Table",
    "TableSchema",
    "Text",
    "Transfer",
    "UnsolvedError",
    "Weights",
    "add_months",
    "apportion",
    "can_check",
    "cents",
    "first_day",
    "hook",
    "hours_in",
    "last_day",
    "month_of",
    "placed",
    "rule",
    "solve",
    "to_the_cent",
    "transfers",
]
