import numpy as np
import pytest
from scipy.optimize import linprog

from merrules.grid.qp.active_set import minimise
from merrules.grid.qp.objective import Objective, Point, Pulls


@pytest.mark.parametrize("far", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_from_the_optimum_of_other_costs_it_reaches_scipys(seed, far):
    random, count = np.random.default_rng(seed), 150
    rows, upper = random.normal(size=(8, count)), random.uniform(1, 5, count)
    room, equal = rows @ (upper / 2), np.arange(8) == 0
    point = Point(np.zeros(count), equal, np.zeros(0, dtype=np.intp), np.zeros(8))
    for cost in random.normal(size=(3, count)):
        point = minimise(Objective(cost, 0 * upper, upper), rows, room, equal, point, far)
        best = linprog(cost, rows[1:], room[1:], rows[:1], room[:1], np.c_[0 * upper, upper])
        assert point.x == pytest.approx(best.x, abs=1e-7)
        assert -point.duals[1:] == pytest.approx(best.ineqlin.marginals, abs=1e-7)


def test_pulls_carried_through_a_pivot_are_those_of_the_new_basis():
    """On x0 + 2·x1 + 4·x2 = 1, x2 takes the place of x0 in the basis. x1 then moves (0, 1, −½)."""
    hessian, moving = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]]), np.array([1, 2])
    products = []
    pulls = Pulls(lambda steps: products.append(1) or hessian @ steps, 3)
    follow = np.array([[-2.0, -4]])
    pulls.carry(moving, pulls.of(moving, np.array([0]), follow), follow[0], entered=1)
    carried = pulls.of(np.array([1]), np.array([2]), np.array([[-0.5]]))
    assert (carried.tolist(), len(products)) == ([[1, 2.5, -1]], 1)
