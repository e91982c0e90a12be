"""PSS/E's substation data, where an open switch may part what the bus data shows as one bus."""

from collections.abc import Iterator
from itertools import takewhile

from attrs import frozen

from merrules.grid.files.case import Branch, NetworkFile, listed
from merrules.grid.files.records import Record, ends_section
from merrules.kernel.text import Notice, tr
from merrules.tables.earlier_readers import mended

_BRANCH_KINDS = ("B", "2", "3")


@frozen
class _Substation:
    head: Record
    nodes: list[Record]
    switches: list[Record]
    terminals: list[Record]


@mended
def apply_switches(case: NetworkFile, records: list[Record]) -> None:
    """Leave out a branch that is switched off alone, and refuse a bus that is split in two."""
    opened: list[Branch] = []
    at_bus: dict[int, list[Branch]] = {}
    for branch in case.branches if records else ():
        for end in (branch.start, branch.end):
            at_bus.setdefault(end.number, []).append(branch)
    for station in _substations(records):
        bar_of = _bars(station)
        buses: dict[int, dict[int, list[Branch | None]]] = {}
        for terminal in station.terminals:
            bus, node = terminal.whole(0, "I", None), terminal.whole(1, "NI", None)
            is_branch = terminal.text(2) in _BRANCH_KINDS
            joined = _branches_at(at_bus.get(bus, []), terminal) if is_branch else [None]
            if joined:
                buses.setdefault(bus, {}).setdefault(bar_of.get(node, node), []).extend(joined)
        for bus, bars in buses.items():
            opened += _cut_off(case, station, bus, list(bars.values()))
    if names := listed(sorted({branch.name for branch in opened})):
        case.branches = [branch for branch in case.branches if branch not in opened]
        message = tr("Open switches in a substation take {names} out of service.", names=names)
        case.notices.append(Notice("open_switch", case.path.name, message))


def _cut_off(
    case: NetworkFile, station: _Substation, bus: int, bars: list[list[Branch | None]]
) -> list[Branch]:
    """The equipment that open switches isolate. None stands for a load, machine or shunt."""
    live = sorted((bar for bar in bars if any(bar)), key=len, reverse=True)
    if live and len(live) < len(bars):
        case.leave_out(tr("the switching off of loads, machines or shunts at bus {bus}", bus=bus))
    if len(live) > 1 and (len(live[0]) == 1 or len(live[1]) > 1):
        message = tr(
            "open switches in the substation '{text}' split bus {bus} in {count}, and a node "
            "cannot be in two places. Give each part a bus of its own, or save the case in "
            "PSS/E as a bus-branch model, in revision 33."
        ).filled(text=station.head.text(1), bus=bus, count=len(live))
        raise station.head.refusal(message)
    return [branch for bar in live[1:] for branch in bar if branch]


def _substations(records: list[Record]) -> Iterator[_Substation]:
    rest = iter(records)
    for head in rest:
        if ends_section(head):
            return
        parts = [list(takewhile(lambda record: not ends_section(record), rest)) for _ in range(3)]
        yield _Substation(head, *parts)


def _bars(station: _Substation) -> dict[int, int]:
    """Group the nodes that closed switches join, and map each to one member of its group."""
    bar_of = {(node := record.whole(0, "NI", None)): node for record in station.nodes}
    dead = {record.whole(0, "NI", None) for record in station.nodes if not record.is_on(3)}
    for switch in station.switches:
        ends = switch.whole(0, "NI", None), switch.whole(1, "NJ", None)
        if switch.whole(5, "STATUS", 1, range(3)) and dead.isdisjoint(ends):
            kept, merged = (bar_of.setdefault(end, end) for end in ends)
            bar_of = {node: kept if bar == merged else bar for node, bar in bar_of.items()}
    return bar_of


def _branches_at(branches: list[Branch], terminal: Record) -> list[Branch | None]:
    """The branch in service that ends at a terminal. A winding of three ends at its star."""
    count = 2 if terminal.text(2) == "3" else 1
    bus, circuit = terminal.whole(0, "I", None), terminal.text(3 + count, "1")
    ends = {bus, *(terminal.whole(3 + k, "JK"[k], None) for k in range(count))}

    def joins(branch: Branch) -> bool:
        if branch.end.is_star:
            windings = {int(number) for number in branch.end.name.split("-")[:3]}
            return branch.start.number == bus and windings == ends
        return {branch.start.number, branch.end.number} == ends

    return [b for b in branches if b.circuit == circuit and b.is_live and joins(b)]
