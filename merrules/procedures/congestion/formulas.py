"""The rows that a formula sees on `congestion.rent`."""

import polars as pl

from merrules.grid.arrays import Floats
from merrules.kernel.formulas.evaluation import Evaluator
from merrules.procedures.congestion.model import Congestion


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
