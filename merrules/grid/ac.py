"""The AC load flow: PYPOWER's Newton method, with the balance taken up by chosen nodes."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.sparse.linalg import spsolve

from merrules.grid.arrays import Floats, Indices
from merrules.grid.network import Topology
from merrules.kernel.errors import MissingExtra
from merrules.kernel.text import tr

Complexes = NDArray[np.complex128]

BASE_MVA = 100
_BALANCE_MW = 1e-5
_MOST_ROUNDS = 20


@frozen(eq=False)
class AcData:
    """The data that the DC model leaves out. `set_point` is NaN where no voltage is held.

    `shunt` is MW consumed + j·Mvar injected at 1 pu. The network's reactances include `tap`.
    `saved` has the voltages of an earlier solution, and NaN at a node that has none.
    """

    charging: Floats
    tap: Floats
    shift_deg: Floats
    set_point: Floats
    shunt: Complexes
    saved: Complexes | complex = np.nan


@frozen(eq=False)
class AcFlow:
    """A solved state. `from_mw` and `to_mw` are what enters each branch at each of its ends.

    `injections` are MW + j·Mvar by node, with what each island needed to balance, `supplied_mw`.
    The Mvar of a node that holds its voltage are left as they were given.
    """

    voltage: Complexes
    injections: Complexes
    supplied_mw: Floats
    from_mw: Floats
    to_mw: Floats


class AcNetwork:
    """One topology's admittances. Generators' reactive limits and tap control are not modelled."""

    def __init__(self, topology: Topology, data: AcData) -> None:
        try:
            from pypower.newtonpf import newtonpf
            from pypower.ppoption import ppoption
        except ImportError:
            raise MissingExtra(tr("The AC check needs the ac extra: pip install pypower")) from None
        self._newton, self._options = newtonpf, ppoption(VERBOSE=0, PF_MAX_IT=20)
        self.topology = topology
        self._bus, self._from, self._to = _admittances(topology, data)
        holds = ~np.isnan(data.set_point)
        holders_first = np.argsort(~holds, kind="stable")
        self._slacks = holders_first[
            np.unique(topology.island[holders_first], return_index=True)[1]
        ]
        others = ~np.isin(np.arange(len(holds)), self._slacks)
        self._pv, self._pq = np.flatnonzero(holds & others), np.flatnonzero(~holds & others)
        self._flat: Complexes = np.where(holds, data.set_point, 1.0).astype(complex)
        self._shift, self._saved = np.radians(data.shift_deg), data.saved

    def solve(
        self, injections: Complexes, suppliers: Floats, near: AcFlow | None = None
    ) -> AcFlow | None:
        """Solve the load flow, starting from `near` if given. Returns None if it does not converge.

        Each island's losses and imbalance are shared by its nodes in proportion to `suppliers`,
        so that the choice of slack node moves no flow.
        """
        island, shares = self.topology.island, self._shares(suppliers)
        supplied = -np.bincount(island, injections.real).astype(float)
        balanced = injections + shares * supplied[island]
        starts: Iterable[Complexes]
        if near:
            starts = [near.voltage * self._turn((balanced - near.injections).real)]
        else:
            starts = self._first_guesses(balanced)
        flows = (self._balance(injections, shares, supplied, start) for start in starts)
        return next(filter(None, flows), None)

    def _balance(
        self, injections: Complexes, shares: Floats, supplied: Floats, voltage: Complexes
    ) -> AcFlow | None:
        """Repeat the load flow until the suppliers carry all that the slack nodes did."""
        island = self.topology.island
        slope, last = np.ones(len(supplied)), None
        for _ in range(_MOST_ROUNDS):
            net = injections + shares * supplied[island]
            if (solved := self._iterate(net, voltage)) is None:
                return None
            voltage = solved
            lacking = (self._drawn(voltage) - net).real[self._slacks]
            if np.abs(lacking).max() < _BALANCE_MW:
                return AcFlow(voltage, net, supplied, *self._branch_mw(voltage))
            if last is not None:  # The secant method: supplying losses causes losses.
                moved = np.abs(supplied - last[0]) > _BALANCE_MW
                slope[moved] = (last[1] - lacking)[moved] / (supplied - last[0])[moved]
            last = supplied, lacking
            supplied = supplied + lacking / np.clip(slope, 0.2, 5)
        return None

    def _shares(self, suppliers: Floats) -> Floats:
        island, weights = self.topology.island, suppliers.astype(float)
        weights[self._slacks[np.bincount(island, weights) <= 0]] = 1
        shares: Floats = weights / np.bincount(island, weights)[island]
        return shares

    def _first_guesses(self, injections: Complexes) -> Iterator[Complexes]:
        """The saved voltages and a DC flow with its phase shifts, the nearer to a solution first.

        A file that was never solved saves flat voltages. Behind a phase shift, those can lead
        to a false solution at a very low voltage.
        """
        network = self.topology.network
        driven = self._shift * self.topology.closed / network.reactance * BASE_MVA
        direct = self._flat * self._turn(injections.real + network.outflows @ driven)
        if np.isnan(self._saved).all():
            yield direct
        else:
            known = np.where(np.isnan(self._saved), direct, self._saved)
            saved = self._flat * known / np.abs(known)
            saved[self._pq] = known[self._pq]
            yield from sorted([saved, direct], key=lambda start: self._mismatch(injections, start))
        if len(self._pq):
            yield self._settled(injections, direct)

    def _settled(self, injections: Complexes, voltage: Complexes) -> Complexes:
        """Improve a first guess by moving the free voltages until each node draws its current.

        A flat voltage across a tap with a small reactance is too far out for Newton's method.
        """
        lacking = np.conj((injections - self._drawn(voltage)) / voltage) / BASE_MVA
        settled, free = voltage.copy(), self._pq
        with warnings.catch_warnings(action="ignore"):
            settled[free] += spsolve(self._bus[free][:, free].tocsc(), lacking[free])
        return settled

    def _turn(self, mw: Floats) -> Complexes:
        """The unit phasors that rotate each node's voltage by its DC angle for these injections."""
        free, angles = self.topology.free, np.zeros(len(mw))
        angles[free] = self.topology.factors.solve(mw[free]) / BASE_MVA
        turn: Complexes = np.exp(1j * angles)
        return turn

    def _drawn(self, voltage: Complexes) -> Complexes:
        """The MW + j·Mvar that the network takes from each node at these voltages."""
        drawn: Complexes = voltage * np.conj(self._bus @ voltage) * BASE_MVA
        return drawn

    def _mismatch(self, injections: Complexes, voltage: Complexes) -> float:
        error = self._drawn(voltage) - injections
        return float(np.abs(error.real).sum() + np.abs(error.imag[self._pq]).sum())

    def _iterate(self, injections: Complexes, voltage: Complexes) -> Complexes | None:
        if len(self._slacks) == len(voltage):
            return voltage
        kinds: tuple[Indices, ...] = self._slacks, self._pv, self._pq
        # A diverging run overflows and meets singular matrices. It is told by its flag.
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            solved, converged, _ = self._newton(
                self._bus, injections / BASE_MVA, voltage.copy(), *kinds, self._options
            )
        return np.asarray(solved) if converged else None

    def _branch_mw(self, voltage: Complexes) -> tuple[Floats, Floats]:
        network = self.topology.network
        return (
            (voltage[network.start] * np.conj(self._from @ voltage)).real * BASE_MVA,
            (voltage[network.end] * np.conj(self._to @ voltage)).real * BASE_MVA,
        )


def _admittances(topology: Topology, data: AcData) -> tuple[Any, Any, Any]:
    from pypower import idx_brch, idx_bus
    from pypower.makeYbus import makeYbus

    network = topology.network
    bus = np.zeros((len(network.nodes), idx_bus.VMIN + 1))
    bus[:, idx_bus.BUS_I] = np.arange(len(bus))
    bus[:, idx_bus.GS], bus[:, idx_bus.BS] = data.shunt.real, data.shunt.imag
    branch = np.zeros((len(network.branches), idx_brch.BR_STATUS + 1))
    for column, values in (
        (idx_brch.F_BUS, network.start),
        (idx_brch.T_BUS, network.end),
        (idx_brch.BR_R, network.loss_factor * BASE_MVA),
        (idx_brch.BR_X, network.reactance / data.tap),
        (idx_brch.BR_B, data.charging),
        (idx_brch.TAP, data.tap),
        (idx_brch.SHIFT, data.shift_deg),
        (idx_brch.BR_STATUS, topology.closed),
    ):
        branch[:, column] = values
    by_bus, by_from, by_to = makeYbus(BASE_MVA, bus, branch)
    return by_bus.tocsr(), by_from, by_to
