"""The rows that a formula sees on the hooks of deviations."""

import polars as pl

from merrules.grid.arrays import Floats
from merrules.kernel.formulas.evaluation import Evaluator
from merrules.procedures.shared.settling import weights_by

BY_FORMULA = "formula"


def amount(
    formula: Evaluator, previous: Floats | None, areas: pl.DataFrame, lots: pl.DataFrame
) -> pl.Series:
    return formula(areas.with_columns(previous=previous), "area")


def allocation(
    formula: Evaluator, previous: pl.DataFrame | None, areas: pl.DataFrame
) -> pl.DataFrame:
    rows = areas.with_columns(previous=None if previous is None else previous["weight"])
    return areas.select(weight=weights_by(formula, rows, "area"), sharing=pl.lit(BY_FORMULA))
