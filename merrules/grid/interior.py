"""The second solver: Clarabel's interior-point method, for a step on which the first stalls."""

import clarabel
import numpy as np
from scipy import sparse

from merrules.grid.activeset import Objective, Point
from merrules.grid.network import Flags, Floats
from merrules.kernel.errors import UnsolvedError

_ACCURACY = 1e-11
_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


def interior_optimum(objective: Objective, rows: Floats, room: Floats, equal: Flags) -> Point:
    """As `minimise`. A variable whose bound has a price is put exactly on that bound."""
    count = len(objective.cost)
    hessian = np.diag(np.zeros(count) if objective.diagonal is None else objective.diagonal)
    if objective.curvature:
        hessian += objective.curvature.times(np.eye(count))
    order = np.argsort(~equal, kind="stable")
    identity = sparse.eye_array(count)
    matrix = sparse.vstack([sparse.csr_array(rows[order]), identity, -identity], format="csr")
    bounds = np.concatenate([room[order], objective.upper, -objective.lower])
    finite = np.flatnonzero(np.isfinite(bounds))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _ACCURACY
    solved = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(hessian)),
        objective.gradient(np.zeros(count)),
        sparse.csc_matrix(matrix[finite]),
        bounds[finite],
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(finite) - equal.sum())],
        settings,
    ).solve()
    if solved.status not in _SOLVED:
        raise UnsolvedError(f"neither solver finds its optimum (Clarabel: {solved.status})")

    prices, binds = np.zeros(len(bounds)), np.zeros(len(bounds), dtype=bool)
    prices[finite], binds[finite] = solved.z, np.greater(solved.z, solved.s)
    at_upper, at_lower = binds[len(rows) :].reshape(2, count)
    x = np.select([at_lower, at_upper], [objective.lower, objective.upper], np.array(solved.x))
    back = np.argsort(order)
    held = binds[back] | equal
    return Point(x, held, np.flatnonzero(~at_upper & ~at_lower), prices[back] * held)
