"""How far an estimate from a sample of days may be from the exact answer."""

import numpy as np
import polars as pl

from merrules.grid.arrays import Floats
from merrules.studies.sampling.draw import Draw

CONFIDENCE = 0.95


def with_margins(rows: pl.DataFrame, draw: Draw, by_day: pl.DataFrame, key: str) -> pl.DataFrame:
    """Add `margin_usd` to rows with one `key` each. `by_day` has that key, a date and usd."""
    days, keys = ({each: k for k, each in enumerate(own)} for own in (draw.weights, rows[key]))
    usd = np.zeros((len(days), len(keys)))
    for day, name, amount in by_day.select("date", key, "usd").iter_rows():
        usd[days[day], keys[name]] += amount
    return rows.with_columns(margin_usd=pl.Series(half_widths(draw, usd).round(2)))


def half_widths(draw: Draw, usd: Floats) -> Floats:
    """For each column of `usd`, which has a row for each day drawn, the interval's half-width.

    The variance is Σ N·(N − n)·s²/n over the strata. Student's t takes Satterthwaite's degrees of
    freedom, since a few strata often hold most of that variance.
    """
    from scipy.special import stdtrit  # Slow to import, and needed only for a sample.

    variance, spread, first = np.zeros(usd.shape[1]), np.zeros(usd.shape[1]), 0
    for stratum in draw.strata:
        size, drawn = stratum.size, len(stratum.drawn)
        if not stratum.is_whole:
            own = size * (size - drawn) * usd[first : first + drawn].var(axis=0, ddof=1) / drawn
            variance, spread = variance + own, spread + own**2 / (drawn - 1)
        first += drawn
    freedom = np.divide(variance**2, spread, out=np.ones(len(spread)), where=spread > 0)
    widths: Floats = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance)
    return widths
