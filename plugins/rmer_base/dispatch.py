"""Stand-in: each period by itself gives the greatest welfare, less the weighted cuts."""

import numpy as np
from scipy import sparse

from merrules.api import (
    Builder,
    Dispatch,
    Flags,
    Floats,
    Indices,
    Losses,
    Params,
    Schedule,
    Weights,
    placed,
    rule,
    solve,
    tr,
)

from .priority import in_strict_order

TOLERANCE_MW = 1e-6


@rule(
    "predispatch.weights",
    states=tr(
        "Cutting a firm contract costs a multiple of the highest price offered, and cutting a "
        "flexible one a share of that."
    ),
)
def above_the_highest_offer(schedule: Schedule, params: Params) -> Weights:
    """ρ = b·max(1, the highest price offered) and σ = a·ρ."""
    highest = schedule.hour.offers.price[schedule.offered_mw > 0].max(initial=1.0)
    rho = params["cut.weight_b"] * float(highest)
    return Weights(rho, params["cut.weight_a"] * rho)


@rule(
    "predispatch.dispatch",
    says=tr("The offers that give the greatest welfare within the network's limits are cleared."),
)
def greatest_welfare(
    schedule: Schedule, weights: Weights, near: Dispatch | None, params: Params
) -> Dispatch:
    hour, national = schedule.hour, schedule.national
    offers, contracts, network = hour.offers, hour.contracts, hour.limits.topology.network
    nodes, firm, flexible = len(network.nodes), contracts.firm, contracts.flexible
    offered = _within_their_contracts(schedule)
    bidding = _by_contract(schedule, (offers.sign == 0) * schedule.offered_mw) > 0

    # A CF is a withdrawal. A CNFFF is a transfer: fixed, unless it bids for transmission.
    unsent = placed(nodes, contracts.source, -1.0 * flexible)
    undone = placed(nodes, contracts.sink) + unsent
    fixed_mw = schedule.required_mw * (firm | flexible & ~bidding)
    factor = network.loss_factor * (params["predispatch.loss_model"] == "quadratic")
    losses = Losses(factor).beyond(national.flows) if factor.any() else None
    fixed = national.injections - undone @ fixed_mw
    builder = Builder(hour.limits, national.limit_mw, fixed, losses)

    injections = placed(nodes, offers.node, offers.sign)
    if bidding.any():
        injections -= undone @ _blocks(schedule, 0)
    block = builder.variables(np.where(offers.sign > 0, 1, -1) * offers.price, offered, injections)
    cuttable = fixed_mw.copy()
    cuttable[list(schedule.spared)] = 0
    cut = builder.variables(np.where(firm, weights.firm, weights.flexible), cuttable, undone)
    # What the meter cannot back is bought at the seller's node. Its size keeps it out of ties.
    unbacked = np.maximum(schedule.declared_mw - schedule.backed_mw, 0) * flexible
    bought = builder.variables(0.0, unbacked, unsent, unbacked / TOLERANCE_MW)
    _limit_flexibility(builder, schedule, fixed_mw, unbacked > 0, (block, cut, bought))
    _limit_firm_offers(builder, schedule, block, cut)
    _rank_contracts(builder, schedule, block, cut)

    start = near.solution if near else None
    if near and len(near.cut_mw) == len(firm) and near.cut_mw.any():
        was_cut = schedule.required_mw < near.required_mw + near.cut_mw / 2
        start = near.solution.without(near.cut_variables[was_cut])
    solution = solve(builder.build(), start, hour.solver_cache)
    if params.get("cut.priority") == "strict" and (solution.mw[cut] > TOLERANCE_MW).any():
        solution = in_strict_order(builder, solution, cut[firm], cut[flexible])
    cleared = solution.mw[block]
    cut_mw = np.where(solution.mw[cut] > TOLERANCE_MW, solution.mw[cut], 0)
    injected, withdrawn, carried = (
        _by_contract(schedule, cleared * (offers.sign == sign)) for sign in (1, -1, 0)
    )
    required = np.where(bidding, carried, schedule.required_mw - cut_mw)
    return Dispatch(
        offered_mw=offered,
        cleared_mw=cleared,
        cut_mw=cut_mw,
        declared_mw=np.where(firm & (cut_mw == 0), schedule.declared_mw, required),
        required_mw=required,
        injection_mw=firm * injected + flexible * (required - withdrawn - solution.mw[bought]),
        withdrawal_mw=firm * required + flexible * (required - injected),
        loss_mw=factor * solution.flows**2,
        national_loss_mw=factor * national.flows**2,
        solution=solution,
        cut_variables=cut,
    )


def _rank_contracts(builder: Builder, schedule: Schedule, block: Indices, cut: Indices) -> None:
    """In a tie, the lowest priority is cut last, and its offers for transmission clear first."""
    offers, priority = schedule.hour.offers, schedule.hour.contracts.priority
    if priority.any():
        bids = np.flatnonzero((offers.sign == 0) & (offers.contract >= 0))
        ranks = np.concatenate([priority, priority[offers.contract[bids]]])
        wants = np.repeat([-1.0, 1.0], [len(cut), len(bids)])
        builder.rank(np.concatenate([cut, block[bids]]), ranks, wants)


def _limit_firm_offers(builder: Builder, schedule: Schedule, block: Indices, cut: Indices) -> None:
    """A run must not count on the part of a CF's offer that its own cut takes away."""
    shrinking = schedule.hour.contracts.firm & schedule.offers_shrink
    room = np.where(shrinking, schedule.declared_mw, np.inf)
    held = list(schedule.offers_follow_cut)
    room[held] = schedule.required_mw[held]
    if len(which := np.flatnonzero(np.isfinite(room))):
        offers, is_limited = schedule.hour.offers, np.append(np.isfinite(room), False)
        sold = np.flatnonzero((offers.sign > 0) & is_limited[offers.contract])
        row = np.append(which.searchsorted(offers.contract[sold]), np.arange(len(which)))
        variables = np.append(block[sold], cut[which])
        builder.rows((variables, placed(len(which), row)), room=room[which])


def _limit_flexibility(
    builder: Builder,
    schedule: Schedule,
    fixed_mw: Floats,
    unbacked: Flags,
    variables: tuple[Indices, Indices, Indices],
) -> None:
    """Each side of a CNFFF is its scheduled energy less its flexibility offer, never below 0."""
    offers, flexible = schedule.hour.offers, schedule.hour.contracts.flexible
    block, cut, bought = variables
    has_flexibility = flexible & (_by_contract(schedule, np.abs(offers.sign)) > 0)
    if not len(which := np.flatnonzero(has_flexibility | unbacked)):
        return
    injected, withdrawn, carried = (_blocks(schedule, sign)[which] for sign in (1, -1, 0))
    own = sparse.eye_array(len(flexible), format="csr")[which]
    # The scheduled energy is fixed_mw − cut + carried.
    builder.rows((block, injected - carried), (cut, own), room=fixed_mw[which])
    builder.rows((block, withdrawn - carried), (cut, own), (bought, own), room=fixed_mw[which])
    short = unbacked[which]
    room = (schedule.backed_mw - fixed_mw)[which][short]
    physical = (block, (carried - withdrawn)[short]), (cut, -own[short]), (bought, -own[short])
    builder.rows(*physical, room=room)


def _within_their_contracts(schedule: Schedule) -> Floats:
    """Each side of a contract offers no more than its energy, best-priced blocks first."""
    offers, mw = schedule.hour.offers, schedule.offered_mw.copy()
    energy = schedule.declared_mw
    energy = np.where(schedule.hour.contracts.firm, np.minimum(energy, schedule.backed_mw), energy)
    tied = np.flatnonzero((offers.contract >= 0) & (mw > 0))
    for sign in (1, -1, 0):
        on_side = tied[offers.sign[tied] == sign]
        offered = np.bincount(offers.contract[on_side], mw[on_side], len(energy))
        for contract in np.flatnonzero(offered > energy):
            blocks = on_side[offers.contract[on_side] == contract]
            if len(blocks) == 1:
                mw[blocks] = energy[contract]
                continue
            merit = offers.price[blocks] * (sign or -1)
            rank = np.unique(merit, return_inverse=True)[1]
            sizes = np.bincount(rank, mw[blocks])
            mw[blocks] *= np.clip((energy[contract] - sizes.cumsum() + sizes) / sizes, 0, 1)[rank]
    return mw


def _by_contract(schedule: Schedule, by_block: Floats) -> Floats:
    sums = np.bincount(schedule.hour.offers.contract + 1, by_block, len(schedule.declared_mw) + 1)
    return sums[1:].astype(float)


def _blocks(schedule: Schedule, sign: int) -> sparse.csr_array:
    """Contracts by blocks: 1 where a block of this side belongs to a contract."""
    offers = schedule.hour.offers
    at = np.flatnonzero((offers.contract >= 0) & (offers.sign == sign))
    shape = len(schedule.declared_mw), len(offers.mw)
    return sparse.csr_array((np.ones(len(at)), (offers.contract[at], at)), shape=shape)
