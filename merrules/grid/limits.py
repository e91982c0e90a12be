"""Limits on flows: branches in each direction, transfers and groups, and contingencies."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, SupportsIndex

import numpy as np
from attrs import frozen
from scipy import sparse

from merrules.grid.network import Flags, Floats, Indices, Topology, denoised, placed

_MARGIN = 1e-6
_BLOCK = 500


@frozen(eq=False)
class Corridor:
    """A limit on a weighted sum of branch flows, in one direction."""

    name: str
    weights: Floats
    mw: float


class State:
    """The limits of one topology: each branch forward, each backward, then the corridors.

    A contingency that splits an island adds two limits of 0 MW for each part that it cuts off,
    since nothing can then enter or leave that part.
    """

    def __init__(
        self, name: str, topology: Topology, corridors: Sequence[Corridor], base: Topology
    ) -> None:
        network = topology.network
        self.name, self.topology, self.corridors = name, topology, corridors
        self.forward = np.flatnonzero(np.isfinite(network.limit) & topology.closed)
        self.backward = np.flatnonzero(np.isfinite(network.reverse_limit) & topology.closed)
        count = len(network.branches)
        sums = np.array([corridor.weights for corridor in corridors]).reshape(len(corridors), count)
        blocks = [placed(count, self.forward).T, -placed(count, self.backward).T]
        self.weights: Any = sparse.vstack([*blocks, sparse.csr_array(sums)], format="csr")
        parent = base.island[topology.references]
        self.parts = np.flatnonzero(np.bincount(parent)[parent] > 1)
        inside = 1.0 * (topology.island == self.parts[:, None])
        self.exchanges: Floats = np.vstack([inside, -inside])
        self.mw: Floats = np.concatenate([
            network.limit[self.forward],
            network.reverse_limit[self.backward],
            [corridor.mw for corridor in corridors],
            np.zeros(len(self.exchanges)),
        ])  # fmt: skip

    def usage(self, injections: Floats) -> Floats:
        flows = self.topology.flows(injections)
        return np.concatenate([self.weights @ flows, self.exchanges @ injections])

    def sensitivities(self, limit: int) -> Floats:
        if limit < self.weights.shape[0]:
            return denoised(self.topology.sensitivities(self.weights[[limit]])[0])
        row: Floats = self.exchanges[limit - self.weights.shape[0]]
        return row

    def label(self, limit: int) -> str:
        network = self.topology.network
        after = f" after {self.name}" if self.name else ""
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

    `watched` holds those that a programme has found violated, for the next one to start from.
    """

    def __init__(
        self,
        topology: Topology,
        corridors: Sequence[Corridor] = (),
        contingencies: Mapping[str, Flags] | None = None,
    ) -> None:
        self.topology = topology
        self.states = [State("", topology, corridors, topology)] + [
            State(name, Topology(topology.network, topology.closed & ~lost), corridors, topology)
            for name, lost in sorted((contingencies or {}).items())
        ]
        self.mw: Floats = np.concatenate([state.mw for state in self.states])
        self.watched: set[int] = set()
        self._firsts = np.cumsum([0] + [len(state.mw) for state in self.states])
        self._rows: dict[int, Floats] = {}

    def after(self, contingencies: Mapping[str, Flags]) -> "Limits":
        """These limits, and the same again with the branches of each contingency lost."""
        return Limits(self.topology, self.states[0].corridors, contingencies)

    @property
    def corridors(self) -> Indices:
        """The positions of the transfer and group limits with no contingency."""
        base = self.states[0]
        return len(base.forward) + len(base.backward) + np.arange(len(base.corridors))

    def usage(self, injections: Floats) -> Floats:
        """The flow on each limit, for one vector of injections or a column for each case."""
        return np.concatenate([state.usage(injections) for state in self.states])

    def gross_usage(self, sources: Indices, sinks: Indices, mw: Floats) -> Floats:
        """The flow on each limit from these paths, with none of their counterflow counted."""
        usage = np.zeros(len(self.mw))
        for limits, shares in self._shares(sources, sinks, mw, usage + _MARGIN * 2):
            usage[limits] = np.maximum(shares, 0) @ mw
        return usage

    def loading(self, sources: Indices, sinks: Indices, mw: Floats, room: Floats) -> "Loading":
        """What 1 MW on each path puts on those limits whose `room` the paths could fill."""
        kept, rows = [], []
        for limits, shares in self._shares(sources, sinks, mw, room):
            fills = np.maximum(shares, 0) @ mw >= room[limits] - _MARGIN
            kept.append(limits[fills])
            rows.append(shares[fills])
        return Loading(np.concatenate(kept), np.vstack(rows))

    def _shares(
        self, sources: Indices, sinks: Indices, mw: Floats, room: Floats
    ) -> Iterator[tuple[Indices, Floats]]:
        """Blocks of limits by paths, leaving out limits that are plainly out of reach."""
        nodes, column = np.unique(np.concatenate([sources, sinks]), return_inverse=True)
        unit = placed(len(self.topology.island), nodes).toarray()
        source, sink = column[: len(sources)], column[len(sources) :]
        through = np.bincount(column, np.tile(mw, 2), len(nodes))
        for first, state in zip(self._firsts, self.states, strict=False):
            by_node = state.usage(unit)
            reach = np.abs(by_node) @ through
            near = np.flatnonzero(reach >= room[first : first + len(reach)] - _MARGIN)
            for block in np.array_split(near, len(near) // _BLOCK + 1):
                rows = by_node[block]
                yield first + block, denoised(rows[:, source] - rows[:, sink])

    def sensitivities(self, limits: Indices) -> Floats:
        """Limits by nodes: what 1 MW in at a node, and out at its reference, puts on each."""
        for limit in set(limits.tolist()) - self._rows.keys():
            state, position = self._locate(limit)
            self._rows[limit] = state.sensitivities(position)
        rows = [self._rows[limit] for limit in limits.tolist()]
        return np.array(rows).reshape(len(limits), len(self.topology.island))

    def label(self, limit: SupportsIndex) -> str:
        state, position = self._locate(int(limit))
        return state.label(position)

    def _locate(self, limit: int) -> tuple[State, int]:
        index = int(np.searchsorted(self._firsts, limit, side="right")) - 1
        return self.states[index], int(limit - self._firsts[index])


@frozen(eq=False)
class Loading:
    """`shares` has a row for each of `limits`, and a column for each path."""

    limits: Indices
    shares: Floats
