"""The order of the auction's steps."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import partial
from math import inf
from typing import TypeVar

import numpy as np
from attrs import astuple, evolve

from merrules.bundles.procedure import Levying, Procedure, Results, result_table
from merrules.grid.limits import Layout, limits_of
from merrules.grid.solver.cache import SolverCache
from merrules.kernel.bundle.code import Deferred
from merrules.kernel.context import Context
from merrules.kernel.errors import refuse
from merrules.kernel.text import tr
from merrules.procedures import months_sold, parts_of
from merrules.procedures.auction import admission, hooks, inputs, responses, results, series
from merrules.procedures.auction.ac import check as ac_check
from merrules.procedures.auction.ac.flows import LoadFlows
from merrules.procedures.auction.model import Allocation, Auction, Market, NetworkState, Request
from merrules.procedures.shared import auction_dates
from merrules.procedures.shared.handover import as_table
from merrules.procedures.shared.network import NETWORK, NETWORK_OPTIONS, corridors, tell_of_doubts
from merrules.tables.schema import table_schema
from merrules.tables.table import Case

T = TypeVar("T")
Cleared = tuple[Market, Allocation]


def run(case: Case, context: Context) -> Results:
    """Hold each auction under the rules of its own date, with the rights that then stand."""
    held: list[Results] = []
    months: set[str] = set()
    for head in series.in_order(case, context):
        own = series.own_case(case, head, held[-1] if held else {})
        rules = evolve(context, day=own.days[0], tables=own.tables)
        auction = admission.prepared(inputs.read_auction(own, rules.params), rules)
        held.append(hold(responses.with_guarantees(auction, rules), rules))
        months.update(auction.months)
    tables = series.joined(held)
    return {**tables, **results.totals(case, tables, len(months))}


def hold(auction: Auction, context: Context) -> Results:
    case = auction.case
    tell_of_doubts(case, context.notify)
    calendar = context.rule(hooks.calendar)(auction)
    deadlines = {deadline.step: deadline.date for deadline in calendar}
    capacities = {
        (transfer.from_area, transfer.to_area): context.rule(hooks.capacity)(transfer)
        for transfer in inputs.transfers_in_force(auction, context)
    }
    offered = result_table("capacities", ((*k, mw) for k, mw in capacities.items()))
    context = context.seeing({"capacities": partial(as_table, offered, table_schema("capacities"))})
    verdicts = admission.admit(auction, deadlines, context)
    accepted = [verdict.request for verdict in verdicts if not verdict.failed]
    cleared = list(clear(auction, accepted, capacities, deadlines, context))
    cleared, checks = verify(auction, cleared, context)
    cleared = responses.with_lowered_bids(cleared, verdicts, context)
    pricing = context.rule(hooks.pricing)
    months = [results.Month(*month, pricing(*month)) for month in cleared]
    return {
        "calendar": result_table("calendar", map(astuple, calendar)),
        "capacities": offered,
        **results.tables(auction, verdicts, months, context),
        **results.call(auction, context),
        **checks,
    }


def clear(
    auction: Auction,
    accepted: list[Request],
    capacities: dict[tuple[str, str], float],
    deadlines: dict[str, date],
    context: Context,
) -> Iterator[Cleared]:
    sums = corridors(auction.case, auction.network, capacities)
    ranks: Mapping[str, object] = {}
    for ranking in context.rules(hooks.priority):
        ranks = ranking(auction, accepted)
    priority = np.array([ranks.get(request.request, inf) for request in accepted], dtype=float)
    cache = SolverCache()
    for month in auction.months:
        given = context.rule(hooks.topology)(auction, month, deadlines)
        states = given if isinstance(given, list) else [NetworkState("", given)]
        limits = limits_of([
            Layout(auction.network.topology(state.closed), sums, state.name) for state in states
        ])  # fmt: skip
        market = inputs.market_of(auction, month, limits, accepted, context)
        market = evolve(market, priority=priority, solver_cache=cache)
        rows = [row for rule in context.rules(hooks.constraints) for row in rule(market)]
        market = evolve(market, constraints=tuple(row for row in rows if row.at_most < inf))
        if found := _attempt(month, partial(_allocate, market, context), context):
            yield market, found


def _allocate(market: Market, context: Context) -> Allocation:
    allocate = context.rule(hooks.allocation)
    found = allocate(market)
    refuse(
        tr(
            "The rule {rule} breaks the constraint {row} in {month}. Make it keep "
            "`market.constraints`, or drop the constraint."
        ).filled(rule=allocate.rule.name, row=row.name, month=market.month)
        for row, used in zip(market.constraints, market.constraint_weights @ found.mw, strict=True)
        if used > row.at_most + 1e-4
    )
    return found


def verify(
    auction: Auction, cleared: list[Cleared], context: Context
) -> tuple[list[Cleared], Results]:
    """The AC check, if the case asks for it: the awards to be priced, and the check's tables."""
    mode = auction.case["auction"].frame["ac_check"][0]
    if mode == "none":
        if context.rule(hooks.ac_due)():
            message = tr(
                "The AC check is due, and was not run. To run it, give the table auction a "
                "column ac_check that says report or apply."
            )
            context.notify("ac_check_due", "auction.ac_check", message)
        return cleared, {}
    flows = LoadFlows.of(auction, context.notify)
    tried = (
        _attempt(market.month, partial(ac_check.check, market, found, flows, context), context)
        for market, found in cleared
    )
    checks, applied = list(filter(None, tried)), mode == "apply"
    cleared = [(c.market, (applied and c.feasible) or c.cleared) for c in checks]
    return cleared, ac_check.tables(checks, applied, context)


def _attempt(month: str, work: Callable[[], T], context: Context) -> T | None:
    name = tr("The auction's month {month}", month=month)
    return context.attempt(month, name, work)


PROCEDURE = Procedure(
    **parts_of("auction"),
    title=tr("Auction of firm rights"),
    run=run,
    check=inputs.check_tables,
    levying=Levying(row_dates=auction_dates.of_rows),
    responses=responses.RESPONSES,
    unanswered=responses.unanswered,
    highlights=admission.rejections,
    corrections=Deferred(f"{__package__}.corrections", "CORRECTIONS"),
    inputs=(*NETWORK, "auction"),
    optional=(
        *NETWORK_OPTIONS, "requests", "agents", "projected_prices", "rights", "income",
        "contingencies", "holidays", "defaults",
    ),
    results=(
        "admission", "capacities", "awards", "right_prices", "limits", "request_limits", "income",
        "rights", "calendar", "auction", "ac_checks", "ac_findings", "ac_awards", "tradable_nodes",
        "projected_prices",
    ),
    dated_by=("auction",),
    months=months_sold,
    figures={
        "requests": tr("Requests received"),
        "accepted": tr("Requests accepted"),
        "awarded_mw": tr("Awarded, monthly mean (MW)"),
        "ivdt_usd": tr("Income, IVDT (USD)"),
    },
)  # fmt: skip
