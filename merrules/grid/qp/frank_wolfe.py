"""A Frank–Wolfe start, for a quadratic programme in which many variables change bound.

The active-set method moves them one at a time. Here they move together: each round finds the best
vertex for the current gradient, and the next gradient is that of the best mix of the vertices.
"""

from functools import partial

import numpy as np
from attrs import evolve

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats
from merrules.grid.qp.active_set import minimise
from merrules.grid.qp.objective import Objective, Point


def frank_wolfe_start(
    objective: Objective, rows: Floats, room: Floats, equal: Flags, point: Point
) -> Point:
    """Return a vertex near the optimum, or `point` itself if that is near already."""
    many = max(constants.MANY_MOVES[0], len(point.x) // constants.MANY_MOVES[1])
    if objective.curvature is None or len(point.x) < many:
        return point
    gradient = objective.gradient(point.x)
    if _discontent(objective, gradient, rows, point) < many:
        return point
    weights: Floats = np.zeros(0)
    vertices, gradients = [], []
    for _ in range(constants.FRANK_WOLFE_ROUNDS):
        x = _at_best_bounds(objective, gradient, rows, point)
        if np.count_nonzero(x != point.x) < many:
            break
        linear = Objective(gradient, objective.lower, objective.upper)
        point = minimise(linear, rows, room, equal, evolve(point, x=x), far=True)
        vertices.append(point.x)
        gradients.append(objective.gradient(point.x))
        weights = _best_mix(np.array(vertices), np.array(gradients), np.append(weights, 0))
        gradient = weights @ gradients
    return point


def _discontent(objective: Objective, gradient: Floats, rows: Floats, point: Point) -> int:
    """Count the variables that would gain by moving, at the point's own duals."""
    reduced = gradient + point.duals @ rows[: len(point.duals)]
    can_gain = np.where(reduced < 0, point.x < objective.upper, point.x > objective.lower)
    return int(np.count_nonzero(can_gain & (np.abs(reduced) > constants.NO_SLOPE)))


def _at_best_bounds(objective: Objective, gradient: Floats, rows: Floats, point: Point) -> Floats:
    """Move each nonbasic variable to the bound that its reduced cost favours."""
    held = rows[point.held]
    reduced = gradient - np.linalg.lstsq(held[:, point.basic].T, gradient[point.basic])[0] @ held
    reduced[point.basic] = 0
    return np.select(
        [reduced < -constants.NO_SLOPE, reduced > constants.NO_SLOPE],
        [objective.upper, objective.lower],
        point.x,
    )


def _best_mix(vertices: Floats, gradients: Floats, weights: Floats) -> Floats:
    steps, count = vertices - vertices[0], len(weights)
    square = steps @ (gradients - gradients[0]).T
    curvature = partial(np.matmul, (square + square.T) / 2)
    mix = Objective(steps @ gradients[0], np.zeros(count), np.ones(count), curvature=curvature)
    whole = np.ones(1, dtype=bool)
    start = Point(weights, whole, np.zeros(0, dtype=np.intp), np.zeros(1))
    return minimise(mix, np.ones((1, count)), np.ones(1), whole, start).x
