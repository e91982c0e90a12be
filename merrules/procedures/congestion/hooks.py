"""What congestion asks of its rules, in the order in which it asks.

Amounts are in USD, with a row for each hour and a column for each branch unless stated.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.bundle.code import deferred
from merrules.kernel.hooks.answers import array, instance
from merrules.kernel.hooks.model import Rows, hook
from merrules.kernel.text import tr

if TYPE_CHECKING:
    from merrules.grid.arrays import Flags, Floats
    from merrules.procedures.congestion.model import Congestion, IncomeShares

_FORMULAS = f"{__package__}.formulas"
_HOUR = {
    "date": "date",
    "period": "integer",
    "injection_price": "number",
    "withdrawal_price": "number",
}
_CHARGE = {"date": "date", "period": "integer", "cvt_usd": "number", "participates": "boolean"}
_BY_BRANCH = array(lambda hours: hours.flow_mw.shape)


@hook(
    "congestion.rent",
    title=tr("Rent of a right"),
    gives="rents",
    check=array(lambda hours: hours.injection_price.shape),
    formula=Rows("rights", _HOUR, "number", deferred(_FORMULAS, "rent"), streaks=True),
)
def rent(hours: Congestion) -> Floats:
    """Each right's rent, with a column for each of `hours.rights`."""


@hook(
    "congestion.charge", title=tr("CVT of a branch"), gives="charges.own_cvt_usd", check=_BY_BRANCH
)
def charge(hours: Congestion) -> Floats:
    """The CVT that arises on each branch."""


@hook(
    "congestion.pooling",
    title=tr("Pooling of charges"),
    many=True,
    gives="charges.cvt_usd",
    check=_BY_BRANCH,
)
def pooling(hours: Congestion, cvt: Floats) -> Floats:
    """The CVT, moved between branches. Each rule gets what the one before gave."""


@hook(
    "congestion.participation",
    title=tr("Which branches carry the rights"),
    gives="charges.participates",
    check=_BY_BRANCH,
)
def participation(hours: Congestion) -> Flags:
    """Whether each branch carries the rights."""


@hook(
    "congestion.allocation",
    title=tr("Sharing of the rent among branches"),
    gives="charges.rights_share_usd",
    check=array(lambda cvt: cvt.shape),
    formula=Rows("branches", _CHARGE, "number", deferred(_FORMULAS, "allocation"), streaks=True),
)
def allocation(cvt: Floats, participates: Flags, hours: Congestion) -> Floats:
    """The fraction of the hour's rent, and of its IVDT, that falls to each branch."""


@hook(
    "congestion.balance",
    title=tr("Balancing of each hour"),
    gives="charges.balance_usd, charges.net_cvt_usd",
    check=array(lambda net_cvt: net_cvt.shape),
)
def balance(net_cvt: Floats, gap: Floats) -> Floats:
    """What to add to each net CVT, when an hour's add up to `gap` too much.

    What it leaves of the gap is reported as unallocated.
    """


@hook(
    "congestion.income",
    title=tr("Sharing of the IVDT"),
    gives="charges.ivdt_usd, transmission_income.ivdt_usd",
    check=instance("IncomeShares", usd=array(lambda cvt: cvt.shape)),
)
def income(ivdt_usd: float, cvt: Floats, fractions: Floats) -> IncomeShares:
    """The month's IVDT by hour and branch. `fractions` is what `congestion.allocation` gave.

    The rule is that of the month's first day in the case. What it leaves is reported.
    """
