"""All that the author of a rule or of a procedure imports."""

from importlib import import_module
from typing import TYPE_CHECKING

from merrules.kernel.context import Context
from merrules.kernel.errors import InputError, UnsolvedError
from merrules.kernel.hooks import Notify, Params, hook, rule
from merrules.kernel.text import Text, tr
from merrules.procedures.billing.model import Arrear, Award, Books, Default, DueDates, Plan
from merrules.procedures.calendar import (
    BusinessDays,
    add_months,
    first_day,
    hours_in,
    last_day,
    month_of,
)
from merrules.procedures.equivalence.model import Backing, Equivalent, Link, LinkFigures, Plant
from merrules.procedures.rights import Right
from merrules.studies.procedure import Procedure, can_check
from merrules.tables.money import apportion, cents, to_the_cent
from merrules.tables.schema import TableSchema
from merrules.tables.table import Case, Table

# These need SciPy or HiGHS, so they are imported on first use: many rules need neither.
if TYPE_CHECKING:
    from merrules.grid.limits import Limits
    from merrules.grid.network import Flags, Floats, Indices, placed, transfers
    from merrules.grid.prices import PriceSet
    from merrules.grid.programme import Builder, Losses
    from merrules.grid.solve import Solution, solve
    from merrules.procedures.auction.ac_model import AcTrial, Finding
    from merrules.procedures.auction.model import (
        Allocation,
        Auction,
        Constraint,
        Deadline,
        Market,
        NetworkState,
        Paths,
        Pricing,
        Request,
        Requirements,
    )
    from merrules.procedures.congestion.model import Congestion, IncomeShares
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
    from merrules.report.explanations.inquiry import Inquiry, Subject
    from merrules.report.page import Section
    from merrules.studies.audits import Audit
else:
    _ON_FIRST_USE = {
        "grid.limits": ["Limits"],
        "grid.network": ["Flags", "Floats", "Indices", "placed", "transfers"],
        "grid.prices": ["PriceSet"],
        "grid.programme": ["Builder", "Losses"],
        "grid.solve": ["Solution", "solve"],
        "procedures.auction.ac_model": ["AcTrial", "Finding"],
        "procedures.auction.model": [
            "Allocation", "Auction", "Constraint", "Deadline", "Market", "NetworkState", "Paths",
            "Pricing", "Request", "Requirements",
        ],
        "procedures.congestion.model": ["Congestion", "IncomeShares"],
        "procedures.network": ["Transfer"],
        "procedures.predispatch.model": [
            "Contracts", "Dispatch", "Hour", "National", "NodalPrices", "Obligations", "Offers",
            "Refund", "Weights",
        ],
        "procedures.predispatch.optimiser": ["Optimiser"],
        "procedures.predispatch.schedule": ["Removal", "Schedule"],
        "report.explanations.inquiry": ["Inquiry", "Subject"],
        "report.page": ["Section"],
        "studies.audits": ["Audit"],
    }  # fmt: skip

    def __getattr__(name):
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return getattr(import_module(f"merrules.{module}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__():
        return __all__


__all__ = [
    "AcTrial",
    "Allocation",
    "Arrear",
    "Auction",
    "Audit",
    "Award",
    "Backing",
    "Books",
    "Builder",
    "BusinessDays",
    "Case",
    "Congestion",
    "Constraint",
    "Context",
    "Contracts",
    "Deadline",
    "Default",
    "Dispatch",
    "DueDates",
    "Equivalent",
    "Finding",
    "Flags",
    "Floats",
    "Hour",
    "IncomeShares",
    "Indices",
    "InputError",
    "Inquiry",
    "Limits",
    "Link",
    "LinkFigures",
    "Losses",
    "Market",
    "National",
    "NetworkState",
    "NodalPrices",
    "Notify",
    "Obligations",
    "Offers",
    "Optimiser",
    "Params",
    "Paths",
    "Plan",
    "Plant",
    "PriceSet",
    "Pricing",
    "Procedure",
    "Refund",
    "Removal",
    "Request",
    "Requirements",
    "Right",
    "Schedule",
    "Section",
    "Solution",
    "Subject",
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
    "tr",
    "transfers",
]
