"""Balances and limits that stored results must keep, checked without running any rule.

A module named after a procedure holds its audits. Each takes a part of the case and its results,
and gives the rows that break it. Only what must hold under any bundle belongs here.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from importlib.util import find_spec

import polars as pl
from attrs import frozen

from merrules import procedures
from merrules.kernel.text import Text
from merrules.studies.procedure import Results
from merrules.studies.stored import Stored
from merrules.tables.table import Case

# Results have six decimals, and a balance adds up many of them.
TOLERANCE_MW = 1e-3
HALF_A_CENT = 0.005
HOUR = ["date", "period"]

Broken = Callable[[Case, Results], pl.DataFrame]


@frozen
class Audit:
    """`check` is `balance` or `limit`."""

    check: str
    claim: Text
    broken: Broken


def balance(en: str, es: str) -> Callable[[Broken], Audit]:
    return partial(Audit, "balance", Text(en, es))


def limit(en: str, es: str) -> Callable[[Broken], Audit]:
    return partial(Audit, "limit", Text(en, es))


def compare_sums(
    keys: list[str], tolerance: float, **sides: tuple[pl.DataFrame, pl.Expr | str]
) -> pl.DataFrame:
    """The keys for which two tables, each with its amount, do not add up to the same."""
    frames = [frame.select(*keys, **{name: amount}) for name, (frame, amount) in sides.items()]
    sums = pl.concat(frames, how="diagonal").group_by(keys, maintain_order=True).sum()
    first, second = sides
    return sums.filter((pl.col(first) - pl.col(second)).abs() > tolerance)


def audit(stored: Stored) -> Iterator[tuple[str, Text, pl.DataFrame]]:
    """Each check, what it claims, and some of the rows that break it."""
    if stored.kind == "trial":
        yield from _trial(stored)
    name = stored.record.get("procedure")
    if stored.kind != "run" or name not in procedures.NAMES or not find_spec(f"{__name__}.{name}"):
        return
    audits = [v for v in vars(import_module(f"{__name__}.{name}")).values() if isinstance(v, Audit)]
    found: Mapping[Audit, list[pl.DataFrame]] = {each: [] for each in audits}
    for case, results in stored.parts():
        for each in audits:
            if len(rows := each.broken(case, results)):
                found[each].append(rows.head())
    for each, frames in found.items():
        yield each.check, each.claim, pl.concat(frames) if frames else pl.DataFrame()


def _trial(stored: Stored) -> Iterator[tuple[str, Text, pl.DataFrame]]:
    claim = Text(
        "Each party's attribution adds up to its change",
        "La atribución de cada parte suma su variación",
    )
    sides = {name: (stored.table(name), "change_usd") for name in ("changes", "attribution")}
    yield "balance", claim, compare_sums(["party"], HALF_A_CENT, **sides)
