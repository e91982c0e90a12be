"""Clarabel's interior-point method, used when the active-set method stalls."""

import clarabel
import numpy as np
from scipy import sparse

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.qp.objective import Objective, Point
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import tr

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


def interior_optimum(
    objective: Objective, rows: Floats, room: Floats, equal: Flags, start: Point
) -> Point:
    """As `minimise`. The Hessian is dense, so variables come in only as they are needed."""
    x, duals = np.clip(start.x, objective.lower, objective.upper), np.zeros(len(rows))
    duals[: len(start.duals)] = start.duals
    inside = (x > objective.lower) & (x < objective.upper)
    firmness = np.abs(objective.gradient(x) + duals @ rows) * ~inside
    order, free = np.argsort(firmness, kind="stable"), inside.copy()
    free[order[: constants.INTERIOR_VARIABLES]] = True
    while True:
        try:
            point = _with_free(objective, rows, room, equal, x, np.flatnonzero(free))
        except UnsolvedError:
            if free.all():
                raise
            free[order[: 3 * free.sum()]] = True
            continue
        reduced = objective.gradient(point.x) + point.duals @ rows
        can_gain = np.where(reduced < 0, point.x < objective.upper, point.x > objective.lower)
        if not (wanted := ~free & can_gain & (np.abs(reduced) > constants.SAME_PRICE)).any():
            return point
        free |= wanted


def _with_free(
    objective: Objective, rows: Floats, room: Floats, equal: Flags, x: Floats, free: Indices
) -> Point:
    """The optimum with the other variables as in `x`."""
    hessian = np.diag(
        np.zeros(len(free)) if objective.diagonal is None else objective.diagonal[free]
    )
    if objective.curvature:
        units = np.zeros((len(x), len(free)))
        units[free, np.arange(len(free))] = 1
        hessian += objective.curvature(units)[free]
    x = x.copy()
    x[free] = 0
    linear = Objective(objective.gradient(x)[free], objective.lower[free], objective.upper[free])
    point = _solved(linear, hessian, rows[:, free], room - rows @ x, equal)
    x[free] = point.x
    return Point(x, point.held, free[point.basic], point.duals)


def _solved(
    objective: Objective, hessian: Floats, rows: Floats, room: Floats, equal: Flags
) -> Point:
    """Solve with Clarabel, and put each variable whose bound has a price exactly on it."""
    count = len(objective.cost)
    order = np.argsort(~equal, kind="stable")
    identity = sparse.eye_array(count)
    matrix = sparse.vstack([sparse.csr_array(rows[order]), identity, -identity], format="csr")
    bounds = np.concatenate([room[order], objective.upper, -objective.lower])
    finite = np.flatnonzero(np.isfinite(bounds))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = constants.INTERIOR_ACCURACY
    solved = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(hessian)),
        objective.cost,
        sparse.csc_matrix(matrix[finite]),
        bounds[finite],
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(finite) - equal.sum())],
        settings,
    ).solve()
    if solved.status not in _SOLVED:
        raise UnsolvedError(
            tr("neither solver finds its optimum (Clarabel: {status})", status=solved.status)
        )

    prices, binds = np.zeros(len(bounds)), np.zeros(len(bounds), dtype=bool)
    prices[finite], binds[finite] = solved.z, np.greater(solved.z, solved.s)
    at_upper, at_lower = binds[len(rows) :].reshape(2, count)
    x = np.select([at_lower, at_upper], [objective.lower, objective.upper], np.array(solved.x))
    back = np.argsort(order)
    held = binds[back] | equal
    return Point(x, held, np.flatnonzero(~at_upper & ~at_lower), prices[back] * held)
