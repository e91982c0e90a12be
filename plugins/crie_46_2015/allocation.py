"""D4.2.1: the simultaneous feasibility test, (3) to (12), for one month.

Variables are in MW, so α·T is `award` and ψ·VITX is `loss`.
"""

import numpy as np
from scipy import sparse

from merrules.api import (
    Allocation,
    Builder,
    Floats,
    Indices,
    Limits,
    Losses,
    Market,
    Notify,
    Params,
    PriceSet,
    Solution,
    can_check,
    placed,
    rule,
    solve,
    tr,
    transfers,
)

from .existing_rights import Standing, firm_usage, standing, state_correction

TOLERANCE_MW = 1e-6


@rule(
    "auction.allocation",
    says=tr("The auction awards the requests of greatest value that are feasible together."),
)
def simultaneous_feasibility(market: Market, params: Params, notify: Notify) -> Allocation:
    asked, limits, losses = market.asked, _limits(market, params, notify), _losses(market, params)
    nodes, sign = len(limits.topology.island), np.where(market.selling, -1.0, 1.0)
    existing = standing(market, losses, notify)
    correction, open_mw = state_correction(market, limits), _open_to_rights(market, limits, notify)
    held_flow = limits.usage(existing.net) + correction
    held_firm = firm_usage(market.held_in_any_state, limits)
    deducted = held_firm[params["auction.existing_rights"]]
    _warn_if_oversold(market, limits, np.maximum(held_flow, deducted) - open_mw, notify)

    # (5), (6) and (8) are the network's own equations. (3), and (9) to (12):
    topology, capacity = limits.topology, np.maximum(open_mw, held_flow)
    added = losses and losses.beyond(topology.flows(existing.net) + topology.loop_flows)
    builder = Builder(limits, capacity + limits.loop_mw - correction, existing.net, added)
    loss_share = _per_mw(asked.loss_mw, asked.mw) * (losses is not None)
    moves = transfers(nodes, asked.source, asked.sink)
    moves += placed(nodes, asked.loss_node, loss_share * market.selling)
    award = builder.variables(-sign * _bids_per_mw(market, params), asked.mw, moves * sign)
    builder.rank(award, market.priority)

    # (4): each firm request by itself, so that none relies on another's counterflow.
    firm_mw = asked.mw * asked.firm
    watch = open_mw - held_firm["gross"]
    watch[limits.corridors] = -np.inf
    loading = limits.loading(asked.source, asked.sink, firm_mw, watch)
    room = np.maximum(open_mw - deducted, 0)[loading.limits]
    builder.gross_rows(award, loading, sign * (firm_mw > 0), room)

    most = np.array([constraint.at_most for constraint in market.constraints])
    added_rows = builder.rows((award, market.constraint_weights), room=most)

    if losses is None:
        solution = solve(builder.build(), cache=market.solver_cache)
        loss_mw = np.zeros(len(award))
    else:
        solution, loss = _solve_with_losses(builder, market, award, existing)
        loss_mw = solution.mw[loss] + loss_share * market.selling * solution.mw[award]

    firm_flow = loading.gross(sign * (firm_mw > 0) * solution.mw[award])
    beyond_gross = firm_flow - np.maximum(open_mw - held_firm["gross"], 0)[loading.limits]
    _warn_if_netting_sells_more(market, limits, loading.limits, beyond_gross, notify)
    firm_use = limits.loop_mw + deducted
    firm_use[loading.limits] += firm_flow
    used = np.maximum(solution.usage + correction, firm_use)
    prices = PriceSet(solution)
    if _choose(prices, loading.limits, room, capacity - held_flow):
        message = tr(
            "More than one set of prices supports the awards of {month}. The one that values "
            "the capacity least was taken.",
            month=market.month,
        )
        notify("price_not_unique", market.month, message)
    if len(added_rows):
        prices.least_squares(1.0 * (added_rows[:, None] == prices.rows))
    beta = np.zeros(len(limits.mw))
    beta[loading.limits] = prices.by_row[: len(room)]
    sigma, values = prices.by_limit, prices.by_node
    mw, added_prices = solution.mw[award], prices.by_row[added_rows]
    return Allocation(mw, loss_mw, limits, used, beta, sigma, values, bool(losses), added_prices)


def _limits(market: Market, params: Params, notify: Notify) -> Limits:
    """D2.2, which 3.3.15 switches off."""
    table = market.auction.case["contingencies"]
    if not params["auction.use_contingencies"] or not can_check(table, None, "D2.2", notify):
        return market.limits
    emergency = params.get("auction.contingency_limits") == "emergency"
    with_contingencies = market.limits.in_emergency if emergency else market.limits.after
    limits = with_contingencies(market.contingencies)
    for state in limits.states:
        if len(state.parts):
            message = tr(
                "The contingency {name} splits the network: no right may cross the split.",
                name=state.name,
            )
            notify("network_split", state.name, message)
    return limits


def _open_to_rights(market: Market, limits: Limits, notify: Notify) -> Floats:
    """Each limit less what phase shifts drive through it, and never below 0."""
    left = limits.mw - limits.loop_mw
    for name in map(limits.label, np.flatnonzero(left < -1e-4)):
        message = tr("In {month} phase shifts alone exceed {name}. Its load cannot grow.").filled(
            month=market.month, name=name
        )
        notify("loop_overload", name, message)
    return np.maximum(left, 0)


def offers_losses(market: Market, params: Params) -> bool:
    if params.get("auction.rejected_requests") == "ignored":
        return any(request.max_loss_pct for request in market.requests)
    return any(request.max_loss_pct is not None for request in market.auction.requests)


def _losses(market: Market, params: Params) -> Losses | None:
    """D4.1.1. Without loss offers (6) would award nothing, so losses count only with them."""
    if not offers_losses(market, params):
        return None
    model = params["auction.loss_model"]
    segment_mw = params["auction.loss_segment_mw"] if model == "piecewise" else None
    factor = market.auction.network.loss_factor
    if segment_mw and params.get("auction.loss_slope") == "printed":
        factor = factor / 2  # (2) has r·(s − 0.5)·FS, where the parabola's chord has r·(2s − 1)·FS.
    return None if model == "none" else Losses(factor, segment_mw=segment_mw)


def _per_mw(amounts: Floats, mw: Floats) -> Floats:
    ratios: Floats = np.divide(amounts, mw, out=np.zeros(len(mw)), where=mw > 0)
    return ratios


def _bids_per_mw(market: Market, params: Params) -> Floats:
    """3.3.4: an equal part of the bid for each month. 3.4.2: zero bids get a tiny value per MW."""
    usd = np.array([request.bid_usd for request in market.requests]) / len(market.auction.months)
    bids, zero = _per_mw(usd, market.asked.mw), (usd == 0) & ~market.selling
    if zero.any():
        bids[zero] = params["auction.zero_bid_usd"] / max(1, market.asked.mw[zero].max())
    return bids


def _solve_with_losses(
    builder: Builder, market: Market, award: Indices, existing: Standing
) -> tuple[Solution, Indices]:
    """(6) and (7). New rights that lower the total losses release the existing compensation."""
    asked, island = market.asked, market.limits.topology.island
    offered = asked.loss_mw * ~market.selling
    discounts = np.array([request.loss_discount_usd for request in market.requests])
    cost = _per_mw(discounts / len(market.auction.months), offered)
    loss = builder.variables(cost, offered, placed(len(island), asked.loss_node))
    builder.rows(
        (loss, sparse.eye_array(len(loss))),
        (award, sparse.diags_array(-_per_mw(offered, asked.mw))),
        room=np.zeros(len(loss)),
    )
    supplied = np.bincount(island, existing.supply).astype(float)
    pattern = placed(len(supplied), island, _per_mw(existing.supply, supplied[island])).T
    release = builder.variables(0.0, np.maximum(supplied, 0), -pattern)

    programme = builder.build()
    solution = solve(programme, cache=market.solver_cache)
    for k in np.flatnonzero(supplied > 0):
        offers = loss[island[asked.loss_node] == k]
        # Supplying and releasing at once would move power under the name of losses.
        if min(solution.mw[release[k]], solution.mw[offers].sum()) > TOLERANCE_MW:
            trials = [(p, solve(p)) for p in map(programme.without, (release[[k]], offers))]
            programme, solution = min(trials, key=lambda trial: round(trial[1].cost, 6))
    return solution, loss


def _choose(prices: PriceSet, firm_limits: Indices, firm_room: Floats, flow_room: Floats) -> bool:
    """Narrow the prices to one set. True if there was a choice."""
    is_firm, is_flow = (prices.rows >= 0) & (prices.rows < len(firm_limits)), prices.limits >= 0
    limit, on_offer = prices.limits.copy(), np.zeros(len(is_flow))
    limit[is_firm] = firm_limits[prices.rows[is_firm]]
    on_offer[is_firm] = firm_room[prices.rows[is_firm]]
    on_offer[is_flow] = flow_room[limit[is_flow]]
    of_limit = 1.0 * (np.unique(limit[limit >= 0])[:, None] == limit)
    everywhere = np.ones(len(prices.by_node), dtype=bool)

    # Where (4) and (8) bind together, the price goes to (4).
    prices.least(1.0 * (is_flow & np.isin(limit, limit[is_firm])))
    had_choice = prices.varies(of_limit) or prices.varies_at(everywhere)
    prices.least(on_offer)
    prices.least_squares(np.eye(len(limit))[limit >= 0])
    prices.nearest_at(everywhere)
    return had_choice


def _warn_if_oversold(market: Market, limits: Limits, excess: Floats, notify: Notify) -> None:
    for k in np.flatnonzero(excess > 1e-4):
        name = limits.label(k)
        message = tr(
            "In {month} the existing rights alone exceed {name}. Its load cannot grow."
        ).filled(month=market.month, name=name)
        notify("oversold", name, message)


def _warn_if_netting_sells_more(
    market: Market, limits: Limits, among: Indices, beyond: Floats, notify: Notify
) -> None:
    for k in np.flatnonzero(beyond > 1e-4):
        name, mw = limits.label(among[k]), f"{beyond[k]:.3f} MW"
        message = tr(
            "In {month}, {mw} sold on {name} rely on the counterflow of existing rights."
        ).filled(month=market.month, mw=mw, name=name)
        notify("netting_sells_more", name, message)
