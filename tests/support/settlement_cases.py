"""Small cases for the settlements' tests, as data frames."""

from decimal import Decimal

import polars as pl

import merrules
from merrules.studies.case.example_cases import example_tables


def table(columns, *rows):
    """Cells are given as they would be typed, so the reader treats them as a user's."""
    cells = [[None if cell is None else str(cell) for cell in row] for row in rows]
    return pl.DataFrame(cells, dict.fromkeys(columns.split(), pl.String), orient="row")


def cents(amounts):
    """The exact sum of dollar amounts, each of which must be whole cents."""
    exact = [Decimal(str(usd)) * 100 for usd in amounts]
    assert all(amount == int(amount) for amount in exact)
    return int(sum(exact))


def assert_row_order_does_not_matter(procedure):
    case = example_tables(procedure)
    shuffled = {name: rows.sample(fraction=1, shuffle=True, seed=3) for name, rows in case.items()}
    first, second = merrules.run(procedure, case), merrules.run(procedure, shuffled)
    for name in first:
        assert first[name].sort(pl.all()).equals(second[name].sort(pl.all())), name
