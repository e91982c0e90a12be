"""What the settlement of deviations asks of its rules, in the order in which it asks.

Each rule gets a polars frame of all the periods under one set of rules, and answers by column.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.bundle.code import deferred
from merrules.kernel.hooks.answers import array, table
from merrules.kernel.hooks.model import Rows, hook
from merrules.kernel.text import tr

if TYPE_CHECKING:
    import polars as pl

_FORMULAS = f"{__package__}.formulas"
_AREA = {"date": "date", "period": "integer", "area": "text", "role": "text"} | dict.fromkeys(
    ("deviation_mwh", "settled_mwh", "scheduled_mwh", "price"), "number"
)
_AMOUNTS = {"amount_usd": "number", "pool_usd": "number"}


@hook(
    "deviations.node_price",
    title=tr("Price at a tie node"),
    gives="tie_deviations.price",
    check=table("price", "price_source", rows=lambda ties: len(ties)),
)
def node_price(ties: pl.DataFrame) -> pl.DataFrame:
    """`price` and `price_source` for each row of `ties`, in order. Null: the node has no price.

    `ties` has the columns of `interchanges`, `deviation_mwh` and the area's `role`.
    """


@hook(
    "deviations.pricing",
    title=tr("Valuation of deviations"),
    gives="settlement.price",
    check=table("date", "period", "area", "role", "deviation_mwh", "price"),
)
def pricing(ties: pl.DataFrame) -> pl.DataFrame:
    """The lots in which deviations are valued: `date`, `period`, `area`, `role`, `deviation_mwh`
    and `price`. An area may have one lot in a period, or several. `ties` now has `price`.
    """


@hook(
    "deviations.grave",
    title=tr("Grave deviations"),
    gives="settlement.settled_mwh, settlement.amount_usd",
    check=array(lambda lots: len(lots)),
)
def grave(lots: pl.DataFrame) -> pl.Series:
    """The MWh of each lot that are valued, given its `role`: normal, origin or affected."""


@hook(
    "deviations.amount",
    title=tr("Amount of a deviation"),
    gives="settlement.amount_usd",
    check=array(lambda areas: len(areas)),
    formula=Rows(None, _AREA, "number", deferred(_FORMULAS, "amount"), streaks=True),
)
def amount(areas: pl.DataFrame, lots: pl.DataFrame) -> pl.Series:
    """What each row of `areas` receives for its deviation, before the net result is shared.

    `areas` has `date`, `period`, `area`, `role`, `deviation_mwh`, `settled_mwh`, `scheduled_mwh`
    and `price`, the mean of its lots' by size. `lots` now has `settled_mwh`.
    """


@hook(
    "deviations.allocation",
    title=tr("Sharing of the net result"),
    gives="settlement.allocation_usd",
    check=table("weight", "sharing", rows=lambda areas: len(areas)),
    formula=Rows(None, _AREA | _AMOUNTS, "number", deferred(_FORMULAS, "allocation"), streaks=True),
)
def allocation(areas: pl.DataFrame) -> pl.DataFrame:
    """`weight` and `sharing` for each row of `areas`, in order.

    `areas` has the columns that `deviations.amount` is given, and `amount_usd` and `pool_usd`.
    Each period's pool is shared by weight, or reported if all its weights are 0. `sharing` names
    the case that applied.
    """
