"""What the settlements share: totals, weights, and money left unplaced."""

import polars as pl

from merrules.kernel.formulas.evaluation import Evaluator
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import Text, tr

_DECIMALS = 12


def report_unallocated(rows: pl.DataFrame, reason: Text, notify: Notify) -> None:
    """One notice a month for these rows of `unallocated`."""
    for month, usd in rows.group_by("month").agg(pl.col("usd").sum()).sort("month").iter_rows():
        message = tr(
            "In {month}, {usd:,.2f} USD cannot be placed: {reason}. See the table unallocated."
        ).filled(month=month, usd=usd, reason=reason)
        notify("unallocated", month, message)


def weights_by(formula: Evaluator, rows: pl.DataFrame, subject: str) -> pl.Series:
    """A formula's weight for each hourly row. A negative one is refused, with its row."""
    weights = formula(rows, subject).cast(pl.Float64)
    is_negative = weights.round(_DECIMALS) < 0
    for row in rows.with_columns(_weight=weights).filter(is_negative).head(1).to_dicts():
        message = tr(
            "gives {name} a weight of {weight:g} in period {period} of {date}. A weight is 0 or "
            "more: use ABS or MAX."
        ).filled(name=row[subject], weight=row["_weight"], period=row["period"], date=row["date"])
        raise formula.error(message)
    # What is left of a subtraction that should give 0 must not win a whole period's money.
    return weights * (weights.round(_DECIMALS) > 0)


def sums(frame: pl.DataFrame, *columns: str) -> dict[str, float]:
    return {column: float(frame[column].sum()) for column in columns}
