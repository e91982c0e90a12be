"""The order of the auction's steps."""

from datetime import date

from attrs import astuple

from merrules.grid.limits import Limits
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError, UnsolvedError
from merrules.kernel.text import Text
from merrules.procedures import hooks_of
from merrules.procedures.auction import hooks, inputs, results
from merrules.procedures.auction.model import Auction, Request, Requirements
from merrules.procedures.network import NETWORK, NETWORK_OPTIONS, corridors
from merrules.procedures.procedure import Procedure, Results, result_table
from merrules.tables.table import Case


def run(case: Case, context: Context) -> Results:
    auction = inputs.read_auction(case)
    calendar = context.rule(hooks.calendar)(auction)
    deadlines = {deadline.step: deadline.date for deadline in calendar}
    capacities = {
        (transfer.from_area, transfer.to_area): context.rule(hooks.capacity)(transfer)
        for transfer in inputs.transfers_in_force(auction, context)
    }
    verdicts = admit(auction, deadlines, context)
    accepted = [verdict.request for verdict in verdicts if not verdict.failed]
    months = clear(auction, accepted, capacities, deadlines, context)
    return {
        "calendar": result_table("calendar", map(astuple, calendar)),
        "capacities": result_table("capacities", ((*k, mw) for k, mw in capacities.items())),
        **results.tables(auction, verdicts, months, context),
    }


def admit(auction: Auction, deadlines: dict[str, date], context: Context) -> list[results.Verdict]:
    minimums = context.rule(hooks.minimum_bid)(auction, list(auction.requests))
    guarantees = context.rule(hooks.guarantee)(auction, list(auction.requests))
    checks, verdicts = context.rules(hooks.admission), []
    for request in auction.requests:
        needs = Requirements(
            deadlines, minimums.get(request.request), guarantees.get(request.request)
        )
        failed = tuple(check.rule for check in checks if check(auction, request, needs))
        verdicts.append(results.Verdict(request, needs, failed))
    return verdicts


def clear(
    auction: Auction,
    accepted: list[Request],
    capacities: dict[tuple[str, str], float],
    deadlines: dict[str, date],
    context: Context,
) -> list[results.Month]:
    sums, months = corridors(auction.case, auction.network, capacities), []
    for month in auction.months:
        closed = context.rule(hooks.topology)(auction, month, deadlines)
        limits = Limits(auction.network.topology(closed), sums)
        market = inputs.market_of(auction, month, limits, accepted, context)
        try:
            allocation = context.rule(hooks.allocation)(market)
        except UnsolvedError as error:
            raise InputError(f"The auction cannot be cleared for {month}: {error}.") from None
        months.append(
            results.Month(market, allocation, context.rule(hooks.pricing)(market, allocation))
        )
    return months


PROCEDURE = Procedure(
    name="auction",
    title=Text("Auction of firm rights", "Subasta de Derechos Firmes"),
    run=run,
    hooks=hooks_of("auction"),
    inputs=(*NETWORK, "auction", "requests"),
    optional=(
        *NETWORK_OPTIONS, "agents", "projected_prices", "rights", "income", "contingencies",
        "holidays",
    ),
    results=(
        "admission", "capacities", "awards", "right_prices", "limits", "request_limits", "income",
        "rights", "calendar", "auction",
    ),
    dated_by=("auction",),
    figures={
        "requests": Text("Requests received", "Solicitudes recibidas"),
        "accepted": Text("Requests accepted", "Solicitudes aceptadas"),
        "awarded_mw": Text("Awarded, monthly mean (MW)", "Potencia asignada, media mensual (MW)"),
        "ivdt_usd": Text("Income, IVDT (USD)", "Ingresos, IVDT (USD)"),
    },
)  # fmt: skip
