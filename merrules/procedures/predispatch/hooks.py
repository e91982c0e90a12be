"""What the predispatch asks of its rules for each period, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.hooks import hook

if TYPE_CHECKING:
    from merrules.procedures.network import Transfer
    from merrules.procedures.predispatch.model import (
        Dispatch,
        Hour,
        National,
        NodalPrices,
        Obligations,
        Refund,
        Weights,
    )
    from merrules.procedures.predispatch.optimiser import Optimiser
    from merrules.procedures.predispatch.schedule import Schedule


@hook("predispatch.transfer_limit", gives="binding_limits.limit_mw")
def transfer_limit(transfer: Transfer) -> float:
    """The MW that may flow from one control area to another."""


@hook("predispatch.national", gives="flows.national_flow_mw")
def national(hour: Hour) -> National:
    """What the national schedules put on the network, and the limits that then hold."""


@hook("predispatch.reductions", many=True, gives="cuts, removals")
def reductions(schedule: Schedule, optimiser: Optimiser) -> Schedule:
    """The schedule after this rule's cuts. Each rule is given what the one before returned."""


@hook("predispatch.weights", gives="periods.firm_weight, periods.flexible_weight")
def weights(schedule: Schedule) -> Weights:
    """What it costs the optimisation to cut 1 MWh of a contract."""


@hook("predispatch.dispatch", gives="schedule, cleared, flows")
def dispatch(schedule: Schedule, weights: Weights, near: Dispatch | None) -> Dispatch:
    """One run of the optimisation. `near` is an earlier run, which may serve as a start."""


@hook("predispatch.pricing", gives="prices")
def pricing(schedule: Schedule, dispatch: Dispatch) -> NodalPrices:
    """The prices of one run."""


@hook("predispatch.obligations", gives="obligations")
def obligations(schedule: Schedule, dispatch: Dispatch, prices: NodalPrices) -> Obligations:
    """What each agent owes for the period."""


@hook("predispatch.refunds", many=True, gives="refunds")
def refunds(schedule: Schedule) -> list[Refund]:
    """What the holders of firm rights get back for the period's cuts."""
