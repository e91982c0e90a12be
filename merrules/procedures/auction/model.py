"""What the auction's rules are given, and what they give back."""

from collections.abc import Mapping, Sequence
from datetime import date
from datetime import date as Day

import numpy as np
from attrs import Factory, frozen

from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.limits import Limits
from merrules.grid.network import Network
from merrules.grid.solver.cache import SolverCache
from merrules.procedures.shared.network import in_service, outage_hours
from merrules.procedures.shared.rights import FIRM, Right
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
    """The whole auction. `case` has its tables, for whatever else a rule needs.

    `defaulter_shares` is what the rules of `auction.defaulters` gave.
    """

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
    defaulter_shares: Mapping[str, float] = Factory(dict)

    def in_service(self, built_by: Day, first: Day, last: Day) -> Flags:
        """The branches built by a day that have no outage on any day from `first` to `last`."""
        return in_service(self.case, self.network, built_by, first, last)

    def built_by(self, day: Day) -> Flags:
        """The branches built by a day, whatever their outages."""
        return in_service(self.case, self.network, day, Day.max, Day.min)

    def outage_hours(self, month: str) -> Flags:
        """The month's hours by branches: whether an outage takes the branch out in that hour."""
        return outage_hours(self.case, self.network, month)


@frozen(eq=False)
class NetworkState:
    """The branches in service for part of a month. `name` follows the label of each limit."""

    name: str
    closed: Flags


@frozen
class Deadline:
    """One row of `calendar`."""

    step: str
    date: date
    clause: str


@frozen
class Requirements:
    """What one request must meet. None: there is no such requirement.

    A request is first checked by itself. If it passes, each check is made again with `peers`: all
    the requests that failed no other check, itself included.
    """

    deadlines: Mapping[str, date]
    minimum_bid_usd: float | None
    guarantee_usd: float | None
    peers: tuple[Request, ...] = ()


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
class Constraint:
    """Σ weight · awarded MW is at most `at_most`. `weights` are by request; sales count negative.

    For example, `Constraint("A1's cap", {"R1": 1, "R2": 1}, 120)`.
    """

    name: str
    weights: Mapping[str, float]
    at_most: float


@frozen(eq=False)
class Market:
    """One month of the auction. Arrays follow the order of `requests`, the accepted ones.

    `asked.loss_mw` is a buyer's whole loss offer, or the losses that go with what a seller offers.
    A request that any state of the month's network splits has 0 MW. So has a right in `held` that
    the first state splits, while `held_in_any_state` has the MW of every right.
    `contingencies` marks the branches lost in each contingency of the case. Among equally good
    results, the request with the lowest `priority` is served first. A blank one is infinity.
    Give `solver_cache` to `solve`, so that each month can start from the one before.
    """

    auction: Auction
    month: str
    limits: Limits
    contingencies: Mapping[str, Flags]
    requests: tuple[Request, ...]
    asked: Paths
    selling: Flags
    held: Paths
    held_in_any_state: Paths = Factory(lambda market: market.held, takes_self=True)
    constraints: tuple[Constraint, ...] = ()
    priority: Floats = Factory(lambda market: np.zeros(len(market.requests)), takes_self=True)
    solver_cache: SolverCache = Factory(SolverCache)

    @property
    def constraint_weights(self) -> Floats:
        """Constraints by requests: what each MW awarded adds."""
        weights = [c.weights.get(r.request, 0.0) for c in self.constraints for r in self.requests]
        shape = len(self.constraints), len(self.requests)
        signed: Floats = np.reshape(weights, shape) * np.where(self.selling, -1.0, 1.0)
        return signed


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
    constraint_prices: Floats | float = 0.0


@frozen(eq=False)
class Pricing:
    """`payment_usd` is by request, and negative when received. PN and PON are by node."""

    payment_usd: Floats
    firm_price: Floats
    adequacy_price: Floats
