import numpy as np
import pytest
from attrs import evolve
from scipy import optimize
from scipy.optimize import linprog

from merrules.grid.qp.active_set import InfeasibleError, minimise
from merrules.grid.qp.frank_wolfe import frank_wolfe_start
from merrules.grid.qp.interior_point import interior_optimum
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


def quadratic(seed, count, rank):
    """A convex programme with one equality, a repeated row, and a Hessian of low rank."""
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(rank, count)) / 3
    hessian, upper = root.T @ root, rng.uniform(1, 5, count)
    rows = rng.normal(size=(5, count))
    rows = np.vstack([rows, rows[-1]])
    equal = np.arange(6) == 0
    room = rows @ (upper / 2) + ~equal * 0.5
    objective = Objective(
        rng.normal(size=count) * 3, np.zeros(count), upper, None, hessian.__matmul__
    )
    start = Point(np.zeros(count), np.zeros(6, bool), np.zeros(0, np.intp), np.zeros(6))
    return hessian, (objective, rows, room, equal, start)


def by_frank_wolfe(objective, rows, room, equal, start):
    near = frank_wolfe_start(objective, rows, room, equal, start)
    assert near is not start
    return minimise(objective, rows, room, equal, near)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("method", "count"),
    [(minimise, 12), (minimise, 40), (interior_optimum, 40), (by_frank_wolfe, 90)],
)
def test_a_quadratic_programme_has_scipys_optimum_and_duals_that_prove_it(method, count, seed):
    hessian, (objective, rows, room, equal, start) = quadratic(seed, count, rank=count // 3)

    def value(x):
        return objective.cost @ x + x @ hessian @ x / 2

    theirs = optimize.minimize(
        value,
        objective.upper / 2,
        jac=lambda x: objective.cost + hessian @ x,
        method="SLSQP",
        bounds=optimize.Bounds(objective.lower, objective.upper),
        constraints=[
            optimize.LinearConstraint(rows[equal], room[equal], room[equal]),
            optimize.LinearConstraint(rows[~equal], -np.inf, room[~equal]),
        ],
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    ours = method(objective, rows, room, equal, start)
    assert value(ours.x) == pytest.approx(theirs.fun, abs=1e-6)
    assert (rows @ ours.x <= room + 1e-7).all()
    assert (ours.duals[~equal] >= -1e-7).all()
    reduced = objective.cost + hessian @ ours.x + ours.duals @ rows
    assert (reduced[ours.x < objective.upper - 1e-6] >= -1e-5).all()
    assert (reduced[ours.x > 1e-6] <= 1e-5).all()


def test_rows_that_scipy_finds_infeasible_are_named():
    _, (objective, _, _, _, start) = quadratic(0, 3, rank=1)
    rows, room = np.array([[1.0, 1, 0], [-1, -1, 0], [0, 0, 1]]), np.array([1.0, -1.5, 9])
    assert linprog(objective.cost, rows, room).status == 2
    start = evolve(start, held=np.zeros(3, bool), duals=np.zeros(3))
    with pytest.raises(InfeasibleError) as error:
        minimise(objective, rows, room, start.held, start)
    assert (error.value.weights > 0).tolist() == [True, True, False]
