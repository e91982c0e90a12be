"""3.3.14 and D6: the complementary check of the awards on an AC load flow."""

from collections.abc import Callable
from math import ceil, inf

import numpy as np

from merrules.api import AcTrial, Finding, Floats, Notify, Params, rule, tr

from .allocation import offers_losses


@rule(
    "auction.ac_due",
    states=tr(
        "The AC check is due once the share of capacity that is auctioned reaches a set level."
    ),
)
def when_all_capacity_is_offered(params: Params) -> bool:
    """3.3.14."""
    return bool(params["capacity.transfer_share"] >= params["ac_check.due_share"])


@rule(
    "auction.ac_conditions",
    states=tr("The awards fail the AC check if they overload a branch or a limit."),
    terms={"overload": tr("overloaded branches or limits")},
)
def overload(trial: AcTrial, params: Params, notify: Notify) -> list[Finding]:
    """D6.2(a). The awards may always add an immaterial flow, even to a limit that is exceeded."""
    limits, margin = trial.market.limits, params["ac_check.tolerance_mw"]
    material = params.get("ac_check.material_mw", 0)
    for name in map(limits.label, np.flatnonzero(trial.before.usage_mw > limits.mw + margin)):
        message = tr(
            "The AC flow exceeds {name} even without the awards, which may add no more than "
            "{material:g} MW to it."
        ).filled(name=name, material=material)
        notify("ac_base_overload", name, message)
    allowed, flow = np.maximum(limits.mw, trial.before.usage_mw + material), trial.after.usage_mw
    return [
        Finding(limits.label(k), flow[k], allowed[k], "MW", k)
        for k in np.flatnonzero(flow > allowed + margin).tolist()
    ]


@rule(
    "auction.ac_conditions",
    states=tr("The awards fail the AC check if they leave too low a voltage at a withdrawal node."),
    terms={"low_voltage": tr("low voltage at a withdrawal node")},
)
def low_voltage(trial: AcTrial, params: Params) -> list[Finding]:
    """D6.2(b): power can be withdrawn where the load flow converges at a sound voltage."""
    market, voltage = trial.market, trial.after.voltage_pu
    bought, held = market.asked.firm & ~market.selling & (trial.mw > 0), market.held
    nodes = np.union1d(market.asked.sink[bought], held.sink[held.firm & (held.mw > 0)])
    allowed = np.minimum(params["ac_check.least_voltage_pu"], trial.before.voltage_pu)
    return [
        Finding(
            market.auction.network.nodes[k], voltage[k], allowed[k], "pu", feeders=trial.feeders(k)
        )
        for k in nodes[np.round(voltage - allowed, 6)[nodes] < 0]
    ]


@rule(
    "auction.ac_conditions",
    states=tr("The awards fail the AC check if they add more losses than their holders offered."),
    terms={"loss_shortfall": tr("losses beyond those offered")},
)
def loss_shortfall(trial: AcTrial, params: Params, notify: Notify) -> list[Finding]:
    """D6.2(c): the losses that the awards add, against the most that their holders offered."""
    market, asked, topology = trial.market, trial.market.asked, trial.market.limits.topology
    if not offers_losses(market, params):
        message = tr(
            "No request offers losses, so D6.2(c) was not applied. They are only reported."
        )
        notify("check_skipped", "requests.max_loss_pct", message)
        return []
    won = np.divide(trial.mw, asked.mw, out=np.zeros(len(asked.mw)), where=asked.mw > 0)
    signed = np.where(market.selling, -won, won) * asked.loss_mw
    offered = np.maximum(np.bincount(topology.island[asked.loss_node], signed, topology.islands), 0)
    names, sinks = topology.network.nodes, trial.withdrawal_nodes
    return [
        Finding(
            names[topology.references[k]], trial.loss_mw[k], offered[k], "MW",
            feeders=trial.feeders(*sinks[topology.island[sinks] == k]),
        )
        for k in np.flatnonzero(trial.loss_mw > offered + params["ac_check.tolerance_mw"])
    ]  # fmt: skip


@rule(
    "auction.ac_cut",
    states=tr(
        "Awards that fail are all cut by the least share that makes them pass, up to a ceiling."
    ),
)
def least_uniform_cut(passes: Callable[[float], bool], params: Params) -> float:
    """D6.3, by bisection over whole steps."""
    most, step = params["ac_check.most_cut_share"], params["ac_check.cut_step_share"]
    if passes(0):
        return 0.0
    if not passes(most):
        return inf
    fails, enough = 0, ceil(round(most / step, 6))
    while enough - fails > 1:
        middle = (fails + enough) // 2
        fails, enough = (fails, middle) if passes(middle * step) else (middle, enough)
    return float(min(enough * step, most))


@rule(
    "auction.ac_limits",
    states=tr(
        "If no such cut is enough, the auction is cleared again with lower limits. An overloaded "
        "limit loses its excess."
    ),
)
def lower_by_the_excess(
    limit_mw: Floats, used_mw: Floats, findings: list[Finding], params: Params
) -> Floats:
    """D6.4: an overloaded limit loses its excess. For any other fault, limits lose a share.

    They are the limits that feed a node at fault, if there are any, or else all that are in use.
    """
    taken = np.minimum(limit_mw, used_mw)
    excess = np.zeros(len(limit_mw))
    for f in findings:
        if f.limit is not None and f.value is not None and f.allowed is not None:
            excess[f.limit] = f.value - f.allowed
    if excess.any():
        return np.where(excess > 0, np.maximum(taken - excess, 0), limit_mw)
    in_use = taken > params["ac_check.tolerance_mw"]
    least, share = params["ac_check.lowering_share"], np.zeros(len(taken))
    for f in findings if params.get("ac_check.lowered_limits") == "feeders" else ():
        share[list(f.feeders)] = np.maximum(share[list(f.feeders)], max(least, f.surplus))
    if not share[in_use].any():
        share[:] = least
    return np.where(in_use & (share > 0), taken * (1 - share), limit_mw)
