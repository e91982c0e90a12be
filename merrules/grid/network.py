"""The DC model of a network: islands, flows and sensitivities."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices, for_products
from merrules.kernel.errors import InputError
from merrules.kernel.text import tr

LEAST_REACTANCE = 1e-8
_TOPOLOGIES_KEPT = 2
_COLUMNS = 16
_LU = {"diag_pivot_thresh": 0.01, "panel_size": 1, "relax": 1}


@frozen(eq=False)
class Network:
    """Nodes and branches by position. A branch loses `loss_factor`·F² MW when it carries F MW.

    `shift` is a branch's phase shift in radians times the base MVA, so that it carries
    (θ at its start − θ at its end − shift)/reactance MW. `emergency_limit` is NaN where a
    branch has none.
    """

    nodes: tuple[str, ...]
    areas: NDArray[np.object_]
    named_reference: Flags
    branches: tuple[str, ...]
    start: Indices
    end: Indices
    reactance: Floats
    loss_factor: Floats
    limit: Floats
    reverse_limit: Floats
    shift: Floats | float = 0.0
    emergency_limit: Floats | float = np.nan
    _topologies: dict[bytes, "Topology"] = field(init=False, factory=dict, repr=False)
    _unit_flows: dict[bytes, tuple[Flags, Indices, Floats]] = field(
        init=False, factory=dict, repr=False
    )

    @cached_property
    def incidence(self) -> Any:
        """Sparse, branches by nodes: 1 where a branch starts and −1 where it ends."""
        return transfers(len(self.nodes), self.start, self.end).T.tocsr()

    @cached_property
    def outflows(self) -> Any:
        """Nodes by branches: from the flows to what leaves each node."""
        return for_products(self.incidence.T)

    @cached_property
    def halves(self) -> Any:
        """Sparse, nodes by branches: puts half of each branch's loss at each of its ends."""
        return (abs(self.incidence).T / 2).tocsr()

    @cached_property
    def to_nodes(self) -> Any:
        """`halves`, for products alone."""
        return for_products(self.halves)

    @cached_property
    def to_branches(self) -> Any:
        """Branches by nodes: the mean of a nodal value over each branch's ends."""
        return self.to_nodes.T

    @cached_property
    def elimination_order(self) -> Indices:
        """An order of the nodes that keeps factors sparse, found once for all topologies."""
        pattern = self.incidence.T @ self.incidence + sparse.eye_array(len(self.nodes))
        return np.argsort(splu(pattern.tocsc(), permc_spec="MMD_AT_PLUS_A", **_LU).perm_c)

    def ratings(self, emergency: bool) -> tuple[Floats, Floats]:
        """Each branch's limit forward and backward."""
        usual = np.isnan(self.emergency_limit) | (not emergency)
        return (
            np.where(usual, self.limit, self.emergency_limit),
            np.where(usual, self.reverse_limit, self.emergency_limit),
        )

    def topology(self, closed: Flags | None = None) -> "Topology":
        """The network with only these branches in service. Recent ones are factored just once."""
        closed = np.ones(len(self.branches), dtype=bool) if closed is None else closed
        key = closed.tobytes()
        if key not in self._topologies:
            if len(self._topologies) >= _TOPOLOGIES_KEPT:
                del self._topologies[next(iter(self._topologies))]
            self._topologies[key] = Topology(self, closed)
        return self._topologies[key]


def transfers(nodes: int, sources: Indices, sinks: Indices) -> Any:
    """Sparse, nodes by transfers: each puts 1 MW in at its source and takes it out at its sink."""
    return placed(nodes, sources) - placed(nodes, sinks)


def placed(nodes: int, at: Indices, mw: Floats | None = None) -> Any:
    """Sparse, nodes by items: each injects 1 MW, or `mw`, at its node."""
    values = np.ones(len(at)) if mw is None else mw
    return sparse.csc_array((values, at, np.arange(len(at) + 1)), shape=(nodes, len(at)))


class Topology:
    """One set of branches in service, factored once. The whole PTDF is never formed.

    Each island has one reference node, which takes up whatever its injections leave unbalanced.
    """

    def __init__(self, network: Network, closed: Flags) -> None:
        self.network, self.closed = network, closed
        count = len(network.nodes)
        links = sparse.coo_array(
            (np.ones(closed.sum()), (network.start[closed], network.end[closed])), (count, count)
        )
        self.islands: int
        self.island: Indices
        self.islands, self.island = connected_components(links, directed=False)
        named_first = np.argsort(~network.named_reference, kind="stable")
        firsts = np.unique(self.island[named_first], return_index=True)[1]
        self.references: Indices = named_first[firsts]
        self.free: Indices = network.elimination_order[
            ~np.isin(network.elimination_order, self.references)
        ]
        susceptance = np.where(closed, 1 / network.reactance, 0.0)
        # Angles are those of the free nodes alone.
        self.sparse_angle_flows = (
            sparse.diags_array(susceptance) @ network.incidence[:, self.free]
        ).tocsr()
        injections = (network.incidence.T @ self.sparse_angle_flows).tocsr()
        self.angle_flows = for_products(self.sparse_angle_flows)
        self.angle_injections = for_products(injections)
        self.factors = self._factor(injections[self.free], susceptance)
        self.flows_to_angles = self.angle_flows.T
        self.injections_to_angles = self.angle_injections.T

    def flows(self, injections: Floats) -> Floats:
        """Branch flows for nodal injections: one vector, or a column for each case."""
        flows: Floats = self.angle_flows @ self.factors.solve(injections[self.free])
        return flows

    @cached_property
    def loop_flows(self) -> Floats:
        """What phase shifts drive round loops, whatever is injected. `flows` leaves it out."""
        driven = -self.network.shift * self.closed / self.network.reactance
        return denoised(driven - self.flows(self.network.outflows @ driven))

    def unit_flows(self, nodes: Indices) -> Floats:
        """The flow on each branch (rows) for 1 MW injected at each of these nodes (columns).

        One answer is kept. A topology that lacks a few of its branches only corrects it.
        """
        kept, key = self.network._unit_flows, nodes.tobytes()
        if key in kept and (found := self._corrected(*kept[key])) is not None:
            return found
        flows = np.empty((len(self.closed), len(nodes)))
        # A few columns at a time stay in the processor's cache.
        for first in range(0, len(nodes), _COLUMNS):
            unit = nodes[first : first + _COLUMNS, None] == self.free
            angles = self.factors.solve(unit.astype(float).T)
            flows[:, first : first + _COLUMNS] = self.angle_flows @ angles
        kept.clear()
        kept[key] = self.closed, self.references, flows
        return flows

    def _corrected(self, closed: Flags, references: Indices, flows: Floats) -> Floats | None:
        """Correct cached flows for a few more open branches, as outage distribution factors do."""
        lost = np.flatnonzero(closed != self.closed)
        if len(lost) > _COLUMNS or self.closed[lost].any():
            return None
        if not np.array_equal(references, self.references):
            return None
        if not len(lost):
            return flows
        detours = self.flows(self.network.incidence[lost].T.toarray())
        corrected: Floats = flows + detours @ flows[lost]
        corrected[lost] = 0
        return corrected

    def angles_of(self, flows: Floats | None) -> Floats:
        """The angles of the free nodes that give these flows, or no flow."""
        if flows is None:
            return np.zeros(len(self.free))
        return self.factors.solve((self.network.outflows @ flows)[self.free])

    def sensitivities(self, weights: Any) -> Floats:
        """For each sparse row of branch weights, what 1 MW at each node adds to their sum."""
        rows = np.zeros((weights.shape[0], len(self.island)))
        gradients = (weights @ self.sparse_angle_flows).toarray().T
        rows[:, self.free] = self.factors.solve(gradients, transposed=True).T
        return rows

    def jacobian(self, slopes: Floats) -> Any:
        """How the free nodes' injections follow their angles, if losses grow by `slopes` per MW."""
        lossless, by_slope = self._jacobian_parts
        # Every Jacobian shares one pattern, which scipy would check again in a new matrix.
        jacobian = copy(lossless)
        jacobian.data = lossless.data + by_slope @ slopes
        return jacobian

    @cached_property
    def _jacobian_parts(self) -> tuple[Any, Any]:
        """The lossless Jacobian, and what each branch's slope adds to each of its entries."""
        halves, count = self.network.halves[self.free].tocsr(), len(self.free)
        pattern = (halves @ abs(self.sparse_angle_flows)).tocsc()
        pattern.sum_duplicates()
        rows, columns = pattern.indices, np.repeat(np.arange(count), np.diff(pattern.indptr))
        moved = self.sparse_angle_flows.T.tocsr()[columns]
        entries = self.network.incidence.T.tocsr()[self.free][rows]
        pattern.data = entries.multiply(moved).sum(axis=1)
        return pattern, for_products(halves[rows].multiply(moved).tocsr())

    def connects(self, sources: Indices, sinks: Indices) -> Flags:
        joined: Flags = self.island[sources] == self.island[sinks]
        return joined

    def _factor(self, matrix: Any, susceptance: Floats) -> "Factors":
        try:
            factors = Factors(matrix)
            if (susceptance >= 0).all() or self._is_sound(factors):
                return factors
        except RuntimeError:
            pass
        negative = [self.network.branches[k] for k in np.flatnonzero(susceptance < 0)]
        message = tr(
            "The network's flows cannot be computed, because a negative reactance cancels the "
            "reactance in parallel with it. Check x_pu of: {negative}.",
            negative=", ".join(negative[:20]),
        )
        raise InputError(message)

    def _is_sound(self, factors: "Factors") -> bool:
        """False if reactances nearly cancel, so that a small injection gives a huge flow."""
        probe = np.random.default_rng(0).uniform(1, 2, len(self.free))
        flows = self.angle_flows @ factors.solve(probe)
        return bool(np.abs(flows).max(initial=0) <= 1e6 * probe.sum())


class Factors:
    """The sparse LU factors of a network matrix, which may have no rows at all."""

    def __init__(self, matrix: Any) -> None:
        self._lu = splu(matrix.tocsc(), permc_spec="NATURAL", **_LU) if matrix.shape[0] else None

    def solve(self, right: Floats, transposed: bool = False) -> Floats:
        """Solve for each column. Only when transposed is each independent to the last digit."""
        if self._lu is None or not right.size:
            return np.zeros(right.shape)
        solution: Floats = self._lu.solve(right, "T" if transposed else "N")
        return solution


def denoised(sensitivities: Floats) -> Floats:
    """Set tiny sensitivities to 0, so that rounding never counts as flow on a full line."""
    sensitivities[np.abs(sensitivities) < constants.NOISE] = 0.0
    return sensitivities
