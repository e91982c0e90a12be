"""A dense active-set method for convex quadratic programmes with few rows.

Ties, prices and each round of losses all start at or beside an optimum that is already known, on
rows that are often degenerate. So this works from a given point and its basis: dual simplex steps
restore feasibility, then reduced-gradient steps descend without leaving it.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np
from attrs import evolve
from scipy.linalg.lapack import dgeqp3

from merrules.grid import constants
from merrules.grid.arrays import Flags, Floats, Indices
from merrules.grid.qp.objective import Objective, Point, Pulls


class InfeasibleError(Exception):
    """The rows cannot all be met. `weights` says how much each takes part in the conflict."""

    def __init__(self, weights: Floats) -> None:
        super().__init__()
        self.weights = weights


class StalledError(Exception):
    """The steps cycle, or their basis is singular."""


def minimise(
    objective: Objective, rows: Floats, room: Floats, equal: Flags, start: Point, far: bool = False
) -> Point:
    """The optimum subject to rows·x ≤ room, with equality on the rows marked `equal`.

    `far` is quicker for a linear objective whose optimum is many bounds away from the start.
    """
    scale = np.maximum(rows.max(axis=1, initial=0), -rows.min(axis=1, initial=0))
    scale[scale < constants.EMPTY_ROW] = 1
    rows, room = rows / scale[:, None], room / scale
    try:
        point = _searched(objective, rows, room, equal, start, far)
    except InfeasibleError:
        if not start.held.any():
            raise
        # A basis that is all but singular can make a feasible programme look otherwise.
        unheld = evolve(start, held=np.zeros(len(rows), dtype=bool))
        point = minimise(objective, rows, room, equal, unheld)
    except StalledError:
        from merrules.grid.qp.interior_point import (
            interior_optimum,  # Seldom needed, and slow to import.
        )

        point = interior_optimum(objective, rows, room, equal, start)
        with suppress(StalledError, InfeasibleError):
            point = _searched(objective, rows, room, equal, point, far=False)
    return evolve(point, duals=point.duals / scale)


def _searched(
    objective: Objective, rows: Floats, room: Floats, equal: Flags, start: Point, far: bool
) -> Point:
    search = _Search(objective, rows, room, equal, start)
    try:
        if far:
            search.leap()
        search.run()
    except np.linalg.LinAlgError:
        raise StalledError from None
    count = len(objective.cost)
    held = ~search.in_basis[count:] & (search.z[count:] >= search.upper[count:])
    duals = np.where(held, -search.multipliers(), 0.0)
    x = np.clip(search.z[:count], objective.lower, objective.upper)
    return Point(x, held, search.basis[search.basis < count], duals)


def rounding(gradient: Floats, duals: Floats, magnitudes: Floats) -> Floats:
    """For each variable, the reduced cost that cannot be told from zero."""
    noise: Floats = constants.ROUNDING[0] + constants.ROUNDING[1] * (
        np.abs(gradient) + np.abs(duals) @ magnitudes
    )
    return noise


class _Search:
    """One run of the active-set method. Its variables z are x, followed by each row's value."""

    def __init__(
        self, objective: Objective, rows: Floats, room: Floats, equal: Flags, start: Point
    ) -> None:
        self.objective, self.count = objective, len(objective.cost)
        self.matrix = np.concatenate([rows, -np.eye(len(room))], axis=1)
        self.magnitudes = np.abs(self.matrix)
        self.lower = np.concatenate([objective.lower, np.where(equal, room, -np.inf)])
        self.upper = np.concatenate([objective.upper, room])
        self.z = np.concatenate([np.clip(start.x, objective.lower, objective.upper), room])
        self.diagonal = np.zeros(len(self.z))
        if objective.diagonal is not None:
            self.diagonal[: self.count] = objective.diagonal
        self.noise = self.blur = self.gained = 0.0
        self.limit = constants.STEP_LIMIT[0] + constants.STEP_LIMIT[1] * len(self.z)
        self.basis = self.first_basis(rows, np.flatnonzero(start.held | equal), start.basic)
        self.in_basis = np.zeros(len(self.z), dtype=bool)
        self.in_basis[self.basis] = True
        self.pulls = Pulls(objective.curvature, self.count) if objective.curvature else None

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def first_basis(self, rows: Floats, held: Indices, hints: Indices) -> Indices:
        """Choose a starting basis that keeps as many held rows at their bounds as it can."""
        basis = self.count + np.arange(len(rows))
        inside = ((self.z > self.lower) & (self.z < self.upper))[: self.count]
        free = inside.copy()
        free[hints] = True
        loose = free.nonzero()[0]
        if len(held) and len(loose):
            preference = np.where(inside[loose], 1.0, constants.HINT_WEIGHT)
            sizes, order = _pivoted(rows[held[:, None], loose] * preference)
            columns = loose[order[: np.count_nonzero(sizes > constants.BASIS_RANK)]]
            if 0 < len(columns) < len(held):
                held = held[_pivoted(rows[held[:, None], columns].T)[1]]
            basis[held[: len(columns)]] = columns
        return basis

    def leap(self) -> None:
        """Put every variable outside the basis at its best bound, so that dual steps do the rest.

        A row that should let go is given a floor that no x reaches, and put there.
        """
        self.refresh()
        rows, lower, upper = (v[..., : self.count] for v in (self.matrix, self.lower, self.upper))
        if not np.isfinite(upper - lower).all():
            return
        floor = np.maximum(rows, 0) @ lower + np.minimum(rows, 0) @ upper - 1
        floors = self.lower[self.count :]
        floors[:] = np.where(np.isinf(floors), np.minimum(floor, self.upper[self.count :]), floors)
        reduced = (self.gradient - self.multipliers() @ self.matrix) * ~self.in_basis
        self.z = np.select(
            [reduced < -constants.LEAST_PIVOT, reduced > constants.LEAST_PIVOT],
            [self.upper, self.lower],
            self.z,
        )

    def run(self) -> None:
        fruitless = 0
        for rounds in range(self.limit // constants.STEPS_PER_REFRESH):
            self.refresh()
            if rounds and self.objective.curvature:
                self.steady()
            moved, self.gained = self.restore(), 0.0
            if not self.descend() and not moved:
                return
            if self.gained < constants.NO_GAIN:
                # Rows that are nearly alike magnify rounding, until it passes for a slope.
                fruitless += 1
                most = constants.MOST_BLUR[0] + constants.MOST_BLUR[1] * np.abs(
                    self.multipliers()
                ).max(initial=0)
                self.blur = min(constants.ROUNDING[0] * 10.0**fruitless, most) * (fruitless > 1)
                if fruitless > constants.FRUITLESS_ROUNDS:
                    break
        raise StalledError

    def refresh(self) -> None:
        """Invert the basis afresh, and recompute the basic values and the gradient."""
        is_structural = self.basis < self.count
        (structural,), (slack,) = is_structural.nonzero(), (~is_structural).nonzero()
        slack_rows = self.basis[slack] - self.count
        (held_rows,) = (~self.in_basis[self.count :]).nonzero()
        columns = self.matrix[:, self.basis[structural]]
        kernel = np.linalg.inv(columns[held_rows])
        self.inverse = np.zeros((len(self.basis), len(self.basis)))
        self.inverse[structural[:, None], held_rows] = kernel
        self.inverse[slack[:, None], held_rows] = columns[slack_rows] @ kernel
        self.inverse[slack, slack_rows] = -1
        self.z[self.basis] -= self.inverse @ (self.matrix @ self.z)
        self.update_gradient()

    def update_gradient(self) -> None:
        gradient = self.objective.gradient(self.z[: self.count])
        self.gradient = np.concatenate([gradient, np.zeros(len(self.basis))])
        if self.objective.curvature:
            self.noise = constants.ROUNDING[1] * np.abs(gradient - self.objective.cost).max(
                initial=0
            )

    def multipliers(self) -> Floats:
        multipliers: Floats = self.gradient[self.basis] @ self.inverse
        return multipliers

    def pivot(self, row: int, entering: int, bound: float) -> None:
        leaving = self.basis[row]
        column = self.inverse @ self.matrix[:, entering]
        pivot_row = self.inverse[row] / column[row]
        self.inverse -= np.outer(column, pivot_row)
        self.inverse[row] = pivot_row
        self.basis[row], self.z[leaving] = entering, bound
        self.in_basis[leaving], self.in_basis[entering] = False, True
        if self.pulls:
            self.pulls.forget()

    def steady(self) -> None:
        """Repair an ill-conditioned basis by swapping in free variables. Newton steps need that."""
        for _ in self.basis:
            loose = np.flatnonzero(~self.in_basis & (self.z > self.lower) & (self.z < self.upper))
            follow = np.abs(self.inverse @ self.matrix[:, loose])
            if follow.max(initial=0) < constants.WILD_RESPONSE:
                return
            row, column = np.unravel_index(np.argmax(follow), follow.shape)
            leaving = self.basis[row]
            value = np.clip(self.z[leaving], self.lower[leaving], self.upper[leaving])
            self.pivot(int(row), int(loose[column]), value)
            self.refresh()

    def restore(self) -> bool:
        """Dual simplex steps, until every basic variable is within its bounds."""
        reduced = self.gradient - self.multipliers() @ self.matrix
        for steps in range(self.limit):
            values = self.z[self.basis]
            wanted = np.clip(values, self.lower[self.basis], self.upper[self.basis])
            gaps = np.abs(wanted - values)
            if gaps.max(initial=0) <= constants.FEASIBLE:
                if steps:
                    self.update_gradient()
                return steps > 0
            row = int(
                np.argmax((gaps > constants.FEASIBLE) * gaps / np.abs(self.inverse).max(axis=1))
            )
            effect = -(self.inverse[row] @ self.matrix) * np.sign(wanted[row] - values[row])
            travel = np.where(effect > 0, self.upper, self.lower) - self.z
            able = np.flatnonzero(
                ~self.in_basis & (np.abs(effect) > constants.LEAST_PIVOT) & (travel != 0)
            )
            # A small price on every move favours large pivots; a random one breaks cycles.
            nudge = constants.PIVOT_PRICE * (
                1 + (self.random.random(len(able)) if steps > constants.STEPS_PER_REFRESH else 0)
            )
            price = np.maximum(reduced[able] / effect[able], 0) + nudge / np.abs(effect[able])
            order = _cheapest(price, effect[able] * travel[able], gaps[row])
            able, reach = able[order], np.cumsum((effect[able] * travel[able])[order])
            if not len(able) or reach[-1] < gaps[row] - constants.FEASIBLE:
                if gaps[row] < constants.DOUBTFUL:
                    raise StalledError
                raise InfeasibleError(np.abs(self.inverse[row]))
            last = min(int(np.searchsorted(reach, gaps[row])), len(able) - 1)
            flipped, entering = able[:last], int(able[last])
            moves = travel[able[: last + 1]]
            moves[last] = (gaps[row] - (reach[last - 1] if last else 0)) / effect[entering]
            self.z[self.basis] -= self.inverse @ (self.matrix[:, able[: last + 1]] @ moves)
            self.z[flipped] = np.where(effect > 0, self.upper, self.lower)[flipped]
            self.z[entering] += moves[last]
            reduced -= price[order[last]] * effect
            reduced[entering] = 0
            self.pivot(row, entering, wanted[row])
        raise StalledError

    def descend(self) -> bool:
        """Take some reduced-gradient steps. Returns False if the point was already optimal."""
        stalled = 0
        noise = rounding(self.gradient, self.multipliers(), self.magnitudes)
        noise += self.noise + self.blur + self.objective.flat
        for steps in range(constants.STEPS_PER_REFRESH):
            exact = self.gradient - self.multipliers() @ self.matrix
            reduced = exact * (np.abs(exact) > noise)
            can_rise, can_fall = self.z < self.upper, self.z > self.lower
            moving = np.flatnonzero(~self.in_basis & can_rise & can_fall)
            if not reduced[moving].any():
                gains = ~self.in_basis & (can_rise & (reduced < 0) | can_fall & (reduced > 0))
                if not len(joining := np.flatnonzero(gains)):
                    return steps > 0
                if stalled > constants.DEGENERATE_STEPS:
                    joining = self.random.choice(joining, 1)
                elif stalled or self.objective.diagonal is None:
                    joining = self.steepest(joining, reduced)
                moving = np.concatenate([moving, joining])
            stalled = 0 if self.step(moving, exact[moving]) > constants.OVERSHOOT else stalled + 1
        return True

    def steepest(self, joining: Indices, reduced: Floats) -> Indices:
        """Steepest-edge pricing: pick the variable that gains most for the distance moved."""
        best = joining[
            np.argsort(-np.abs(reduced[joining]), kind="stable")[: constants.PRICED_CANDIDATES]
        ]
        follow = self.inverse[self.basis < self.count] @ self.matrix[:, best]
        return best[[np.argmax(reduced[best] ** 2 / (1 + (follow**2).sum(axis=0)))]]

    def step(self, moving: Indices, reduced: Floats) -> float:
        """A Newton step in the variables `moving`, as far as the first bound. Gives its length."""
        follow = -self.inverse @ self.matrix[:, moving]
        involved = np.concatenate([moving, self.basis])
        pulls = self.pulls.of(moving, self.basis, follow) if self.pulls else None
        hessian = self.reduced_hessian(involved, follow, pulls)
        lead = self.newton(moving, reduced, hessian)
        direction = np.concatenate([lead, follow @ lead])
        size = np.abs(direction).max()
        lead, direction = lead / size, direction / size
        bend, ridge = lead @ hessian @ lead, _ridge(hessian) @ lead**2
        bend += ridge * (ridge > constants.RIDGE_MATTERS * bend)
        length = -(reduced @ lead) / bend if hessian.any() else np.inf

        bounds = np.where(direction > 0, self.upper[involved], self.lower[involved])
        live = np.flatnonzero(np.abs(direction) > constants.LEAST_PIVOT)
        reach = np.maximum((bounds - self.z[involved])[live] / direction[live], 0)
        # Of the bounds met at about the same moment, the steepest makes the safest pivot.
        farthest = (reach + constants.OVERSHOOT / np.abs(direction[live])).min()
        blocker = None
        if farthest < length:
            chosen = np.argmax(np.abs(direction[live]) * (reach <= farthest))
            blocker, length = int(live[chosen]), reach[chosen]
        if not np.isfinite(length):
            raise StalledError

        change = length * direction
        self.gained -= length * (reduced @ lead)
        self.z[involved] += change
        self.z[moving] = np.clip(self.z[moving], self.lower[moving], self.upper[moving])
        self.gradient[involved] += self.diagonal[involved] * change
        if pulls is not None:
            self.gradient[: self.count] += length * lead @ pulls
        if blocker is not None and blocker < len(moving):
            self.z[moving[blocker]] = bounds[blocker]
        elif blocker is not None:
            row = blocker - len(moving)
            entering = int(np.argmax(np.abs(follow[row]) * (lead != 0)))
            self.pivot(row, int(moving[entering]), bounds[blocker])
            if self.pulls and pulls is not None:
                self.pulls.carry(moving, pulls, follow[row], entering)
        return float(length)

    def reduced_hessian(self, involved: Indices, follow: Floats, pulls: Floats | None) -> Floats:
        """The Hessian in the moving variables, which come first among those `involved`."""
        size = follow.shape[1]
        hessian = np.diag(self.diagonal[involved[:size]])
        if self.objective.diagonal is not None:
            hessian += follow.T @ (self.diagonal[self.basis, None] * follow)
        if pulls is not None:
            real = involved < self.count
            hessian += pulls[:, involved[real]] @ np.vstack([np.eye(size), follow])[real]
        return hessian

    def newton(self, moving: Indices, reduced: Floats, hessian: Floats) -> Floats:
        """The Newton direction, leaving out variables that it would push through their bound."""
        z, keep, ridge = self.z[moving], np.arange(len(moving)), _ridge(hessian)
        while True:
            lead = np.zeros(len(moving))
            block = hessian[keep][:, keep] + np.diag(ridge[keep])
            lead[keep] = np.linalg.solve(block, -reduced[keep])
            if len(keep) > 1 or self.objective.flat:  # Or the ridge's own error costs a step.
                lead[keep] += np.linalg.solve(block, (ridge * lead)[keep])
            wrong = (lead < 0) & (z <= self.lower[moving]) | (lead > 0) & (z >= self.upper[moving])
            if not wrong.any():
                return lead if lead @ reduced < 0 else -reduced
            keep = keep[~wrong[keep]]


def _pivoted(matrix: Floats) -> tuple[Floats, Indices]:
    """A pivoted QR: how much each column adds to those before it, and the columns in that order."""
    factor, order, *_ = dgeqp3(matrix)
    return np.abs(factor.diagonal()), order - 1


def _cheapest(price: Floats, sizes: Floats, wanted: float) -> Indices:
    """Order the candidates by price, stopping early once their sizes cover `wanted`."""
    if len(price) > 4 * constants.SORTED_CANDIDATES:
        few = np.flatnonzero(
            price <= np.partition(price, constants.SORTED_CANDIDATES)[constants.SORTED_CANDIDATES]
        )
        if sizes[few].sum() > 2 * wanted:
            return few[np.argsort(price[few], kind="stable")]
    return np.argsort(price, kind="stable")


def _ridge(hessian: Floats) -> Floats:
    """A small regularisation, so that rounding cannot lead far along a flat direction."""
    diagonal = np.abs(hessian.diagonal())
    own, largest, floor = constants.RIDGE
    ridge: Floats = own * diagonal + largest * diagonal.max() + floor
    return ridge
