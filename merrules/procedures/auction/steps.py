"""The order of the auction's steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from attrs import astuple

from merrules.grid.limits import Layout, limits_of
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError, UnsolvedError
from merrules.kernel.text import Text
from merrules.procedures import hooks_of
from merrules.procedures.auction import ac_check, admission, hooks, inputs, results
from merrules.procedures.auction.ac_flows import LoadFlows
from merrules.procedures.auction.model import Allocation, Auction, Market, NetworkState, Request
from merrules.procedures.network import (
    NETWORK,
    NETWORK_OPTIONS,
    corridors,
    tell_if_transfers_are_free,
)
from merrules.procedures.procedure import Procedure, Results, result_table
from merrules.tables.table import Case

Cleared = tuple[Market, Allocation]


def run(case: Case, context: Context) -> Results:
    auction = admission.prepared(inputs.read_auction(case), context)
    tell_if_transfers_are_free(case, context.notify)
    calendar = context.rule(hooks.calendar)(auction)
    deadlines = {deadline.step: deadline.date for deadline in calendar}
    capacities = {
        (transfer.from_area, transfer.to_area): context.rule(hooks.capacity)(transfer)
        for transfer in inputs.transfers_in_force(auction, context)
    }
    verdicts = admission.admit(auction, deadlines, context)
    accepted = [verdict.request for verdict in verdicts if not verdict.failed]
    cleared = list(clear(auction, accepted, capacities, deadlines, context))
    cleared, checks = verify(auction, cleared, context)
    pricing = context.rule(hooks.pricing)
    months = [results.Month(*month, pricing(*month)) for month in cleared]
    return {
        "calendar": result_table("calendar", map(astuple, calendar)),
        "capacities": result_table("capacities", ((*k, mw) for k, mw in capacities.items())),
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
    for month in auction.months:
        given = context.rule(hooks.topology)(auction, month, deadlines)
        states = given if isinstance(given, list) else [NetworkState("", given)]
        limits = limits_of([
            Layout(auction.network.topology(state.closed), sums, state.name) for state in states
        ])  # fmt: skip
        market = inputs.market_of(auction, month, limits, accepted, context)
        with clearing(month):
            yield market, context.rule(hooks.allocation)(market)


def verify(
    auction: Auction, cleared: list[Cleared], context: Context
) -> tuple[list[Cleared], Results]:
    """The AC check, if the case asks for it: the awards to be priced, and the check's tables."""
    mode = auction.case["auction"].frame["ac_check"][0]
    if mode == "none":
        if context.rule(hooks.ac_due)():
            context.notify(
                "ac_check_due",
                "auction.ac_check",
                "The AC check is due, and was not run. To run it, give the table auction a column "
                "ac_check that says report or apply.",
                "Corresponde la verificación AC, y no se hizo. Para hacerla, añada a la tabla "
                "subasta una columna ac_check que diga report o apply.",
            )
        return cleared, {}
    flows, checks = LoadFlows.of(auction, context.notify), []
    for market, allocation in cleared:
        with clearing(market.month):
            checks.append(ac_check.check(market, allocation, flows, context))
    if mode == "apply":
        cleared = [(check.market, check.feasible or check.cleared) for check in checks]
    return cleared, ac_check.tables(checks, mode == "apply", context)


@contextmanager
def clearing(month: str) -> Iterator[None]:
    try:
        yield
    except UnsolvedError as error:
        raise InputError(f"The auction cannot be cleared for {month}: {error}.") from None


PROCEDURE = Procedure(
    name="auction",
    title=Text("Auction of firm rights", "Subasta de Derechos Firmes"),
    run=run,
    hooks=hooks_of("auction"),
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
    figures={
        "requests": Text("Requests received", "Solicitudes recibidas"),
        "accepted": Text("Requests accepted", "Solicitudes aceptadas"),
        "awarded_mw": Text("Awarded, monthly mean (MW)", "Potencia asignada, media mensual (MW)"),
        "ivdt_usd": Text("Income, IVDT (USD)", "Ingresos, IVDT (USD)"),
    },
)  # fmt: skip
