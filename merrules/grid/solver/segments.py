"""Piecewise-linear losses, solved as a sequence of linear programmes.

Each branch's loss follows the segment that its flow last lay on. A branch that has changed segment
also gets a variable for the loss above that line, held up by the other segments that it has met.
A branch whose variable is used to invent a loss goes without one.
"""

from collections.abc import Callable

import numpy as np
from attrs import evolve

from merrules.grid import constants
from merrules.grid.arrays import Floats
from merrules.grid.network import placed
from merrules.grid.programme import Losses, Programme
from merrules.grid.solver.sqp import Iterate
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import tr


def by_segments(programme: Programme, optimum: Callable[[Programme], Iterate]) -> Iterate:
    losses, topology = programme.losses, programme.limits.topology
    assert losses is not None
    flows = optimum(evolve(programme, losses=_smooth(losses))).flows
    met: set[tuple[int, float, float]] = set()
    inventing = np.zeros(len(flows), dtype=bool)
    for _ in range(constants.LOSS_ROUNDS):
        lines = _lines(losses, flows)
        supports = np.array(sorted(s for s in met if not inventing[s[0]])).reshape(-1, 3)
        found = optimum(_with_supports(programme, lines, supports))
        modelled = lines.of(found.flows)
        modelled[np.unique(supports[:, 0]).astype(int)] += found.point.x[len(programme.cost) :]
        gap = (losses.of(found.flows) - modelled) * topology.closed
        if np.abs(gap).max() <= constants.SEGMENT_GAP_MW:
            return found
        inventing &= topology.network.halves.T @ found.prices <= constants.SEGMENT_GAP_MW
        inventing |= gap < -constants.SEGMENT_GAP_MW
        wrong = np.union1d(np.flatnonzero(gap > constants.SEGMENT_GAP_MW), supports[:, 0]).astype(
            int
        )
        for each in (lines, _lines(losses, found.flows)):
            slope, offset = np.asarray(each.slope), np.asarray(each.offset)
            met |= set(zip(wrong.tolist(), slope[wrong], offset[wrong], strict=True))
        flows = found.flows
    raise UnsolvedError(tr("its piecewise losses do not converge. Try quadratic ones"))


def _smooth(losses: Losses) -> Losses:
    """Quadratic losses through the segments' corners, as a first guess for piecewise ones."""
    smooth = evolve(losses, segment_mw=None)
    return smooth if losses.rest is None else smooth.beyond(losses.rest)


def _lines(losses: Losses, flows: Floats) -> Losses:
    """The line of each flow's segment. At a corner it is the mean of the two that meet."""
    assert losses.segment_mw
    steps = np.round(flows / losses.segment_mw, 8)
    low, high = np.floor(steps) * losses.segment_mw, np.ceil(steps) * losses.segment_mw
    offset = losses.offset - losses.factor * low * high
    return Losses(np.zeros(len(flows)), offset, losses.slope + losses.factor * (low + high))


def _with_supports(programme: Programme, lines: Losses, supports: Floats) -> Programme:
    network, builder = programme.limits.topology.network, programme.extended()
    builder.losses = lines
    branch = supports[:, 0].astype(np.intp)
    branches, which = np.unique(branch, return_inverse=True)
    ample = np.full(len(branches), programme.upper.sum() + np.abs(programme.fixed).sum())
    above = builder.variables(0.0, ample, -network.halves[:, branches], np.zeros(len(branches)))
    steeper = supports[:, 1] - np.asarray(lines.slope)[branch]
    builder.rows(
        (above, -placed(len(branches), which).T),
        flows=placed(len(network.branches), branch, steeper).T,
        room=np.asarray(lines.offset)[branch] - supports[:, 2],
    )
    return builder.build()
