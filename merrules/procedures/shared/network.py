"""The network tables of a case, as the grid layer wants them."""

from collections.abc import Iterator, Mapping
from datetime import date
from datetime import date as Day
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from attrs import fields_dict, frozen

from merrules.grid.arrays import Flags, Indices
from merrules.grid.files.case import listed
from merrules.grid.limits import Corridor
from merrules.grid.network import LEAST_REACTANCE, Network
from merrules.kernel.errors import Fault, refuse, suggest
from merrules.kernel.hooks.model import Notify
from merrules.kernel.meaning import has_earlier_meaning
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import HOURS_IN_A_DAY, first_day, last_day
from merrules.tables.table import ROW, Case, Table

if TYPE_CHECKING:
    from merrules.kernel.formulas.evaluation import Evaluator

NETWORK = ("nodes", "branches")
NETWORK_OPTIONS = ("outages", "transfer_limits", "branch_groups")
OTHERS = "*"
BASE_MVA = 100
_ENDS = "from_area", "to_area"
_WHEN_OUT = "first_date", "last_date", "first_period", "last_period"
# Such a branch keeps its position, since other tables may name it, but is never in service.
_IS_LOOP = pl.col("from_node") == pl.col("to_node")


@frozen
class Transfer:
    """The limits from one area to another: of each column, the least over the scenarios.

    `date` is the day that they are for. An auction's have no `period`.
    """

    from_area: str
    to_area: str
    transfer_mw: float
    import_mw: float | None
    export_mw: float | None
    wheeling_mw: float | None
    date: Day | None = None
    period: int | None = None


def read_transfers(
    rows: pl.DataFrame, day: date | None = None, period: int | None = None
) -> list[Transfer]:
    least = _least(rows, day, period).select(list(fields_dict(Transfer))[:-2])
    return [Transfer(*row, date=day, period=period) for row in least.iter_rows()]  # type: ignore[misc]


def _least(rows: pl.DataFrame, day: date | None, period: int | None) -> pl.DataFrame:
    """A row for each direction, from those that apply on a day and in a period, if given."""
    for name, value in (("date", day), ("period", period)):
        rows = rows if value is None else rows.filter(pl.col(name).fill_null(value) == value)
    return rows.drop("date", "period").group_by(_ENDS).min().sort(_ENDS)


def tell_of_loops(case: Case, notify: Notify) -> None:
    if names := listed(case["branches"].frame.filter(_IS_LOOP)["branch"].sort().to_list()):
        message = tr("Left out, since it joins a bus to itself: {names}.", names=names)
        notify("self_loop", "branches", message)


def tell_of_doubts(case: Case, notify: Notify) -> None:
    tell_of_loops(case, notify)
    if case["transfer_limits"].frame.is_empty() and case["nodes"].frame["area"].n_unique() > 1:
        message = tr(
            "The case has no transfer_limits, so only branches limit the flows between areas."
        )
        notify("no_transfer_limits", "transfer_limits", message)


def check_network(case: Case) -> None:
    refuse(_faults(case))


def read_network(case: Case) -> Network:
    """Build the network, with nodes and branches sorted by id so that row order cannot matter."""
    check_network(case)
    nodes, branches = case["nodes"].frame.sort("node"), case["branches"].frame.sort("branch")
    ids = tuple(nodes["node"])
    limit = branches["limit_mw"].fill_null(np.inf)
    start, end = positions(branches["from_node"], ids), positions(branches["to_node"], ids)
    return Network(
        nodes=ids,
        areas=nodes["area"].to_numpy(),
        named_reference=nodes["reference"].to_numpy(),
        branches=tuple(branches["branch"]),
        start=start,
        end=end,
        reactance=np.where(start == end, 1.0, branches["x_pu"].to_numpy()),
        loss_factor=branches["r_pu"].to_numpy() / BASE_MVA,
        limit=limit.to_numpy(),
        reverse_limit=branches["reverse_limit_mw"].fill_null(limit).to_numpy(),
        shift=np.radians(branches["shift_deg"].to_numpy()) * BASE_MVA,
        emergency_limit=branches["emergency_limit_mw"].to_numpy(),
    )


def positions(names: pl.Series, ids: tuple[str, ...]) -> Indices:
    """Where each name stands among `ids`."""
    return names.cast(pl.Enum(ids)).to_physical().to_numpy().astype(np.intp)


def in_service(
    case: Case, network: Network, built_by: date, first: date, last: date, period: int | None = None
) -> Flags:
    """The branches built by a day that have no outage from `first` to `last`, or in one period."""
    branches, outages = case["branches"], case["outages"].frame
    out: list[str] = []
    if len(outages):
        begin, end, first_period, last_period = (outages[name].to_numpy() for name in _WHEN_OUT)
        during = (begin <= np.datetime64(last)) & (end >= np.datetime64(first))
        if period is not None:
            during &= ~((first_period > period) | (last_period < period))  # A blank is no bound.
        out += outages["branch"].to_numpy()[during].tolist()
    if branches.has("in_service_from"):
        built = branches.frame["in_service_from"].to_numpy()
        unbuilt = np.flatnonzero(built > np.datetime64(built_by))
        out += branches.frame["branch"].gather(unbuilt).to_list()
    closed: Flags = network.start != network.end
    if out:
        closed[positions(pl.Series(out), network.branches)] = False
    return closed


def outage_hours(case: Case, network: Network, month: str) -> Flags:
    """The month's hours by branches: whether an outage takes the branch out in that hour."""
    first, last, outages = first_day(month), last_day(month), case["outages"].frame
    named = {*outages["first_period"], *outages["last_period"]}
    # With no hourly table to say how periods are numbered, only a period 24 shows that it is 1–24.
    first_period = int(HOURS_IN_A_DAY in named and 0 not in named)
    hour = (pl.col("first_period", "last_period") - first_period).clip(0, HOURS_IN_A_DAY - 1)
    rows = outages.filter(pl.col("first_date") <= last, pl.col("last_date") >= first)
    out = np.zeros((last.day, HOURS_IN_A_DAY, len(network.branches)), dtype=bool)
    for row in rows.with_columns(hour).to_dicts():
        days = slice(max(row["first_date"], first).day - 1, min(row["last_date"], last).day)
        end = None if row["last_period"] is None else row["last_period"] + 1
        out[days, row["first_period"] : end, network.branches.index(row["branch"])] = True
    return out.reshape(last.day * HOURS_IN_A_DAY, len(network.branches))


def corridors(
    case: Case, network: Network, transfers: Mapping[tuple[str, str], float]
) -> list[Corridor]:
    """The limits on sums of flows: these transfer limits, then the case's branch groups."""
    found = []
    for (sender, receiver), mw in sorted(transfers.items()):
        sends = network.areas != receiver if sender == OTHERS else network.areas == sender
        takes = network.areas != sender if receiver == OTHERS else network.areas == receiver
        weights = 1.0 * (sends[network.start] & takes[network.end])
        weights -= sends[network.end] & takes[network.start]
        found.append(Corridor(f"{sender}>{receiver}", weights, mw))
    for (group,), rows in (
        case["branch_groups"].frame.sort("group").group_by("group", maintain_order=True)
    ):
        weights = np.zeros(len(network.branches))
        weights[positions(rows["branch"], network.branches)] = rows["direction"]
        found.append(Corridor(f"group {group}", weights, rows["limit_mw"][0]))
    return found


def _faults(case: Case) -> Iterator[Fault]:
    column = pl.col
    if case["nodes"].frame.is_empty():
        yield Fault(tr("has no rows. A network needs at least one node."), case["nodes"].source)
    message = tr(
        "the branch '{branch}' has a reactance of {x_pu}, which is as good as zero. Give it a "
        "small one, such as 0.0001, or make '{from_node}' and '{to_node}' one node."
    )
    yield from case["branches"].faults(
        (column("x_pu").abs() < LEAST_REACTANCE) & ~_IS_LOOP, "x_pu", message
    )
    if "outages" in case.tables:
        for unit in ("date", "period"):
            yield from case["outages"].faults(
                column(f"last_{unit}") < column(f"first_{unit}"),
                f"last_{unit}",
                tr(
                    "{{last_{unit}}} is before first_{unit}, {{first_{unit}}}. Swap them.",
                    unit=unit,
                ),
            )
    if "branch_groups" in case.tables:
        groups = case["branch_groups"]
        yield from groups.faults(column("direction") == 0, "direction", tr("write 1 or -1, not 0."))
        yield from groups.faults(
            column("limit_mw") != column("limit_mw").first().over("group"),
            "limit_mw",
            tr("the group '{group}' has more than one limit. Give the same on each of its rows."),
        )
    if "transfer_limits" in case.tables:
        yield from _area_faults(case["transfer_limits"], {OTHERS, *case["nodes"].frame["area"]})


def _area_faults(limits: Table, areas: set[str]) -> Iterator[Fault]:
    for side in ("from_area", "to_area"):
        firsts = limits.frame.unique(side, keep="first", maintain_order=True)
        for area, row in firsts.select(side, ROW).iter_rows():
            if area not in areas:
                message = tr("no node is in '{area}'. {hint}", area=area, hint=suggest(area, areas))
                yield limits.fault(row, side, message)
    message = tr("'{to_area}' is also the from_area. A transfer limit lies between two areas.")
    yield from limits.faults(pl.col("from_area") == pl.col("to_area"), "to_area", message)


def by_formula(formula: "Evaluator", previous: float | None, transfer: Transfer) -> float:
    """Apply a formula to a direction's limit. Added columns take their least over the scenarios."""
    table, when = formula.context.tables["transfer_limits"], (transfer.date, transfer.period)

    def limits() -> dict[tuple[str, str], float]:
        rows, below = _least(table.frame, *when), formula.below
        if below and formula.rule.takes_previous:
            before = [below(each) for each in read_transfers(table.frame, *when)]
            rows = rows.with_columns(previous=pl.Series(before, dtype=pl.Float64))
        if transfer.period is not None and not has_earlier_meaning():
            rows = rows.with_columns(date=transfer.date, period=transfer.period)
        answers = formula(rows, pl.concat_str(_ENDS, separator=">"))
        return dict(zip(rows.select(_ENDS).rows(), answers, strict=True))

    return formula.once((table, *when), limits)[transfer.from_area, transfer.to_area]
