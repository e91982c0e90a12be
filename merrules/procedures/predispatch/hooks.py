"""What the predispatch asks of its rules for each period, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.bundle.code import deferred
from merrules.kernel.hooks.answers import array, each, instance, number, rank
from merrules.kernel.hooks.model import Rows, hook
from merrules.kernel.text import tr
from merrules.procedures import AREA_COLUMNS, AREA_STAND_INS

if TYPE_CHECKING:
    from collections.abc import Iterable
    from datetime import date

    from merrules.procedures.predispatch.period.model import (
        Dispatch,
        Hour,
        National,
        NodalPrices,
        Obligations,
        Refund,
        Weights,
    )
    from merrules.procedures.predispatch.period.optimiser import Optimiser
    from merrules.procedures.predispatch.period.schedule import Schedule
    from merrules.procedures.shared.network import Transfer

_FORMULAS = f"{__package__}.formulas"
_BY_CONTRACT = array(lambda schedule: len(schedule.hour.contracts.firm), least=0)
_BY_BLOCK = array(lambda schedule: len(schedule.hour.offers.mw), least=0)
_BY_AGENT = array(lambda schedule: len(schedule.hour.agents))
_SCHEDULE = instance(
    "Schedule", declared_mw=_BY_CONTRACT, required_mw=_BY_CONTRACT, offered_mw=_BY_BLOCK
)


@hook(
    "predispatch.transfer_limit",
    title=tr("Transfer limit"),
    gives="binding_limits.limit_mw",
    check=number(0, endless=True),
    formula=Rows(
        "transfer_limits",
        {},
        "number",
        deferred("merrules.procedures.shared.network", "by_formula"),
        without=("scenario",),
    ),
)
def transfer_limit(transfer: Transfer) -> float:
    """The MW that may flow from one control area to another."""


@hook(
    "predispatch.priority",
    title=tr("Which contracts are cut first"),
    optional=True,
    gives="schedule, cuts",
    check=each(rank, lambda hour: len(hour.contracts.firm)),
    formula=Rows(
        "contracts",
        AREA_COLUMNS,
        "order",
        deferred(_FORMULAS, "priority"),
        stand_ins=AREA_STAND_INS,
    ),
)
def priority(hour: Hour) -> Iterable[float | date | None]:
    """A number or a date for each of `hour.contracts`, in order. None is cut before any other.

    Where a rule scales contracts of one kind together, the highest is cut first, and equal ones
    share. In the optimisation it only breaks ties. With no rule, all are equal.
    """


@hook(
    "predispatch.national",
    title=tr("National schedules"),
    gives="flows.national_flow_mw",
    check=instance(
        "National",
        injections=array(lambda hour: len(hour.limits.topology.island)),
        used_mw=array(lambda hour: len(hour.limits.mw)),
        limit_mw=array(lambda hour: len(hour.limits.mw), endless=True),
    ),
)
def national(hour: Hour) -> National:
    """What the national schedules put on the network, and the limits that then hold."""


@hook(
    "predispatch.reductions",
    title=tr("Reductions of contracts"),
    many=True,
    gives="cuts, removals",
    check=_SCHEDULE,
    formula=Rows(
        "contracts",
        AREA_COLUMNS,
        "number",
        deferred(_FORMULAS, "reductions"),
        stand_ins=AREA_STAND_INS,
    ),
)
def reductions(schedule: Schedule, optimiser: Optimiser) -> Schedule:
    """The schedule after this rule's cuts. Each rule is given what the one before returned."""


@hook(
    "predispatch.weights",
    title=tr("Weights of cuts"),
    gives="periods.firm_weight, periods.flexible_weight",
    check=instance("Weights", firm=number(), flexible=number()),
)
def weights(schedule: Schedule) -> Weights:
    """What it costs the optimisation to cut 1 MWh of a contract."""


@hook(
    "predispatch.dispatch",
    title=tr("Clearing of offers"),
    gives="schedule, cleared, flows",
    check=instance("Dispatch", cleared_mw=_BY_BLOCK, cut_mw=_BY_CONTRACT, declared_mw=_BY_CONTRACT),
)
def dispatch(schedule: Schedule, weights: Weights, near: Dispatch | None) -> Dispatch:
    """One run of the optimisation. `near` is an earlier run, which may serve as a start."""


@hook(
    "predispatch.pricing",
    title=tr("Nodal price"),
    gives="prices",
    check=instance(
        "NodalPrices",
        by_node=array(lambda schedule: len(schedule.national.injections), blanks=True),
    ),
    formula=Rows(
        "nodes",
        {"date": "date", "period": "integer"},
        "number",
        deferred(_FORMULAS, "pricing"),
        needs_previous=True,
    ),
)
def pricing(schedule: Schedule, dispatch: Dispatch) -> NodalPrices:
    """The prices of one run."""


@hook(
    "predispatch.obligations",
    title=tr("What each agent owes"),
    gives="obligations",
    check=instance(
        "Obligations",
        opportunity_usd=_BY_AGENT,
        transmission_usd=_BY_AGENT,
        tpnc_usd=_BY_AGENT,
        unwithdrawn_usd=_BY_AGENT,
    ),
)
def obligations(schedule: Schedule, dispatch: Dispatch, prices: NodalPrices) -> Obligations:
    """What each agent owes for the period."""


@hook(
    "predispatch.closing",
    title=tr("Last run of a period"),
    gives="schedule, cuts",
    check=each(_SCHEDULE, lambda: 2),
)
def closing(schedule: Schedule, optimiser: Optimiser) -> tuple[Schedule, Schedule]:
    """After the reductions: the schedule of the period's last run, and what that run leaves."""


@hook(
    "predispatch.refunds",
    title=tr("Refunds"),
    many=True,
    gives="refunds",
    check=each(instance("Refund", cut_mwh=number(), refund_usd=number())),
)
def refunds(schedule: Schedule) -> list[Refund]:
    """What the holders of firm rights get back for the period's cuts."""
