"""What the auction's rules are given, and what they give back."""

from collections.abc import Mapping, Sequence
from datetime import date
from datetime import date as Day

import numpy as np
from attrs import frozen

from merrules.grid.limits import Limits
from merrules.grid.network import Flags, Floats, Indices, Network
from merrules.procedures.network import in_service
from merrules.procedures.rights import FIRM, Right
from merrules.tables.table import Case


@frozen
class Request:
    """One row of `requests`. A blank cell is None. A sale has the kind of the right it sells."""

    request: str
    agent: str
    injection_node: str
    withdrawal_node: str
    mw: float
    bid_usd: float
    guarantee_usd: float | None
    counterparty: str | None
    certified_injection_mw: float | None
    certified_withdrawal_mw: float | None
    received: date | None
    kind: str
    sells: str | None
    max_loss_pct: float | None
    loss_discount_usd: float
    loss_node: str


@frozen(eq=False)
class Auction:
    """The whole auction. `case` has its tables, for whatever else a rule needs."""

    date: date
    term: str
    months: tuple[str, ...]
    rerun: bool
    network: Network
    requests: tuple[Request, ...]
    rights: tuple[Right, ...]
    tradable: frozenset[str]
    authorised: frozenset[str]
    defaulters: frozenset[str]
    case: Case

    def in_service(self, built_by: Day, first: Day, last: Day) -> Flags:
        """The branches built by a day that have no outage on any day from `first` to `last`."""
        return in_service(self.case, self.network, built_by, first, last)


@frozen
class Deadline:
    """One row of `calendar`."""

    step: str
    date: date
    clause: str


@frozen
class Requirements:
    """What one request must meet. None: there is no such requirement."""

    deadlines: Mapping[str, date]
    minimum_bid_usd: float | None
    guarantee_usd: float | None


@frozen(eq=False)
class Paths:
    """Requests or rights as arrays, with nodes by their position in the network."""

    source: Indices
    sink: Indices
    loss_node: Indices
    mw: Floats
    loss_mw: Floats
    firm: Flags

    @classmethod
    def of(cls, rights: Sequence[Right], position: Mapping[str, int]) -> "Paths":
        return cls(
            np.array([position[right.injection_node] for right in rights], dtype=np.intp),
            np.array([position[right.withdrawal_node] for right in rights], dtype=np.intp),
            np.array([position[right.loss_node] for right in rights], dtype=np.intp),
            np.array([right.mw for right in rights], dtype=float),
            np.array([right.loss_mw for right in rights], dtype=float),
            np.array([right.kind == FIRM for right in rights], dtype=bool),
        )


@frozen(eq=False)
class Market:
    """One month of the auction. Arrays follow the order of `requests`, the accepted ones.

    `asked.loss_mw` is a buyer's whole loss offer, or the losses that go with what a seller offers.
    A path that the month's network does not connect has 0 MW, in `asked` and in `held` alike.
    `contingencies` marks the branches lost in each contingency of the case.
    """

    auction: Auction
    month: str
    limits: Limits
    contingencies: Mapping[str, Flags]
    requests: tuple[Request, ...]
    asked: Paths
    selling: Flags
    held: Paths


@frozen(eq=False)
class Allocation:
    """`mw` and `loss_mw` are by request, and positive for sellers too. Prices are in USD/MW.

    `used_mw` and the two prices of each limit follow `limits`: `firm_prices` are β, of the
    feasibility of firm rights, and `flow_prices` are σ, of financial adequacy. `node_values` is
    what 1 MW injected at each node is worth through the flows and the losses.
    """

    mw: Floats
    loss_mw: Floats
    limits: Limits
    used_mw: Floats
    firm_prices: Floats
    flow_prices: Floats
    node_values: Floats
    with_losses: bool


@frozen(eq=False)
class Pricing:
    """`payment_usd` is by request, and negative when received. PN and PON are by node."""

    payment_usd: Floats
    firm_price: Floats
    adequacy_price: Floats
