"""Reads the tables in `data`. Each file begins by saying what is published and what is invented."""

from datetime import date
from pathlib import Path
from random import Random

import polars as pl

YEAR = 2026
_SEED = 1
_IDS = dict.fromkeys(("node", "from_node", "to_node", "deal"), pl.String)


def read(name: str) -> pl.DataFrame:
    file = Path(__file__).with_name("data") / f"{name}.csv"
    return pl.read_csv(file.read_bytes(), comment_prefix="#", schema_overrides=_IDS)


def by_month(name: str, value: str) -> pl.DataFrame:
    """A table that has a column for each month, turned into one with a row for each."""
    months = pl.selectors.starts_with(str(YEAR))
    return read(name).unpivot(months, index=~months, variable_name="month", value_name=value)


def days() -> pl.DataFrame:
    """Each day of the year, with its month and that month's number of hours."""
    day = pl.col("date")
    every = pl.date_range(date(YEAR, 1, 1), date(YEAR, 12, 31), eager=True).to_frame("date")
    return every.with_columns(
        month=day.dt.strftime("%Y-%m"), hours=24 * day.dt.month_end().dt.day().cast(int)
    )


def agents() -> pl.DataFrame:
    return read("agents").join(read("nodes").drop("name"), on="node").sort("agent")


def draws(purpose: str, count: int, low: float, high: float) -> pl.Series:
    """Uniform random numbers that are the same on every machine. Each purpose has its own."""
    random = Random(f"{_SEED} {purpose}")
    return pl.Series([random.uniform(low, high) for _ in range(count)])
