"""The rows that a formula sees on each of the predispatch's hooks."""

import numpy as np
import polars as pl
from attrs import evolve

from merrules.kernel.formulas.evaluation import Evaluator
from merrules.procedures.predispatch.period.model import Dispatch, Hour, NodalPrices
from merrules.procedures.predispatch.period.optimiser import Optimiser
from merrules.procedures.predispatch.period.schedule import Schedule


def reductions(
    formula: Evaluator, previous: Schedule | None, schedule: Schedule, optimiser: Optimiser
) -> Schedule:
    contracts, areas = schedule.hour.contracts, schedule.hour.limits.topology.network.areas
    if contracts.rows.is_empty():
        return schedule
    rows = contracts.rows.with_columns(
        declared_mw=schedule.declared_mw,
        required_mw=schedule.required_mw,
        injection_area=pl.Series(areas[contracts.source].tolist()),
        withdrawal_area=pl.Series(areas[contracts.sink].tolist()),
        previous=(previous or schedule).declared_mw,
    )
    return schedule.cut_declared(formula(rows, "contract").to_numpy(), formula.rule.name)


def pricing(
    formula: Evaluator, previous: NodalPrices, schedule: Schedule, dispatch: Dispatch
) -> NodalPrices:
    """Apply a pricing formula. A node that has no price stays without one."""
    hour, priced = schedule.hour, np.isfinite(previous.by_node)
    nodes = formula.once("nodes", lambda: hour.case["nodes"].frame.sort("node"))
    rows = nodes.with_columns(date=hour.date, period=hour.period, previous=previous.by_node)
    prices = previous.by_node.copy()
    prices[priced] = formula(rows if priced.all() else rows.filter(priced), "node").to_numpy()
    return evolve(previous, by_node=prices, before_formulas=previous.marginal)


def priority(formula: Evaluator, previous: list[float] | None, hour: Hour) -> pl.Series:
    contracts, areas = hour.contracts, hour.limits.topology.network.areas
    rows = contracts.rows.with_columns(
        injection_area=pl.Series(areas[contracts.source].tolist()),
        withdrawal_area=pl.Series(areas[contracts.sink].tolist()),
        previous=pl.Series(previous or [None] * len(contracts.rows), dtype=pl.Float64),
    )
    return formula(rows.with_columns(pl.col("previous").replace(np.inf, None)), "contract")
