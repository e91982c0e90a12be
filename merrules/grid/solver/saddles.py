"""Escapes the saddle points that arise when negative prices make losses earn money."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from attrs import evolve

from merrules.grid import constants
from merrules.grid.arrays import Floats
from merrules.grid.qp.objective import Objective
from merrules.grid.solver.convexity import bends
from merrules.grid.solver.sqp import Iterate, settle
from merrules.grid.solver.ties import Indifference, indifference
from merrules.grid.solver.unsupplied import released
from merrules.kernel.errors import UnsolvedError


def past_saddles(found: Iterate, objective: Objective) -> Indifference:
    """Nudge the flows each way in which the cost bends down, and go on from the best outcome."""
    while True:
        ties = indifference(found)
        best = min(_nudged(ties, objective), key=lambda each: each.cost, default=found)
        if best.cost > found.cost - constants.NO_GAIN - constants.NO_RELATIVE_GAIN * abs(
            found.cost
        ):
            return ties
        found = best


def _nudged(ties: Indifference, objective: Objective) -> Iterator[Iterate]:
    found = ties.optimum
    programme, topology = found.tangent.programme, found.tangent.topology
    for flows in _downward(ties):
        for size in (constants.NUDGE_MW, -constants.NUDGE_MW):
            angles = found.angles + topology.angles_of(flows * size / np.abs(flows).max())
            with suppress(UnsolvedError):
                yield released(
                    settle(programme, objective, evolve(found, angles=angles)), objective
                )


def _downward(ties: Indifference) -> list[Floats]:
    """The directions of negative curvature: free to start along, and then profitable."""
    bend = bends(ties.optimum)
    if not (bend < 0).any():
        return []
    changes = ties.flow_changes
    curvatures, directions = np.linalg.eigh(changes.T @ (bend[:, None] * changes))
    if not (down := curvatures < -constants.NO_SLOPE).any():
        return []
    # Bounds may bar the steepest directions, and leave those that load one branch.
    gains = -bend * (changes**2).sum(axis=1)
    branches = [
        k
        for k in np.argsort(-gains, kind="stable")[: constants.NUDGED_DIRECTIONS]
        if gains[k] > constants.NO_SLOPE
    ]
    steepest = directions[:, down].T[: constants.NUDGED_DIRECTIONS]
    return [changes @ direction for direction in (*steepest, *changes[branches])]
