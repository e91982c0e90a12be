"""The prices and flows of the example predispatch, with its rights and what was paid for them."""

import polars as pl

from merrules.procedures.predispatch import example as predispatch
from merrules.procedures.shared.example_network import agents
from merrules.procedures.shared.example_results import results_of


def tables() -> dict[str, pl.DataFrame]:
    case = predispatch.tables()
    results = results_of("predispatch", case)
    income = case["rights"].group_by(month="first_month").agg(ivdt_usd=pl.col("payment_usd").sum())
    return {
        **{name: case[name] for name in ("nodes", "branches", "rights")},
        **{name: results[name] for name in ("prices", "flows")},
        "income": income,
        "agents": agents(case["rights"]["agent"]),
    }
