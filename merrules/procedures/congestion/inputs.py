"""Turns the tables of the predispatch and the auction into arrays by hour."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import polars as pl
from attrs import frozen

from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.network import Network, transfers
from merrules.kernel.errors import Fault, refuse
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import Text, tr
from merrules.procedures.congestion.model import Congestion
from merrules.procedures.shared.network import in_service, positions
from merrules.procedures.shared.periods import PERIOD, hour_key, refuse_mixed_numbering
from merrules.procedures.shared.rights import Right
from merrules.tables.table import FAULTS_OF_A_KIND, Case, Table


@frozen(eq=False)
class Read:
    """`periods` has the date and period of each row of `hours`. `prices` is NaN where missing.

    `priced` says, by hour and right, whether both of the right's nodes have a price.
    """

    periods: pl.DataFrame
    hours: Congestion
    prices: Floats
    sources: Indices
    sinks: Indices
    priced: Flags


def read_hours(
    case: Case, days: Sequence[date], network: Network, rights: tuple[Right, ...], notify: Notify
) -> Read:
    priced, flowing = (case[n].filter(pl.col("date").is_in(days)) for n in ("prices", "flows"))
    refuse_mixed_numbering(priced, flowing)
    periods = pl.concat(t.frame.select(PERIOD).unique() for t in (priced, flowing))
    periods = periods.unique().sort(PERIOD)
    (prices,) = _by_hour(priced, periods, "node", network.nodes, pl.col("price"))
    flow, loss = _by_hour(
        flowing,
        periods,
        "branch",
        network.branches,
        pl.col("flow_mw") - pl.col("national_flow_mw"),
        pl.col("loss_mw") - pl.col("national_loss_mw"),
    )
    closed = np.array([in_service(case, network, d, d, d, p) for d, p in periods.iter_rows()])
    refuse(_missing(flowing, np.isnan(flow + loss) & closed, periods, network.branches, _NO_FLOW))
    flow, loss = np.nan_to_num(flow), np.nan_to_num(loss)
    used = (flow != 0) | (loss != 0)
    _warn_of_open_branches(network, used & ~closed, notify)

    sources, sinks, loss_nodes = (
        positions(pl.Series([getattr(r, end) for r in rights], dtype=pl.String), network.nodes)
        for end in ("injection_node", "withdrawal_node", "loss_node")
    )
    cut_off = _cut_off(network, closed, np.isnan(prices))
    needed = used @ network.halves.T > 0
    needed[:, sources] |= ~cut_off[:, sources]
    needed[:, sinks] |= ~cut_off[:, sinks]
    refuse(_missing(priced, np.isnan(prices) & needed, periods, network.nodes, _NO_PRICE))
    known = np.nan_to_num(prices)
    at_source, at_sink, at_start, at_end = (
        known[:, nodes] for nodes in (sources, sinks, network.start, network.end)
    )
    has_prices = ~(cut_off[:, sources] | cut_off[:, sinks])
    _warn_of_no_price(rights, has_prices, notify)
    carried = _rights_flows(network, closed, rights, (sources, sinks), has_prices, notify)
    hours = Congestion(
        case,
        network,
        rights,
        at_source,
        at_sink,
        at_start,
        at_end,
        flow,
        loss,
        carried,
        np.where(cut_off[:, loss_nodes] | ~has_prices, 0, prices[:, loss_nodes]),
        periods,
    )
    return Read(periods, hours, prices, sources, sinks, has_prices)


def _cut_off(network: Network, closed: Flags, unpriced: Flags) -> Flags:
    """By hour and node: whether its island has no price at all, although another island has."""
    cut_off = np.zeros(unpriced.shape, dtype=bool)
    islands: dict[bytes, Indices] = {}
    for hour in np.flatnonzero(unpriced.any(axis=1) & ~unpriced.all(axis=1)):
        if (state := closed[hour].tobytes()) not in islands:
            islands[state] = network.topology(closed[hour]).island
        cut_off[hour] = ~np.isin(islands[state], islands[state][~unpriced[hour]])
    return cut_off


def _warn_of_no_price(rights: tuple[Right, ...], has_prices: Flags, notify: Notify) -> None:
    for name in (rights[k].right for k in np.flatnonzero(~has_prices.all(axis=0))):
        message = tr(
            "In some hours a node of {name} is cut off from every offer, and has no price. The "
            "right earns nothing in those hours.",
            name=name,
        )
        notify("no_price", name, message)


_NO_FLOW = tr(
    "the branch '{name}' has no flow on {day}, period {period}. Add its row, or give its outage "
    "in outages."
)
_NO_PRICE = tr(
    "the node '{name}' has no price on {day}, period {period}, which a rent or a CVT needs. Give "
    "its price."
)


def _by_hour(
    table: Table, periods: pl.DataFrame, column: str, ids: tuple[str, ...], *values: pl.Expr
) -> Iterator[Floats]:
    """Each value as hours by ids, with NaN where the table gives none."""
    key = hour_key()
    hour = periods.select(key).to_series().search_sorted(table.frame.select(key).to_series())
    place = positions(table.frame[column], ids)
    for value in values:
        dense = np.full((len(periods), len(ids)), np.nan)
        dense[hour.to_numpy(), place] = table.frame.select(value).to_series().to_numpy()
        yield dense


def _missing(
    table: Table, lacking: Flags, periods: pl.DataFrame, ids: tuple[str, ...], message: Text
) -> Iterator[Fault]:
    """A fault for the first hour in which each id has no value."""
    named = np.flatnonzero(lacking.any(axis=0))
    for k in named[:FAULTS_OF_A_KIND]:
        day, period = periods.row(int(lacking[:, k].argmax()))
        yield Fault(message.filled(name=ids[k], day=day, period=period), table.source)
    if len(named) > FAULTS_OF_A_KIND:
        yield Fault(
            tr("{count} more have that fault.", count=len(named) - FAULTS_OF_A_KIND), table.source
        )


def _warn_of_open_branches(network: Network, wrong: Flags, notify: Notify) -> None:
    for branch in (network.branches[k] for k in np.flatnonzero(wrong.any(axis=0))):
        message = tr(
            "{branch} has a flow while out of service. It earns its CVT, but carries no right.",
            branch=branch,
        )
        notify("flow_out_of_service", branch, message)


def _rights_flows(
    network: Network,
    closed: Flags,
    rights: tuple[Right, ...],
    ends: tuple[Indices, Indices],
    has_prices: Flags,
    notify: Notify,
) -> Floats:
    """The rights' net flow in each hour. Hours with one topology share one solution."""
    if not rights:
        return np.zeros(closed.shape)
    paths, mw = transfers(len(network.nodes), *ends), np.array([r.mw for r in rights])
    solved: dict[bytes, Floats] = {}
    for state, priced in zip(closed, has_prices, strict=True):
        if state.tobytes() in solved:
            continue
        topology = network.topology(state)
        joined = topology.connects(*ends)
        solved[state.tobytes()] = topology.flows(paths @ (mw * joined))
        for name in (rights[k].right for k in np.flatnonzero(~joined & priced)):
            message = tr(
                "In some hours no branch joins the nodes of {name}. It still earns its rent.",
                name=name,
            )
            notify("no_path", name, message)
    return np.array([solved[state.tobytes()] for state in closed])
