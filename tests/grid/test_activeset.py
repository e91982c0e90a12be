import numpy as np
import pytest
from scipy.optimize import linprog

from merrules.grid.activeset import Point, minimise
from merrules.grid.objective import Objective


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
