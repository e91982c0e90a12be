"""All that the author of a rule or of a procedure imports."""

from importlib import import_module
from typing import TYPE_CHECKING

from attrs import evolve

from merrules.bundles.behaviour import Computed, Concern, Response
from merrules.bundles.procedure import Levying, Procedure, can_check
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError, UnsolvedError
from merrules.kernel.hooks.model import Notify, Params, hook, rule
from merrules.kernel.text import Text, tr
from merrules.procedures.billing.model import Arrear, Award, Books, Default, DueDates, Plan
from merrules.procedures.equivalence.model import Backing, Equivalent, Link, LinkFigures, Plant
from merrules.procedures.shared.calendar import (
    BusinessDays,
    add_months,
    first_day,
    hours_in,
    last_day,
    month_of,
)
from merrules.procedures.shared.rights import Right
from merrules.tables.money import apportion, cents, to_the_cent
from merrules.tables.schema import TableSchema
from merrules.tables.table import Case, Table

# These need SciPy or HiGHS, so they are imported on first use: many rules need neither.
if TYPE_CHECKING:
    from merrules.grid.arrays import Flags, Floats, Indices
    from merrules.grid.limits import Limits
    from merrules.grid.network import placed, transfers
    from merrules.grid.programme import Builder, Losses
    from merrules.grid.solver.prices import PriceSet
    from merrules.grid.solver.solve import Solution, solve
    from merrules.procedures.auction.ac.model import AcTrial, Finding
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
    from merrules.procedures.predispatch.period.model import (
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
    from merrules.procedures.predispatch.period.optimiser import Optimiser
    from merrules.procedures.predispatch.period.schedule import Removal, Schedule, shares_kept
    from merrules.procedures.shared.network import Transfer
    from merrules.report.drawing.page import Section
    from merrules.report.explanations.inquiry import Inquiry, Subject
    from merrules.studies.verification.audits import Audit
else:
    _ON_FIRST_USE = {
        "grid.limits": ["Limits"],
        "grid.arrays": ["Flags", "Floats", "Indices"],
        "grid.network": ["placed", "transfers"],
        "grid.solver.prices": ["PriceSet"],
        "grid.programme": ["Builder", "Losses"],
        "grid.solver.solve": ["Solution", "solve"],
        "procedures.auction.ac.model": ["AcTrial", "Finding"],
        "procedures.auction.model": [
            "Allocation", "Auction", "Constraint", "Deadline", "Market", "NetworkState", "Paths",
            "Pricing", "Request", "Requirements",
        ],
        "procedures.congestion.model": ["Congestion", "IncomeShares"],
        "procedures.shared.network": ["Transfer"],
        "procedures.predispatch.period.model": [
            "Contracts", "Dispatch", "Hour", "National", "NodalPrices", "Obligations", "Offers",
            "Refund", "Weights",
        ],
        "procedures.predispatch.period.optimiser": ["Optimiser"],
        "procedures.predispatch.period.schedule": ["Removal", "Schedule", "shares_kept"],
        "report.explanations.inquiry": ["Inquiry", "Subject"],
        "report.drawing.page": ["Section"],
        "studies.verification.audits": ["Audit"],
    }  # fmt: skip

    def __getattr__(name):
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return getattr(import_module(f"merrules.{module}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__():
        return __all__


__all__ = [
    "AcTrial", "Allocation", "Arrear", "Auction", "Audit", "Award", "Backing", "Books", "Builder",
    "BusinessDays", "Case", "Computed", "Concern", "Congestion", "Constraint", "Context",
    "Contracts", "Deadline", "Default", "Dispatch", "DueDates", "Equivalent", "Finding", "Flags",
    "Floats", "Hour", "IncomeShares", "Indices", "InputError", "Inquiry", "Levying", "Limits",
    "Link", "LinkFigures", "Losses", "Market", "National", "NetworkState", "NodalPrices", "Notify",
    "Obligations", "Offers", "Optimiser", "Params", "Paths", "Plan", "Plant", "PriceSet", "Pricing",
    "Procedure", "Refund", "Removal", "Request", "Requirements", "Response", "Right", "Schedule",
    "Section", "Solution", "Subject", "Table", "TableSchema", "Text", "Transfer", "UnsolvedError",
    "Weights", "add_months", "apportion", "can_check", "cents", "evolve", "first_day", "hook",
    "hours_in", "last_day", "month_of", "placed", "rule", "shares_kept", "solve", "to_the_cent",
    "tr", "transfers",
]  # fmt: skip
