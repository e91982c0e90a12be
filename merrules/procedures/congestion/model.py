"""What the rules of congestion are given, and what they give back."""

import numpy as np
import polars as pl
from attrs import Factory, frozen

from merrules.grid.arrays import Floats
from merrules.grid.network import Network
from merrules.kernel.errors import Fault, refuse
from merrules.kernel.text import tr
from merrules.procedures.shared.rights import Right
from merrules.tables.table import Case


@frozen(eq=False)
class Congestion:
    """Hours of one month. Each array has a row for each hour.

    The columns of the first two are `rights`, and of the others `network.branches`. `flow_mw` and
    `loss_mw` are the market's: the total less the national. `rights_flow_mw` is the rights' net
    flow on that hour's topology. A price that is missing is 0, and only where no MW meets it.
    """

    case: Case
    network: Network
    rights: tuple[Right, ...]
    injection_price: Floats
    withdrawal_price: Floats
    from_price: Floats
    to_price: Floats
    flow_mw: Floats
    loss_mw: Floats
    rights_flow_mw: Floats
    _loss_price: Floats | None = None
    periods: pl.DataFrame = Factory(pl.DataFrame)

    def loss_prices(self) -> Floats:
        """By right, the price at its loss node. One that is needed and missing is refused."""
        prices = self.injection_price if self._loss_price is None else self._loss_price
        refuse(
            Fault(
                tr(
                    "the node '{loss_node}' lacks a price, which the losses of the right "
                    "'{right}' need. Give it in every period."
                ).filled(loss_node=right.loss_node, right=right.right),
                self.case["prices"].source,
            )
            for right, by_hour in zip(self.rights, prices.T, strict=True)
            if right.loss_mw and np.isnan(by_hour).any()
        )
        return np.nan_to_num(prices)


@frozen(eq=False)
class IncomeShares:
    """A month's IVDT in USD, by hour and branch. `basis` names who shared it."""

    usd: Floats
    basis: str
