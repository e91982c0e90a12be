"""What a new clearing needs after the AC check: where the faults lie, and the lowered limits."""

import numpy as np
from attrs import evolve

from merrules.grid.arrays import Floats
from merrules.grid.limits import Layout, Limits, State, limits_of
from merrules.kernel.context import Context
from merrules.procedures.auction.ac.flows import LoadFlows
from merrules.procedures.auction.ac.model import Finding
from merrules.procedures.auction.model import Allocation, Market, Paths

_HALVINGS = 4


def collapse(state: Market, mw: Floats, loss_mw: Floats, flows: LoadFlows) -> Finding:
    """Locate the fault of awards whose load flow does not converge.

    It lies at the withdrawal node whose voltage falls most under the largest part of them that
    does converge.
    """
    solved, unsolved, nearest = 0.0, 1.0, None
    for _ in range(_HALVINGS):
        share = (solved + unsolved) / 2
        if trial := flows.trial(state, mw * share, loss_mw * share):
            solved, nearest = share, trial
        else:
            unsolved = share
    if nearest is None or not len(nodes := nearest.withdrawal_nodes):
        return Finding()
    fall = np.round(nearest.before.voltage_pu - nearest.after.voltage_pu, 6)[nodes]
    return Finding(feeders=nearest.feeders(*nodes[fall == fall.max()]), surplus=1 - unsolved)


def room_taken(market: Market, allocation: Allocation, context: Context) -> Floats:
    """The least size of each limit with which these awards would still fit.

    A clearing counts firm rights without their counterflow only on the limits that they might
    fill. Any limit may be lowered, so here they are counted in that way on all.
    """
    limits, held, mw = market.limits, market.held_in_any_state, allocation.mw

    def gross(paths: Paths, mw: Floats) -> Floats:
        return limits.gross_usage(paths.source, paths.sink, mw * paths.firm)

    standing = np.maximum(limits.net_usage(held.source, held.sink, held.mw * held.firm), 0)
    if context.params.get("auction.existing_rights") == "gross":
        standing = gross(held, held.mw)
    awarded = gross(market.asked, mw * ~market.selling) - gross(market.asked, mw * market.selling)
    return np.maximum(allocation.used_mw[: len(limits.mw)], limits.loop_mw + standing + awarded)


def lowered(limits: Limits, mw: Floats) -> Limits:
    """The same limits, with these sizes."""
    sizes = np.split(mw, np.cumsum([len(state.mw) for state in limits.states])[:-1])
    return limits_of([_resized(*each) for each in zip(limits.states, sizes, strict=True)])


def _resized(state: State, mw: Floats) -> Layout:
    network = state.topology.network
    forward, backward = network.limit.copy(), network.reverse_limit.copy()
    cuts = np.cumsum([len(state.forward), len(state.backward)])
    forward[state.forward], backward[state.backward], sums = np.split(mw, cuts)
    smaller = evolve(network, limit=forward, reverse_limit=backward)
    corridors = [evolve(c, mw=size) for c, size in zip(state.corridors, sums, strict=True)]
    return Layout(smaller.topology(state.topology.closed), corridors, state.layout.name)
