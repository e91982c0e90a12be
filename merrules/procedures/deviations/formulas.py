"""The rows that a formula sees on `deviations.amount`."""

import polars as pl

from merrules.grid.arrays import Floats
from merrules.kernel.formulas.evaluation import Evaluator


def amount(
    formula: Evaluator, previous: Floats | None, areas: pl.DataFrame, lots: pl.DataFrame
) -> pl.Series:
    return formula(areas.with_columns(previous=previous), "area")
