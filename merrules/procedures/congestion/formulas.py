"""The rows that a formula sees on the hooks of congestion."""

import numpy as np
import polars as pl

from merrules.grid.arrays import Flags, Floats
from merrules.kernel.formulas.evaluation import Evaluator
from merrules.procedures.congestion.model import Congestion
from merrules.procedures.shared.settling import weights_by


def rent(formula: Evaluator, previous: Floats | None, hours: Congestion) -> Floats:
    key, held = ["right", "first_month"], [(r.right, r.first_month) for r in hours.rights]
    rights = pl.DataFrame(held, dict.fromkeys(key, pl.String), orient="row")
    rights = rights.join(hours.case["rights"].frame, key, "left", maintain_order="left")
    periods = hours.periods.select("date", "period")
    rows = periods.join(rights, how="cross", maintain_order="left_right").with_columns(
        injection_price=hours.injection_price.ravel(),
        withdrawal_price=hours.withdrawal_price.ravel(),
        previous=None if previous is None else previous.ravel(),
    )
    return formula(rows, "right").to_numpy().reshape(hours.injection_price.shape)


def allocation(
    formula: Evaluator, previous: Floats | None, cvt: Floats, participates: Flags, hours: Congestion
) -> Floats:
    """A formula's weights, scaled to 1 in each hour that has any."""
    branches = pl.DataFrame({"branch": hours.network.branches}, {"branch": pl.String})
    branches = branches.join(hours.case["branches"].frame, "branch", "left", maintain_order="left")
    periods = hours.periods.select("date", "period")
    rows = periods.join(branches, how="cross", maintain_order="left_right").with_columns(
        cvt_usd=cvt.ravel().round(6),
        participates=participates.ravel().astype(bool),
        previous=None if previous is None else previous.ravel(),
    )
    weights = weights_by(formula, rows, "branch").to_numpy().reshape(cvt.shape)
    total = weights.sum(axis=1, keepdims=True)
    fractions: Floats = np.divide(weights, total, out=np.zeros(cvt.shape), where=total > 0)
    return fractions
