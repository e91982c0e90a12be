"""Islands in which nothing can supply a loss, so that no branch that has one can carry more.

Said as Σ r·F² = 0 that has no finite price, so it is said as F = 0.
"""

import numpy as np
from attrs import evolve
from scipy import sparse

from merrules.grid.descent import Iterate
from merrules.grid.network import Flags, placed
from merrules.grid.programme import Programme

_NO_LOSS_MW = 1e-7
_ABSURD = 1e3


def without_supply(programme: Programme) -> Flags:
    """The islands where that shows in the variables' bounds."""
    losses, topology = programme.losses, programme.limits.topology
    if losses is None:
        return np.zeros(topology.islands, dtype=bool)
    by_island, island = placed(topology.islands, topology.island), topology.island
    supply = (by_island @ programme.injections).maximum(0) @ programme.upper
    supply += by_island @ programme.fixed
    offsets = losses.offset * topology.closed
    supply -= np.bincount(island[topology.network.start], offsets, topology.islands)
    lacking: Flags = supply < 1e-9
    return lacking


def starved(found: Iterate) -> Flags:
    """The islands where it shows only in the answer: next to no flow, at an absurd price."""
    programme, topology, x = found.tangent.programme, found.tangent.topology, found.point.x
    if (losses := programme.losses) is None:
        return np.zeros(topology.islands, dtype=bool)
    away = found.flows - (0 if losses.rest is None else losses.rest)
    island = topology.island[topology.network.start]
    lost = np.bincount(island, np.abs(losses.factor) * away**2, topology.islands)
    dearest = np.abs(programme.cost[(x > 0) & (x < programme.upper)]).max(initial=0)
    absurd = np.abs(found.prices[topology.references]) > _ABSURD * dearest
    stuck: Flags = absurd & (lost > 0) & (lost < _NO_LOSS_MW) & (dearest > 0)
    return stuck


def at_rest(programme: Programme, islands: Flags) -> Programme:
    """The programme with the flows of these islands' lossy branches held as with no trade."""
    losses, topology = programme.losses, programme.limits.topology
    if losses is None:
        return programme
    idle = islands[topology.island[topology.network.start]] & (losses.factor > 0) & topology.closed
    if not idle.any():
        return programme
    builder = programme.extended()
    builder.losses = evolve(losses, factor=losses.factor * ~idle, offset=losses.offset * ~idle)
    chosen = placed(len(idle), np.flatnonzero(idle)).T
    rest = np.zeros(idle.sum()) if losses.rest is None else losses.rest[idle]
    builder.rows(flows=sparse.vstack([chosen, -chosen]), room=np.concatenate([rest, -rest]))
    return builder.build()
