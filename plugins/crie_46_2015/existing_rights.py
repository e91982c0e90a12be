"""D3 and (6): what the rights that already stand take of the network."""

import numpy as np
from attrs import frozen

from merrules.api import Floats, Limits, Losses, Market, Notify, Paths, UnsolvedError, tr, transfers


@frozen(eq=False)
class Standing:
    """By node: `net` is what the rights put on the network, `supply` what covers their losses."""

    net: Floats
    supply: Floats


def firm_usage(held: Paths, limits: Limits) -> dict[str, Floats]:
    """D3.1: the flow of the existing DF on each limit, in each reading."""
    mw = held.mw * held.firm
    if not mw.any():
        return dict.fromkeys(("netted", "gross"), np.zeros(len(limits.mw)))
    return {
        "netted": np.maximum(limits.net_usage(held.source, held.sink, mw), 0),
        "gross": limits.gross_usage(held.source, held.sink, mw),
    }


def state_correction(market: Market, limits: Limits) -> Floats:
    """What to add to the flow of the first state's rights, where a state connects other ones."""
    held, every = market.held, market.held_in_any_state
    balanced = transfers(len(limits.topology.island), held.source, held.sink) @ held.mw
    return limits.net_usage(every.source, every.sink, every.mw) - limits.usage(balanced)


def standing(market: Market, losses: Losses | None, notify: Notify) -> Standing:
    """TE + TOE, and whatever makes their own losses balance.

    Their holders' compensation is injected as it is. What it lacks or has to spare is settled
    where the losses arise, so that no node, the reference included, takes it alone. What loop
    flows lose by themselves is not theirs.
    """
    held, topology = market.held, market.limits.topology
    nodes, island = len(topology.island), topology.island
    balanced = transfers(nodes, held.source, held.sink) @ held.mw
    if losses is None or not held.mw.any():
        return Standing(balanced, np.zeros(nodes))
    offered = np.bincount(held.loss_node, held.loss_mw, nodes)
    halves, loop = topology.network.halves, topology.loop_flows
    net, lost_anyway = balanced, halves @ losses.of(loop)
    for round_ in range(2000):
        arising = halves @ losses.of(topology.flows(net) + loop)
        lost, whole = arising - lost_anyway, np.bincount(island, arising)
        total, given = np.bincount(island, lost), np.bincount(island, offered)
        lacking = np.divide(total - given, whole, out=np.zeros(len(whole)), where=whole > 0)
        supply = np.where(whole[island] > 0, offered + arising * lacking[island], lost)
        step = balanced + supply - lost - net
        # Compensation far above the losses makes flows of its own, and whole steps then seesaw.
        net = net + step / (1 + round_ // 20)
        if np.abs(step).max() < 1e-11:
            break
    else:
        raise UnsolvedError(tr("the losses of the existing rights do not converge. Check r_pu"))
    if np.abs(total - given).max() > 1e-3:
        message = tr(
            "In {month} the existing rights supply {supplied:.3f} MW of losses and cause "
            "{caused:.3f} MW. New rights cover only the losses that they add."
        ).filled(month=market.month, supplied=given.sum(), caused=total.sum())
        notify("loss_mismatch", market.month, message)
    return Standing(net, supply)
