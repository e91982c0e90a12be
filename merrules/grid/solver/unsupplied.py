"""Branches that are held because nothing can supply their loss, and what that does to prices.

A held branch has a price of its own, as a limit has. That is right only where no finite prices
support the answer without it.
"""

import numpy as np
from attrs import evolve

from merrules.grid import constants
from merrules.grid.arrays import Flags
from merrules.grid.programme import Programme
from merrules.grid.qp.objective import Objective
from merrules.grid.solver.sqp import Iterate, solve_tangent


def without_supply(programme: Programme) -> Programme:
    """Hold the lossy branches at rest in each island whose offers can supply no loss at all."""
    losses, topology = programme.losses, programme.limits.topology
    if losses is None:
        return programme
    island = topology.island
    inside = 1.0 * (island[:, None] == np.arange(topology.islands))
    supply = programme.upper @ np.maximum(programme.to_variables @ inside, 0)
    supply += programme.fixed @ inside
    offsets = losses.offset * topology.closed
    supply -= np.bincount(island[topology.network.start], offsets, topology.islands)
    return _at_rest(programme, (supply < constants.NO_SUPPLY_MW)[island[topology.network.start]])


def released(found: Iterate, objective: Objective) -> Iterate:
    """Release the held branches in each island where finite prices support the same answer."""
    topology = found.tangent.topology
    island = topology.island[topology.network.start]
    for each in sorted({island[branch] for branch in found.tangent.programme.held}):
        programme = found.tangent.programme
        elsewhere = {k: mw for k, mw in programme.held.items() if island[k] != each}
        free = found.on(evolve(programme, held=elsewhere))
        best = solve_tangent(free.tangent, objective, free.constraints, free.point)
        moved = np.abs(best.point.x - found.point.x).sum()
        if found.cost - best.cost <= constants.NO_GAIN * (constants.LEAST_MOVE_MW + moved):
            point = evolve(best.point, x=found.point.x)
            found = evolve(best, point=point, angles=free.angles, excess=free.excess)
    return found


def with_idle_branches_held(found: Iterate) -> Iterate:
    """Where an island has a held branch, hold all its idle ones, whichever SQP met first."""
    programme, topology = found.tangent.programme, found.tangent.topology
    if not programme.held or programme.losses is None:
        return found
    island, rest = topology.island[topology.network.start], programme.losses.rest
    idle = np.abs(found.flows - (0 if rest is None else rest)) < constants.AT_BOUND_MW
    return found.on(_at_rest(programme, idle & np.isin(island, island[[*programme.held]])))


def _at_rest(programme: Programme, among: Flags) -> Programme:
    losses, topology = programme.losses, programme.limits.topology
    assert losses is not None
    rest = np.zeros(len(among)) if losses.rest is None else losses.rest
    branches = np.flatnonzero(among & (losses.factor > 0) & topology.closed).tolist()
    held = {**programme.held, **{k: float(rest[k]) for k in branches}}
    return evolve(programme, held=held) if held else programme
