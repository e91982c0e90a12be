"""The first vertex of a programme, from HiGHS, with limits added only when they are violated."""

import highspy
import numpy as np

from merrules.grid import constants
from merrules.grid.arrays import Floats, Indices
from merrules.grid.qp.objective import Point
from merrules.grid.solver.tangent import Tangent
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import Text, tr

_OPTIONS = {"output_flag": False, "presolve": "off", "threads": 1, "simplex_scale_strategy": 0}


def most_violated(tangent: Tangent, excess: Floats, present: Indices) -> Indices:
    """The constraints to add next. Most violations go once the worst few are mended."""
    excess = excess.copy()
    excess[: tangent.first_limit] = excess[present] = 0
    if not len(violated := np.flatnonzero(excess > constants.FEASIBLE)):
        return violated
    severity = excess[violated] / (1 + np.abs(tangent.room[violated]))
    most = max(constants.LIMITS_ADDED, len(present) // 2)
    order = np.argsort(-severity, kind="stable")[: constants.LIMITS_LOOKED_AT * most]
    room, severity = tangent.room[violated[order]], severity[order]
    # One limit in two states of the network is violated alike, and mending one mostly mends both.
    is_twin = (
        (room[:, None] == room) & (severity[:, None] > constants.ALIKE * severity) & (room > 0)
    )
    chosen: Indices = violated[order[~np.tril(is_twin, -1).any(axis=1)]]
    return chosen[:most]


def vertex(tangent: Tangent, constraints: Indices) -> tuple[Indices, Point]:
    """The constraints that turned out to matter, and the optimum on them.

    Where HiGHS finds none, the point is only a start: the method that follows names the cause.
    """
    programme, highs = tangent.programme, highspy.Highs()
    for name, value in _OPTIONS.items():
        _accepted(highs.setOptionValue(name, value), tr("the option {name}", name=name))
    x, none = np.zeros(len(programme.cost)), np.zeros(0, dtype=np.intp)
    status = highs.addCols(len(x), programme.cost, x, programme.upper, 0, none, none, np.zeros(0))
    _accepted(status, tr("its offers"))
    present, new = none, constraints
    while True:
        _add(highs, tangent, new)
        present = np.concatenate([present, new])
        held = np.ones(len(present), dtype=bool)
        if not _finds_optimum(highs):
            return present, Point(x, ~held, none, np.zeros(len(present)))
        solution = highs.getSolution()
        x = np.array(solution.col_value)
        if not len(new := most_violated(tangent, tangent.outcome(x)[1], present)):
            break
    basis = -1 - np.flatnonzero(held)
    if highs.getNumNz():
        status, basis = highs.getBasicVariables()
        _accepted(status, tr("to give its basis"))
    held[-1 - basis[basis < 0]] = False
    return present, Point(x, held, basis[basis >= 0], -np.array(solution.row_dual))


def _add(highs: highspy.Highs, tangent: Tangent, constraints: Indices) -> None:
    rows, room = tangent.linear(constraints)
    row, column = np.nonzero(rows)
    starts = np.searchsorted(row, np.arange(len(rows)))
    lower = np.where(tangent.is_equality(constraints), room, -np.inf)
    status = highs.addRows(len(rows), lower, room, len(row), starts, column, rows[row, column])
    _accepted(status, tr("its limits"))


def _finds_optimum(highs: highspy.Highs) -> bool:
    status = highs.run()
    if status == highspy.HighsStatus.kError:
        # HiGHS has one pool of threads, which the calling program may have sized. 0 takes any.
        _accepted(highs.setOptionValue("threads", 0), tr("the option threads"))
        status = highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return bool(optimal and status != highspy.HighsStatus.kError)


def _accepted(status: highspy.HighsStatus, what: Text) -> None:
    """Raise if HiGHS gave an error. A warning only means that it dropped a tiny coefficient."""
    if status == highspy.HighsStatus.kError:
        raise UnsolvedError(
            tr("HiGHS refused {what}. Look for a figure that is far too large", what=what)
        )
