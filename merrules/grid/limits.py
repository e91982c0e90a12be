"""Limits on flows: branches in each direction, transfers and groups, in each state of a network."""

from collections.abc import Mapping, Sequence
from typing import Any, SupportsIndex

import numpy as np
from attrs import frozen
from scipy import sparse

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices, for_products
from merrules.grid.loading import Loading
from merrules.grid.network import Topology, denoised, placed, transfers
from merrules.kernel.hooks.copies import Copies


@frozen(eq=False)
class Corridor:
    """A limit on a weighted sum of branch flows, in one direction."""

    name: str
    weights: Floats
    mw: float


@frozen(eq=False)
class Layout:
    """The network as it stands for part of the time. `name` follows the label of each limit."""

    topology: Topology
    corridors: Sequence[Corridor]
    name: str = ""


class State:
    """The limits of one topology: each branch forward, each backward, then the corridors.

    It is a layout, or what the contingency `name` leaves of one. A contingency that splits an
    island adds two limits of 0 MW for each part that it cuts off, since nothing can then enter or
    leave that part. What crosses in `main`, where injections balance, is taken up at the ends of
    the lost branches, so that no reference node matters.
    """

    def __init__(
        self, name: str, topology: Topology, layout: Layout, main: Topology, emergency: bool = False
    ) -> None:
        network, base, corridors = topology.network, layout.topology, layout.corridors
        self.name, self.topology, self.layout, self.corridors = name, topology, layout, corridors
        forward_mw, backward_mw = network.ratings(emergency)
        self.forward = np.flatnonzero(np.isfinite(forward_mw) & topology.closed)
        self.backward = np.flatnonzero(np.isfinite(backward_mw) & topology.closed)
        count = len(network.branches)
        sums = np.array([corridor.weights for corridor in corridors]).reshape(len(corridors), count)
        blocks = [placed(count, self.forward).T, -placed(count, self.backward).T]
        self.weights: Any = sparse.vstack([*blocks, sparse.csr_array(sums)], format="csr")
        self.from_flows = for_products(self.weights)
        parent = base.island[topology.references]
        self.parts = np.flatnonzero(np.bincount(parent)[parent] > 1)
        cut_off = 1.0 * (topology.island == self.parts[:, None])
        self.exchanges: Floats = np.vstack([cut_off, -cut_off])
        crossing = (main.closed | base.closed) & ~topology.connects(network.start, network.end)
        loose_ends = network.halves @ crossing
        inside = 1.0 * (topology.island == np.unique(topology.island[loose_ends > 0])[:, None])
        ends = inside * loose_ends
        self._inside, self._spill = inside, topology.flows(ends.T / ends.sum(axis=1))
        self.mw: Floats = np.concatenate([
            forward_mw[self.forward],
            backward_mw[self.backward],
            [corridor.mw for corridor in corridors],
            np.zeros(len(self.exchanges)),
        ])  # fmt: skip

    @property
    def loop_mw(self) -> Floats:
        on_flows = self.from_flows @ self.topology.loop_flows
        return np.concatenate([on_flows, np.zeros(len(self.exchanges))])

    def usage(self, injections: Floats) -> Floats:
        flows = self.topology.flows(injections) - self._spill @ (self._inside @ injections)
        return np.concatenate([self.from_flows @ flows, self.exchanges @ injections])

    def in_reach(
        self, nodes: Indices, put: Floats, taken: Floats, room: Floats
    ) -> tuple[Indices, Floats]:
        """The limits that MW put and taken at some nodes might fill, and their sensitivities."""
        flows, exchanges = self.topology.unit_flows(nodes), self.exchanges[:, nodes]
        if len(self._inside):
            flows = flows - self._spill @ self._inside[:, nodes]
        reach = abs(self.from_flows) @ (np.abs(flows) @ (put + taken))
        reach += self.from_flows @ (flows @ (put - taken))
        near = np.flatnonzero(reach / 2 >= room[: len(reach)] - constants.TOLERANCE_MW)
        limits = np.concatenate([near, np.arange(len(reach), len(room))])
        by_node = self.from_flows[near] @ flows
        return limits, np.vstack([by_node, exchanges]) if len(exchanges) else by_node

    def sensitivities(self, limits: Indices) -> Floats:
        """The sensitivities of some limits, which must be given in ascending order."""
        count = self.weights.shape[0]
        weights = self.weights[limits[limits < count]]
        on_flows = denoised(
            self.topology.sensitivities(weights) - weights @ self._spill @ self._inside
        )
        return np.vstack([on_flows, self.exchanges[limits[limits >= count] - count]])

    def label(self, limit: int) -> str:
        network = self.topology.network
        after = f" {self.layout.name}" if self.layout.name else ""
        after += f" after {self.name}" if self.name else ""
        for branches, ends in (
            (self.forward, (network.start, network.end)),
            (self.backward, (network.end, network.start)),
        ):
            if limit < len(branches):
                source, sink = (network.nodes[end[branches[limit]]] for end in ends)
                return f"{network.branches[branches[limit]]} ({source}>{sink}){after}"
            limit -= len(branches)
        if limit < len(self.corridors):
            return self.corridors[limit].name + after
        inward, part = divmod(limit - len(self.corridors), len(self.parts))
        node = network.nodes[self.topology.references[self.parts[part]]]
        return f"{'into' if inward else 'out of'} the island of {node}{after}"


class Limits:
    """Every limit, by position, as a linear function of the net nodal injections.

    `mw` has their capacities, and `loop_mw` the fixed flow that phase shifts put on each, which
    `usage` leaves out. `topology` has `closed` by branch, `island` by node,
    `flows(injections)`, `connects(sources, sinks)` and `network`, whose `nodes`, `areas`,
    `branches`, `start`, `end` and `loss_factor` go by position.

    `layouts` has that topology and then the `others`, which must all carry the same injections.
    Their limits come first, in that order, and then those after each contingency.
    """

    def __init__(
        self,
        topology: Topology,
        corridors: Sequence[Corridor] = (),
        contingencies: Mapping[str, Flags] | None = None,
        *,
        name: str = "",
        others: Sequence[Layout] = (),
        emergency: bool = False,
    ) -> None:
        self.topology, self.layouts = topology, [Layout(topology, corridors, name), *others]
        self.states = [State("", layout.topology, layout, topology) for layout in self.layouts]
        for layout in self.layouts:
            for contingency, lost in sorted((contingencies or {}).items()):
                left = Topology(layout.topology.network, layout.topology.closed & ~lost)
                self.states.append(State(contingency, left, layout, topology, emergency))
        self.mw: Floats = np.concatenate([state.mw for state in self.states])
        self.loop_mw: Floats = np.concatenate([state.loop_mw for state in self.states])
        self._firsts = np.cumsum([0] + [len(state.mw) for state in self.states])
        self._rows: dict[int, Floats] = {}

    def after(self, contingencies: Mapping[str, Flags]) -> "Limits":
        """These limits, and the same again with the branches of each contingency lost."""
        return limits_of(self.layouts, contingencies)

    def in_emergency(self, contingencies: Mapping[str, Flags]) -> "Limits":
        """As `after`, but a branch may then carry its emergency limit, if it has one."""
        return limits_of(self.layouts, contingencies, emergency=True)

    @property
    def corridors(self) -> Indices:
        """The positions of the first layout's transfer and group limits, with no contingency."""
        base = self.states[0]
        return len(base.forward) + len(base.backward) + np.arange(len(base.corridors))

    def usage(self, injections: Floats) -> Floats:
        """The flow on each limit, for one vector of injections or a column for each case."""
        return np.concatenate([state.usage(injections) for state in self.states])

    def net_usage(self, sources: Indices, sinks: Indices, mw: Floats) -> Floats:
        """The flow on each limit from these paths. A layout carries only those that it connects."""
        moves = transfers(len(self.topology.island), sources, sinks)
        return np.concatenate([
            state.usage(moves @ (mw * state.layout.topology.connects(sources, sinks)))
            for state in self.states
        ])  # fmt: skip

    def gross_usage(self, sources: Indices, sinks: Indices, mw: Floats) -> Floats:
        """As `net_usage`, with none of the paths' counterflow counted."""
        usage = np.zeros(len(self.mw))
        loading = self.loading(sources, sinks, mw, usage)
        joined = np.array([state.layout.topology.connects(sources, sinks) for state in self.states])
        state_of = np.searchsorted(self._firsts, loading.limits, side="right") - 1
        for carried in {row.tobytes(): row for row in joined}.values():
            alike = (joined == carried).all(axis=1)[state_of]
            usage[loading.limits[alike]] = loading.gross(mw * carried)[alike]
        return usage

    def loading(self, sources: Indices, sinks: Indices, mw: Floats, room: Floats) -> Loading:
        """What these paths put on the limits whose `room` they might fill with `mw`."""
        nodes, column = np.unique(np.concatenate([sources, sinks]), return_inverse=True)
        source, sink = column[: len(sources)], column[len(sources) :]
        put, taken = (np.bincount(at, mw, len(nodes)).astype(float) for at in (source, sink))
        kept, rows = [], []
        for first, state in zip(self._firsts, self.states, strict=False):
            near, by_node = state.in_reach(nodes, put, taken, room[first : first + len(state.mw)])
            kept.append(first + near)
            rows.append(by_node)
        limits = np.concatenate(kept)
        return Loading(
            limits, room[limits], rows[0] if len(rows) == 1 else np.vstack(rows), source, sink
        )

    def sensitivities(self, limits: Indices) -> Floats:
        """Limits by nodes: what 1 MW in at a node, and out at its reference, puts on each."""
        new = np.array(sorted(set(limits.tolist()) - self._rows.keys()), dtype=np.intp)
        for first, state in zip(self._firsts, self.states, strict=False):
            if len(own := new[(new >= first) & (new < first + len(state.mw))]):
                self._rows.update(zip(own.tolist(), state.sensitivities(own - first), strict=True))
        rows = [self._rows[limit] for limit in limits.tolist()]
        return np.array(rows).reshape(len(limits), len(self.topology.island))

    def for_a_rule(self, copies: Copies) -> "Limits":
        made: Limits = copies.fields_of(self)
        return made

    def label(self, limit: SupportsIndex) -> str:
        index = int(np.searchsorted(self._firsts, int(limit), side="right")) - 1
        return self.states[index].label(int(limit) - int(self._firsts[index]))


def limits_of(
    layouts: Sequence[Layout],
    contingencies: Mapping[str, Flags] | None = None,
    emergency: bool = False,
) -> Limits:
    """The limits of all these layouts together. Losses are those of the first."""
    main, *others = layouts
    return Limits(
        main.topology, main.corridors, contingencies,
        name=main.name, others=others, emergency=emergency,
    )  # fmt: skip
