"""What the predispatch's rules are given, and what they give back."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl
from attrs import Factory, frozen

from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.limits import Limits
from merrules.grid.solver.cache import SolverCache
from merrules.grid.solver.solve import Solution
from merrules.procedures.shared.rights import Right
from merrules.tables.table import Case


@frozen(eq=False)
class Offers:
    """One period's blocks. `rows` has them as the table gives them, in the order of the arrays.

    `sign` is 1 for an injection, −1 for a withdrawal and 0 for a transmission offer. `contract` is
    a position among the period's contracts, or −1 for an opportunity offer.
    """

    rows: pl.DataFrame
    agent: Indices
    node: Indices
    sign: Floats
    mw: Floats
    price: Floats
    contract: Indices


@frozen(eq=False)
class Contracts:
    """One period's contracts as declared. `firm` marks the CF, and `flexible` the CNFFF.

    The contract with the highest `priority` is cut first. A blank one is infinity.
    """

    rows: pl.DataFrame
    firm: Flags
    flexible: Flags
    seller: Indices
    buyer: Indices
    payer: Indices
    source: Indices
    sink: Indices
    declared_mw: Floats
    required_mw: Floats
    priority: Floats = Factory(lambda contracts: np.zeros(len(contracts.firm)), takes_self=True)


@frozen(eq=False)
class Hour:
    """One market period. Agents are positions in `agents`, and nodes positions in the network.

    `national` is the period's rows of that table, and `national_node` the node of each. `rights`
    stand in the month. `owed_usd` is what each agent owes for the day's earlier periods. Give
    `solver_cache` to `solve`, so that each period can start from the one before.
    """

    date: date
    period: int
    limits: Limits
    agents: tuple[str, ...]
    offers: Offers
    contracts: Contracts
    national: pl.DataFrame
    national_node: Indices
    rights: Mapping[str, Right]
    owed_usd: Floats
    case: Case
    solver_cache: SolverCache = Factory(SolverCache)

    @property
    def label(self) -> str:
        return f"{self.date} P{self.period}"


@frozen(eq=False)
class National:
    """The national schedules: `injections` by node, `flows` by branch, and the rest by limit."""

    injections: Floats
    flows: Floats
    used_mw: Floats
    limit_mw: Floats


@frozen
class Weights:
    """ρ for a CF and σ for a CNFFF, in USD/MWh."""

    firm: float
    flexible: float


@frozen(eq=False)
class Dispatch:
    """One run. `offered_mw` and `cleared_mw` are by block, losses by branch, the rest by contract.

    `cut_mw` is what this run cut, and `declared_mw` and `required_mw` are what it left.
    `cut_variables` are the positions of the cuts in `solution`.
    """

    offered_mw: Floats
    cleared_mw: Floats
    cut_mw: Floats
    declared_mw: Floats
    required_mw: Floats
    injection_mw: Floats
    withdrawal_mw: Floats
    loss_mw: Floats
    national_loss_mw: Floats
    solution: Solution
    cut_variables: Indices


@frozen(eq=False)
class NodalPrices:
    """In USD/MWh. A node with no price has NaN. `unique`: no others support the dispatch."""

    by_node: Floats
    by_limit: Floats
    unique: bool = True
    before_formulas: Floats | None = None

    @property
    def marginal(self) -> Floats:
        """The prices as they were before any formula, such as a cap."""
        return self.by_node if self.before_formulas is None else self.before_formulas


@frozen(eq=False)
class Obligations:
    """The parts of what each agent owes, not rounded. Negative: it receives."""

    opportunity_usd: Floats
    transmission_usd: Floats
    tpnc_usd: Floats
    unwithdrawn_usd: Floats


@frozen
class Refund:
    """What a right's holder gets back for one contract's cut in one period."""

    contract: str
    right: str
    agent: str
    cut_mwh: float
    refund_usd: float
