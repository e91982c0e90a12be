"""Turns the auction's tables into what its rules are given."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl
from attrs import evolve, fields_dict

from merrules.grid.arrays import Flags
from merrules.grid.limits import Limits
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Params
from merrules.kernel.text import tr
from merrules.procedures.auction.model import Auction, Market, Paths, Request
from merrules.procedures.auction.series import check_ids
from merrules.procedures.shared.calendar import add_months
from merrules.procedures.shared.network import (
    Transfer,
    check_network,
    positions,
    read_network,
    read_transfers,
)
from merrules.procedures.shared.rights import Right, read_rights, term_months
from merrules.tables.table import Case


def check_tables(case: Case) -> None:
    """Refuse what no rules could make sound, in any of the case's auctions."""
    check_ids(case["auction"], case["requests"])
    _check_rows(case)
    read_rights(case["rights"])
    check_network(case)


def _check_rows(case: Case) -> None:
    message = tr("{first_month} is over before the auction of {date}. Mend the month or the date.")
    is_over = pl.col("first_month") < pl.col("date").dt.strftime("%Y-%m")
    case["auction"].refuse(is_over, "first_month", message)
    case["requests"].refuse(
        pl.col("injection_node") == pl.col("withdrawal_node"),
        "withdrawal_node",
        tr("'{withdrawal_node}' is also the injection node. A right joins two different nodes."),
    )


def read_auction(case: Case, params: Params) -> Auction:
    (head,) = case["auction"].rows()
    _check_rows(case)
    rights = read_rights(case["rights"])
    kinds = {right.right: right.kind for right in rights}
    frame = case["requests"].frame.sort("request")
    frame = frame.with_columns(pl.col("loss_node").fill_null(pl.col("injection_node")))
    requests = [Request(*row) for row in frame.select(list(fields_dict(Request))).iter_rows()]
    months = term_months(case["auction"], params)
    agents = case["agents"].frame
    return Auction(
        date=head["date"],
        term=head["term"],
        months=tuple(add_months(head["first_month"], k) for k in range(months)),
        rerun=head["rerun"],
        network=read_network(case),
        requests=tuple(evolve(r, kind=kinds.get(r.sells or "", r.kind)) for r in requests),
        rights=rights,
        tradable=frozenset(case["nodes"].frame.filter("tradable")["node"]),
        authorised=frozenset(agents.filter("authorised")["agent"]),
        defaulters=frozenset(agents.filter("defaulted")["agent"]),
        case=case,
    )


def transfers_in_force(auction: Auction, context: Context) -> list[Transfer]:
    rows = auction.case["transfer_limits"].frame
    applies = pl.col("date").fill_null(auction.date) == auction.date
    if others := len(rows.filter(~applies)):
        message = tr(
            "{others} transfer limits are for days other than the auction's, and were not used.",
            others=others,
        )
        context.notify("rows_not_used", "transfer_limits", message)
    return read_transfers(rows, auction.date)


def read_contingencies(auction: Auction) -> dict[str, Flags]:
    branches = auction.network.branches
    return {
        str(name): np.isin(np.arange(len(branches)), positions(rows["branch"], branches))
        for (name,), rows in auction.case["contingencies"].frame.group_by("contingency")
    }


def market_of(
    auction: Auction, month: str, limits: Limits, accepted: Sequence[Request], context: Context
) -> Market:
    position = {node: k for k, node in enumerate(auction.network.nodes)}
    held = {right.right: right for right in auction.rights if right.stands_in(month)}

    def joined(paths: Paths) -> Flags:
        """Whether each state of the network (rows) connects each path (columns)."""
        ends = paths.source, paths.sink
        return np.array([layout.topology.connects(*ends) for layout in limits.layouts])

    wanted = [_as_right(request, month, held) for request in accepted]
    asked, standing = Paths.of(wanted, position), Paths.of(list(held.values()), position)
    for rights, paths in ((wanted, asked), (list(held.values()), standing)):
        for right, states in zip(rights, joined(paths).T, strict=True):
            if not states.all():
                _tell_of_no_path(right, month, states.any(), paths is asked, context)
    return Market(
        auction,
        month,
        limits,
        read_contingencies(auction),
        tuple(accepted),
        asked=only(asked, np.logical_and.reduce(joined(asked))),
        selling=np.array([request.sells is not None for request in accepted], dtype=bool),
        held=only(standing, joined(standing)[0]),
        held_in_any_state=standing,
    )


def only(paths: Paths, kept: Flags) -> Paths:
    """The same paths, with 0 MW on those that are not `kept`."""
    return evolve(paths, mw=paths.mw * kept, loss_mw=paths.loss_mw * kept)


def _tell_of_no_path(
    right: Right, month: str, at_times: bool, is_request: bool, context: Context
) -> None:
    name, source, sink = right.right, right.injection_node, right.withdrawal_node
    when = tr("For part of {month}", month=month)
    if not at_times:
        when = tr("In {month}", month=month)
    then = tr(" in those hours") if at_times and not is_request else tr("")
    message = tr("{when} no branch joins {source} to {sink}: {name} takes no part{then}.").filled(
        when=when, source=source, sink=sink, name=name, then=then
    )
    context.notify("no_path", name, message)


def _as_right(request: Request, month: str, held: Mapping[str, Right]) -> Right:
    """The right that a request would buy or sell if it won all that it asks."""
    mw, loss_node = request.mw, request.loss_node
    loss_mw = mw * (request.max_loss_pct or 0) / 100
    if request.sells is not None:
        sold = held.get(request.sells)
        mw = min(mw, sold.mw) if sold else 0.0
        loss_mw = 0
        if sold and mw:
            loss_mw, loss_node = sold.loss_mw * mw / sold.mw, sold.loss_node
    path = request.request, request.agent, request.injection_node, request.withdrawal_node
    return Right(*path, mw, month, month, request.kind, loss_mw, loss_node, payment_usd=None)
