"""Stand-in: the national schedules are fixed, and the market gets what they leave."""

import numpy as np

from merrules.api import Floats, Hour, Indices, National, Notify, Params, Transfer, rule, tr

TOLERANCE_MW = 1e-6


@rule(
    "predispatch.transfer_limit",
    states=tr(
        "The limit between two areas is the least of its transfer, import, export and wheeling "
        "capacities."
    ),
)
def least_of_its_columns(transfer: Transfer) -> float:
    columns = (transfer.transfer_mw, transfer.import_mw, transfer.export_mw, transfer.wheeling_mw)
    return min(mw for mw in columns if mw is not None)


@rule(
    "predispatch.national",
    states=tr(
        "The national schedules are fixed. Where they alone pass a limit, their flow becomes the "
        "limit."
    ),
)
def fixed_national_schedules(hour: Hour, params: Params, notify: Notify) -> National:
    """Where the national flow alone passes a limit, that flow becomes the limit."""
    injections = _balanced(hour, params, notify)
    used = hour.limits.usage(injections) + hour.limits.loop_mw
    for k in np.flatnonzero(used > hour.limits.mw + TOLERANCE_MW):
        name, mw = hour.limits.label(k), f"{used[k]:,.3f} MW"
        message = tr(
            "In {when} the national schedules alone put {mw} on {name}, past its limit. That "
            "flow was taken as the limit."
        ).filled(when=hour.label, mw=mw, name=name)
        notify("national_overload", name, message)
    flows = hour.limits.topology.flows(injections) + hour.limits.topology.loop_flows
    return National(injections, flows, used, np.maximum(hour.limits.mw, used))


def _balanced(hour: Hour, params: Params, notify: Notify) -> Floats:
    """In each area and island, demand is scaled to generation: the gap is national losses."""
    topology, node = hour.limits.topology, hour.national_node
    if not len(node):
        return np.zeros(len(topology.island))
    areas = topology.network.areas[node].astype(str)
    place = np.unique(areas, return_inverse=True)[1] * topology.islands + topology.island[node]
    firsts, group = np.unique(place, return_index=True, return_inverse=True)[1:]
    generation, demand = (hour.national[name].to_numpy() for name in ("generation_mw", "demand_mw"))
    made, taken = np.bincount(group, generation), np.bincount(group, demand)
    gaps: Indices = np.flatnonzero(
        np.abs(made - taken) > params["predispatch.national_gap_share"] * np.maximum(made, taken)
    )
    for k in gaps:
        area, outcome = areas[firsts[k]], tr("It adds no flow.")
        if taken[k]:
            outcome = tr("Demand was scaled to generation.")
        message = tr(
            "In {when}, {area} schedules {made:,.1f} MW of generation and {taken:,.1f} MW of "
            "demand. {outcome}"
        ).filled(when=hour.label, area=area, made=made[k], taken=taken[k], outcome=outcome)
        notify("national_imbalance", area, message)
    scale = np.divide(made, taken, out=np.zeros(len(made)), where=taken > 0)
    net = generation * (taken > 0)[group] - demand * scale[group]
    return np.bincount(node, net, len(topology.island)).astype(float)
