"""Clears one period: applies the reductions in order, and then makes the final run."""

from collections.abc import Iterable, Mapping

import numpy as np
from attrs import evolve, frozen

from merrules.grid.arrays import Floats
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Rule, cite
from merrules.kernel.text import tr
from merrules.procedures.predispatch import hooks
from merrules.procedures.predispatch.period.model import (
    Dispatch,
    Hour,
    NodalPrices,
    Refund,
    Weights,
)
from merrules.procedures.predispatch.period.optimiser import Optimiser
from merrules.procedures.predispatch.period.schedule import Removal, Schedule

Removed = Mapping[Removal, str]


@frozen(eq=False)
class Outcome:
    """`clauses` follows `schedule.cuts`. Refunds and removals come with their clauses too."""

    schedule: Schedule
    clauses: list[str]
    removed: Removed
    refunds: list[tuple[Refund, str]]
    weights: Weights
    dispatch: Dispatch
    prices: NodalPrices
    parts_usd: Floats
    runs: int


def clear(hour: Hour, removed: Removed, optimiser: Optimiser, context: Context) -> Outcome:
    """Clear one period. `removed` has the agents that the day's earlier periods took out."""
    hour = _with_priority(hour, context)
    contracts, runs = hour.contracts, optimiser.runs
    unbounded = np.full(len(contracts.firm), np.inf)
    national = context.rule(hooks.national)(hour)
    energies = contracts.declared_mw, contracts.required_mw, unbounded, hour.offers.mw
    start = Schedule(hour, national, *energies)
    said = len(context.journal.notices)
    while True:
        schedule, clauses, now_removed = _reduce(start, removed, optimiser, context)
        if len(now_removed) == len(removed):
            break
        context.journal.keep_notices(said)
        removed = now_removed

    schedule, left = context.rule(hooks.closing)(schedule, optimiser)
    dispatch, prices = optimiser.dispatch(schedule), optimiser.prices(schedule)
    weights, parts = optimiser.weights(schedule), optimiser.parts_usd(schedule)
    _warn_of_prices(hour, dispatch, prices, context)
    _warn_of_extreme_prices(schedule, optimiser, context)
    schedule = left
    clauses += _clauses_of_new_cuts(schedule, clauses, context.rule(hooks.dispatch).rule)
    refunds = [
        (refund, cite(call.rule))
        for call in context.rules(hooks.refunds)
        for refund in call(schedule)
    ]
    runs = optimiser.runs - runs
    return Outcome(schedule, clauses, removed, refunds, weights, dispatch, prices, parts, runs)


def _with_priority(hour: Hour, context: Context) -> Hour:
    for rule in context.rules(hooks.priority) if len(hour.contracts.firm) else ():
        priority = np.array(rule(hour), dtype=float)
        hour = evolve(hour, contracts=evolve(hour.contracts, priority=priority))
    return hour


def _reduce(
    start: Schedule, removed: Removed, optimiser: Optimiser, context: Context
) -> tuple[Schedule, list[str], Removed]:
    """Apply the reductions in order. Stop at one that removes a further agent."""
    schedule, waiting = evolve(start, removals=tuple(removed)), dict(removed)
    clauses: list[str] = []
    for call in [*context.rules(hooks.reductions), None]:
        for removal in [r for r in waiting if call is None or call.rule.name not in r.after]:
            schedule = _without(schedule, removal)
            clauses += [waiting.pop(removal)] * (len(schedule.cuts) - len(clauses))
        if call is not None:
            schedule = call(schedule, optimiser)
            clauses += _clauses_of_new_cuts(schedule, clauses, call.rule)
            if further := schedule.removals[len(removed) :]:
                return schedule, clauses, {**removed, **dict.fromkeys(further, cite(call.rule))}
    return schedule, clauses, removed


def _clauses_of_new_cuts(schedule: Schedule, cited: list[str], rule: Rule) -> Iterable[str]:
    new = schedule.cuts[len(cited) :]
    return [f"{rule.bundle} {cut.clause}" if cut.clause else cite(rule) for cut in new]


def _without(schedule: Schedule, removal: Removal) -> Schedule:
    hour, contracts = schedule.hour, schedule.hour.contracts
    agent = hour.agents.index(removal.agent) if removal.agent in hour.agents else -1
    is_party = (contracts.seller == agent) | (contracts.buyer == agent) | (contracts.payer == agent)
    schedule = schedule.cut_declared(schedule.declared_mw * ~is_party, removal.cause)
    gone = (hour.offers.agent == agent) | np.append(is_party, False)[hour.offers.contract]
    return evolve(schedule, offered_mw=schedule.offered_mw * ~gone)


def _warn_of_prices(hour: Hour, dispatch: Dispatch, prices: NodalPrices, context: Context) -> None:
    when, contracts, priced = hour.label, hour.contracts, np.isfinite(prices.by_node)
    if not prices.unique:
        message = tr(
            "More than one set of prices supports the dispatch of {when}. The pricing rule chose.",
            when=when,
        )
        context.notify("price_not_unique", when, message)
    at_a_price = priced[contracts.sink] | contracts.flexible & priced[contracts.source]
    if (dispatch.cut_mw * at_a_price).any():
        message = tr(
            "In {when} the last run still cuts a contract, so its weight ρ or σ sets prices.",
            when=when,
        )
        context.notify("penalty_price", when, message)


def _warn_of_extreme_prices(schedule: Schedule, optimiser: Optimiser, context: Context) -> None:
    if not optimiser.extreme_nodes(schedule).any():
        return
    hour, prices = schedule.hour, optimiser.prices(schedule)
    worst, limits = int(np.nanargmax(np.abs(prices.marginal))), hour.limits
    node, price = limits.topology.network.nodes[worst], f"{prices.marginal[worst]:,.2f} USD/MWh"
    message = tr("In {when} the price at {node} is {price}, far beyond any price offered.").filled(
        when=hour.label, node=node, price=price
    )
    # The limit that does most to set this node apart from the most ordinary one of its island.
    beside = limits.topology.island == limits.topology.island[worst]
    ordinary = np.nanargmin(np.where(beside, np.abs(prices.marginal), np.nan))
    priced = np.flatnonzero(prices.by_limit > 0)
    shares = limits.sensitivities(priced)
    parts = np.abs(prices.by_limit[priced] * (shares[:, worst] - shares[:, ordinary])).round(6)
    if parts.any():
        limit = limits.label(priced[np.argmax(parts)])
        message = tr("{message} The limit {limit} is behind it.", message=message, limit=limit)
    context.notify("extreme_price", hour.label, message)
