"""What a market asks to have optimised on a network."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import define, evolve, field, frozen
from scipy import sparse

from merrules.grid.arrays import Floats, Indices, for_products
from merrules.grid.limits import Limits
from merrules.grid.loading import Loading
from merrules.kernel.text import tr


@frozen(eq=False)
class Losses:
    """Each branch loses factor·F² + slope·F + offset MW, half at each end.

    With `segment_mw`, F² is interpolated between multiples of that width. `rest` are flows at
    which nothing is traded and nothing is lost.
    """

    factor: Floats
    offset: Floats | float = 0.0
    slope: Floats | float = 0.0
    segment_mw: float | None = None
    rest: Floats | None = None

    def beyond(self, flows: Floats) -> "Losses":
        """Only what is lost beyond the losses of these flows."""
        return evolve(self, offset=self.offset - self.of(flows), rest=flows)

    def straight_at(self, branches: Indices, flows: Floats) -> "Losses":
        """With these branches' losses replaced by their tangents at these flows."""
        factor, at = self.factor.copy(), np.zeros(len(self.factor))
        factor[branches], at[branches] = 0, flows
        slope, offset = self.slope + 2 * self.factor * at, self.offset - self.factor * at**2
        return evolve(self, factor=factor, slope=slope, offset=offset)

    def of(self, flows: Floats) -> Floats:
        squares = flows**2
        if self.segment_mw:
            past = flows % self.segment_mw
            squares += past * (self.segment_mw - past)
        return self.factor * squares + self.slope * flows + self.offset


@frozen(eq=False)
class Gross:
    """Adds Σ max(0, share)·factor·x to the rows from `first` on, one for each limit loaded."""

    first: int
    loading: Loading
    variables: Indices
    factors: Floats


@frozen(eq=False)
class Ranking:
    """The order in which some variables are served where results are equally good.

    The lowest of `ranks` comes first. `wants` is 1 for a variable that is served by rising, as an
    award is, and −1 for one that is served by falling, as a cut is.
    """

    variables: Indices
    ranks: Floats
    wants: Floats


@frozen(eq=False)
class Programme:
    """Minimise cost·x for 0 ≤ x ≤ upper, with every island in balance and within `capacity`.

    Nodes inject `fixed` + `injections`·x, and `rows`·x + `flow_rows`·F ≤ `room`. Among equally
    good answers, and after any `ranking`, the one with the least Σ x²/size is taken. `held` fixes
    some branches' flows.
    """

    cost: Floats
    upper: Floats
    size: Floats
    injections: Any
    fixed: Floats
    limits: Limits
    capacity: Floats
    rows: Any
    flow_rows: Any
    room: Floats
    losses: Losses | None
    gross: tuple[Gross, ...]
    held: Mapping[int, float] = field(factory=dict)
    ranking: Ranking | None = None

    @cached_property
    def curved_losses(self) -> Losses | None:
        """The losses, with each held branch's curve replaced by its tangent."""
        if self.losses is None or not self.held:
            return self.losses
        return self.losses.straight_at(np.array([*self.held]), np.array([*self.held.values()]))

    @cached_property
    def to_nodes(self) -> Any:
        """`injections`, for products alone."""
        return for_products(self.injections)

    @cached_property
    def to_variables(self) -> Any:
        """`injections`, transposed. Transposing a sparse matrix costs more than a product."""
        return self.to_nodes.T

    @cached_property
    def _to_rows(self) -> Any:
        return for_products(self.rows)

    def rows_of_flows(self, flows: Floats) -> Floats | float:
        """What these flows add to each row. Most programmes have no such term."""
        return self.flow_rows @ flows if len(self.flow_rows.data) else 0.0

    def is_like(self, other: "Programme") -> bool:
        """Whether the answer to one programme can be a warm start for the other."""
        return self.limits is other.limits and len(self.cost) == len(other.cost)

    def row_values(self, x: Floats, flows: Floats) -> Floats:
        """The left side of each row, or only an upper bound where a row is far from binding."""
        values: Floats = self._to_rows @ x + self.rows_of_flows(flows)
        for part in self.gross:
            gross = part.loading.gross(part.factors * x[part.variables])
            values[part.first : part.first + len(gross)] += gross
        return values

    def coefficients(self, rows: Indices) -> Floats:
        """The coefficients of these rows, as a dense matrix of rows by variables."""
        chosen = self._to_rows[rows]
        matrix: Floats = chosen.toarray() if sparse.issparse(chosen) else chosen
        for part in self.gross:
            among = np.flatnonzero(
                (rows >= part.first) & (rows < part.first + len(part.loading.limits))
            )
            shares = np.maximum(part.loading.shares(rows[among] - part.first), 0)
            matrix[np.ix_(among, part.variables)] += shares * part.factors
        return matrix

    def without(self, variables: Indices) -> "Programme":
        """The same programme with these variables held at 0."""
        upper = self.upper.copy()
        upper[variables] = 0
        return evolve(self, upper=upper)

    def extended(self) -> "Builder":
        """A builder that already holds this programme."""
        builder = Builder(self.limits, self.capacity, self.fixed, self.losses)
        variables = builder.variables(self.cost, self.upper, self.injections, self.size)
        builder.rows((variables, self.rows), flows=self.flow_rows, room=self.room)
        builder._gross.extend(self.gross)
        builder._ranking = self.ranking
        return builder


@define
class Builder:
    """Puts a programme together, one group of variables or of rows at a time."""

    limits: Limits
    capacity: Floats
    fixed: Floats
    losses: Losses | None = None
    _variables: list[tuple[Floats, Floats, Floats, Any]] = field(init=False, factory=list)
    _entries: list[tuple[Indices, Indices, Floats]] = field(init=False, factory=list)
    _flow_entries: list[tuple[Indices, Indices, Floats]] = field(init=False, factory=list)
    _room: list[Floats] = field(init=False, factory=list)
    _gross: list[Gross] = field(init=False, factory=list)
    _ranking: Ranking | None = field(init=False, default=None)

    def variables(
        self, cost: Floats | float, mw: Floats, injections: Any, size: Floats | None = None
    ) -> Indices:
        """Add variables that run from 0 to `mw`, and give their positions.

        `injections` is sparse, nodes by variables: what 1 MW of each injects.
        """
        first = sum(len(group[0]) for group in self._variables)
        costs = cost + np.zeros(len(mw))
        self._variables.append((costs, mw, mw if size is None else size, injections.tocsc()))
        return first + np.arange(len(mw))

    def rows(self, *terms: tuple[Indices, Any], room: Floats, flows: Any = None) -> Indices:
        """Add rows Σ matrix·x[variables] + flows·F ≤ room, and give their positions."""
        first = sum(map(len, self._room))
        for variables, matrix in terms:
            row, column, values = _cells(matrix)
            self._entries.append((first + row, variables[column], values))
        if flows is not None:
            row, column, values = _cells(flows)
            self._flow_entries.append((first + row, column, values))
        self._room.append(room)
        return first + np.arange(len(room))

    def gross_rows(
        self, variables: Indices, loading: Loading, factors: Floats, room: Floats
    ) -> Indices:
        """Add a row Σ max(0, share)·factor·x ≤ room for each limit that the paths load."""
        self._gross.append(Gross(sum(map(len, self._room)), loading, variables, factors))
        return self.rows(room=room)

    def rank(self, variables: Indices, ranks: Floats, wants: Floats | float = 1.0) -> None:
        """Among equally good answers, serve these variables by rank, the lowest first.

        `wants` is 1 where more is better for the one served, and −1 where less is.
        """
        if len(ranks) and ranks.min() < ranks.max():
            self._ranking = Ranking(variables, ranks, np.broadcast_to(wants, ranks.shape))

    def build(self) -> Programme:
        cost, upper, size = (np.concatenate([v[k] for v in self._variables]) for k in range(3))
        room = np.concatenate([np.zeros(0), *self._room])
        branches = len(self.limits.topology.closed)
        return Programme(
            cost,
            upper,
            np.where(size > 0, size, np.inf),
            _side_by_side([group[3] for group in self._variables]),
            self.fixed,
            self.limits,
            self.capacity,
            _matrix(self._entries, (len(room), len(cost))),
            _matrix(self._flow_entries, (len(room), branches)),
            room,
            self.losses,
            tuple(self._gross),
            ranking=self._ranking,
        )


# These three do what scipy's own conversions do. On a small network those cost more than the solve.
def _cells(matrix: Any) -> tuple[Indices, Indices, Floats]:
    """The row, column and value of each entry of a matrix, dense or sparse."""
    if not sparse.issparse(matrix):
        row, column = np.nonzero(matrix)
        return row, column, np.asarray(matrix)[row, column]
    packed = matrix if matrix.format == "csc" else matrix.tocsr()
    lines = np.repeat(np.arange(len(packed.indptr) - 1), np.diff(packed.indptr))
    row, column = (packed.indices, lines) if packed.format == "csc" else (lines, packed.indices)
    return row, column, packed.data


def _side_by_side(blocks: list[Any]) -> Any:
    counts = np.concatenate([[0], *(block.indptr[1:] - block.indptr[:-1] for block in blocks)])
    values = np.concatenate([block.data for block in blocks])
    rows = np.concatenate([block.indices for block in blocks])
    if len(heights := {block.shape[0] for block in blocks}) > 1:
        raise ValueError(tr("the injections of its variables do not all have a row for each node"))
    return sparse.csc_array((values, rows, counts.cumsum()), (heights.pop(), len(counts) - 1))


def _matrix(entries: list[tuple[Indices, Indices, Floats]], shape: tuple[int, int]) -> Any:
    if not entries:
        return sparse.csr_array(shape)
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    if rows.max(initial=-1) >= shape[0] or columns.max(initial=-1) >= shape[1]:
        raise ValueError(tr("a matrix of its rows is larger than their room"))
    order = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
    return sparse.csr_array((values[order].astype(float), columns[order], starts), shape)
