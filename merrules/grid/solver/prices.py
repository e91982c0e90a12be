"""The sets of prices (duals) that support a solution, and ways to choose one of them."""

from functools import partial

import numpy as np
from attrs import evolve
from scipy.linalg import svd

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.qp.active_set import minimise
from merrules.grid.qp.objective import Objective, Point
from merrules.grid.solver.solve import Solution
from merrules.grid.solver.ties import null_space
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import tr


class PriceSet:
    """Every set of prices that supports a solution. Each `least…` call narrows it.

    A price is given for each constraint that binds: `limits` and `rows` say which limit or row of
    the programme each one is, or −1. The variables `ignored` need not be content with the prices.
    """

    def __init__(self, solution: Solution, ignored: Indices | None = None) -> None:
        found = solution._iterate
        tangent, x = found.tangent, found.point.x
        programme = tangent.programme
        binds = found.excess > -constants.AT_BOUND_MW
        binds[: tangent.first_limit] = False
        binds[tangent.equalities] = binds[found.constraints[found.point.duals != 0]] = True
        binding = np.flatnonzero(binds)
        duals = np.zeros(len(binds))
        duals[found.constraints] = found.point.duals
        self._signed = ~tangent.is_equality(binding)
        is_row = self._signed & (binding >= tangent.first_row)
        self.limits: Indices = np.where(self._signed & ~is_row, binding - tangent.first_limit, -1)
        self.rows: Indices = np.where(is_row, binding - tangent.first_row, -1)
        self._values = duals[binding]
        self._to_nodes = -tangent.weights(binding).T
        self._matrix, self._cost = tangent.linear(binding)[0], programme.cost
        self._sizes = len(programme.capacity), len(programme.room)
        self._can_rise, self._can_fall = (
            x < programme.upper - constants.AT_BOUND_MW,
            x > constants.AT_BOUND_MW,
        )
        if ignored is not None:
            self._can_rise[ignored] = self._can_fall[ignored] = False
        self._free = null_space(self._matrix[:, self._can_rise & self._can_fall].T)
        self._lossy = tangent.lossy
        island, start = tangent.topology.island, tangent.topology.network.start
        self._unsupplied = np.isin(island, island[start[[*programme.held]]])
        self._check()

    @property
    def by_node(self) -> Floats:
        """What 1 MW injected at each node is worth."""
        return self._to_nodes @ self._values

    @property
    def by_limit(self) -> Floats:
        return self._spread(self.limits, self._sizes[0])

    @property
    def by_row(self) -> Floats:
        return self._spread(self.rows, self._sizes[1])

    def varies(self, sums: Floats) -> bool:
        """Whether any of these weighted sums of the binding prices can take another value."""
        if not self._free.size:
            return False
        effect = np.random.default_rng(0).uniform(1, 2, len(sums)) @ sums @ self._free
        if np.abs(effect).max(initial=0) < constants.NO_SLOPE:
            return False
        box = np.ones(len(effect))
        ends = (self._best(Objective(sign * effect, -box, box))[0] for sign in (1, -1))
        return any(abs(effect @ end) > constants.SAME_PRICE for end in ends)

    def varies_at(self, nodes: Flags) -> bool:
        return self.varies(self._at(nodes))

    def least(self, weights: Floats) -> None:
        """Keep the prices with the least weighted sum."""
        effect = weights @ self._free / (np.abs(weights).max(initial=0) or 1)
        if np.abs(effect).max(initial=0) > constants.NO_SLOPE:
            wide = np.full(len(effect), constants.NO_BOUND)
            step, tight = self._best(Objective(_clean(effect), -wide, wide))
            if np.abs(step).max() >= constants.NO_BOUND:
                raise UnsolvedError(tr("the prices that its pricing rule asks for have no bound"))
            if not self._move(step, tight):
                self.least(weights)

    def least_squares(self, sums: Floats, target: Floats | float = 0.0) -> None:
        """Keep the prices whose weighted sums lie nearest to a target."""
        effect = sums @ self._free
        if np.abs(effect).max(initial=0) < constants.NO_EFFECT:
            return
        left, sizes, right = svd(effect, full_matrices=False, lapack_driver="gesvd")
        real = sizes > constants.NO_EFFECT * max(1, sizes[0])
        miss = (sums @ self._values - target) @ left[:, real] / sizes[0]
        effect, wide = right[real] * (sizes[real, None] / sizes[0]), np.full(right.shape[1], np.inf)
        curvature = partial(np.matmul, effect.T @ effect)
        step, _ = self._best(Objective(miss @ effect, -wide, wide, curvature=curvature))
        if not self._move(step, right[real]):
            self.least_squares(sums, target)

    def spare_shut_limits(self) -> None:
        """Where branches are held, a limit of 0 both ways takes only the price that they cannot.

        Otherwise the side that lacks supply could come out cheaper than the side that has it.
        """
        columns = self._to_nodes[self._unsupplied].T * (self.limits >= 0)[:, None]
        if columns.any():
            opposed = np.array(
                [(np.abs(columns + one).max(axis=1) < constants.NO_SLOPE).any() for one in columns]
            )
            self.least(1.0 * (opposed & columns.any(axis=1)))

    def nearest_at(self, nodes: Flags, target: Floats | float = 0.0) -> None:
        """Keep the prices that, at these nodes, lie nearest to a target."""
        self.least_squares(self._at(nodes), target)

    def _at(self, nodes: Flags) -> Floats:
        return self._to_nodes if nodes.all() else self._to_nodes[nodes]

    def _spread(self, positions: Indices, size: int) -> Floats:
        prices = np.zeros(size)
        prices[positions[positions >= 0]] = np.maximum(self._values[positions >= 0], 0)
        return prices

    def _move(self, step: Floats, fixed: Floats) -> bool:
        """Take a step and narrow the set. A step to absurd prices is ruled out instead.

        A loss too small to show in the quantities seems free to take any price, and at a vast one
        it would move the others.
        """
        values = self._values + self._free @ step
        usual = max(np.abs(self._cost).max(initial=0), np.abs(self.by_node).max())
        absurd = (
            self._lossy
            and np.abs(self._to_nodes @ values).max() > constants.ABSURD_RATIO * usual > 0
        )
        if absurd:
            fixed = step[None] / np.abs(step).max()
        else:
            self._values = values
        self._free = self._free @ null_space(fixed)
        self._check()
        return not absurd

    def _best(self, objective: Objective) -> tuple[Floats, Floats]:
        """Minimise over the set of prices. Returns the step, and the conditions that bind it."""
        reduced, effect = self._cost + self._values @ self._matrix, self._matrix.T @ self._free
        low, high = self._can_rise & ~self._can_fall, self._can_fall & ~self._can_rise
        walls = _clean(np.vstack([-self._free[self._signed], -effect[low], effect[high]]))
        room = np.maximum(
            np.concatenate([self._values[self._signed], reduced[low], -reduced[high]]), 0
        )
        objective = evolve(objective, flat=constants.NO_SLOPE * (1 + np.abs(objective.cost).max()))
        real = np.count_nonzero(walls, axis=1) > 0
        # The signs of the prices go in from the start, since they bound most objectives.
        used = np.flatnonzero(real[: self._signed.sum()])
        none = np.zeros(0, dtype=np.intp)
        while True:
            start = Point(
                np.zeros(walls.shape[1]), np.zeros(len(used), dtype=bool), none, room[used]
            )
            point = minimise(objective, walls[used], room[used], start.held, start)
            excess = walls @ point.x - room
            excess[used] = 0
            if not len(broken := np.flatnonzero(excess > constants.NO_SLOPE)):
                return point.x, walls[used[point.duals > constants.NO_SLOPE]]
            soonest = np.argsort(room[broken] / (room + excess)[broken], kind="stable")
            used = np.concatenate(
                [used, broken[soonest[: max(constants.WALLS_ADDED, len(used) // 2)]]]
            )

    def _check(self) -> None:
        """Check optimality: no variable gains by moving, and no limit has a negative price."""
        reduced = self._cost + self._values @ self._matrix
        least, share = constants.SUPPORTED
        allowed = least + share * (np.abs(self._cost) + np.abs(self._values) @ np.abs(self._matrix))
        discontent = self._can_rise & (reduced < -allowed) | self._can_fall & (reduced > allowed)
        if discontent.any() or (self._values[self._signed] < -allowed.max(initial=least)).any():
            raise UnsolvedError(tr("its prices do not support its quantities"))


def _clean(values: Floats) -> Floats:
    return np.where(np.abs(values) < constants.NOISE, 0.0, values)
