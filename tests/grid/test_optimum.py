"""The predispatch against a published table and against another optimiser."""

from datetime import date

import invented
import numpy as np
import oracles
import polars as pl
import pytest
from benchmarks.cases import Grid
from scipy.optimize import minimize

import merrules

# DC costs in USD/h, from BASELINE.md of PGLib-OPF, typical operating conditions.
PUBLISHED = {
    "case5_pjm": "1.7480e+04",
    "case118_ieee": "9.3101e+04",
    "case1354_pegase": "1.2182e+06",
    "case2383wp_k": "1.8041e+06",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_dc_costs_are_those_that_pglib_publishes(name):
    """That table takes reactance as (r² + x²)/x, ignores taps and shifts, and honours Pmin."""
    grid = Grid(name)
    (r, x), (most, least) = grid.branch[:, 2:4].T, grid.gen[:, 8:10].T
    assert not grid.cost[:, 0].any()
    case = {table: pl.DataFrame(columns) for table, columns in grid.tables().items()}
    case["branches"] = case["branches"].with_columns(x_pu=(r**2 + x**2) / x, r_pu=0.0)
    # What must run, or must be served, is offered at a price that no node's can pass.
    fixed = np.concatenate([least, -grid.bus[:, 2] - grid.bus[:, 4]])
    offers = pl.DataFrame({
        "node": np.concatenate([grid.gen[:, 0], grid.gen[:, 0], grid.bus[:, 0]]).astype(int),
        "side": np.where(np.append(np.ones(len(most)), fixed) > 0, "injection", "withdrawal"),
        "mw": np.concatenate([most - least, np.abs(fixed)]),
        "price": np.concatenate([grid.cost[:, 1], -1e5 * np.sign(fixed)]),
    })  # fmt: skip
    ids = pl.int_range(pl.len()).cast(str).str.zfill(5)
    case["offers"] = offers.with_columns(
        date=date(2025, 6, 2), period=0, agent=pl.lit("A"), offer=ids
    )
    cleared = merrules.run("predispatch", case)["cleared"].sort("offer")["mw"].to_numpy()
    assert cleared[len(most) :] == pytest.approx(np.abs(fixed), abs=1e-6)
    cost = grid.cost[:, 1] @ (least + cleared[: len(most)]) + grid.cost[:, 2].sum()
    assert f"{cost:.4e}" == PUBLISHED[name]


@pytest.mark.parametrize("seed", range(6))
def test_welfare_with_losses_is_that_of_a_general_optimiser(seed):
    case = invented.day(seed, periods=1, contracts=False, national=False)
    grid, offers = oracles.Grid(case), case["offers"]
    sign, count = np.where(offers["side"] == "injection", 1, -1), len(offers)
    cost, placed = sign * offers["price"].to_numpy(), grid.placed(offers["node"]) * sign
    r, halves = grid.table["r_pu"].to_numpy() / 100, np.abs(grid.incidence).T / 2

    def flows(z):
        return grid.ptdf[:, 1:] @ z[count:]

    def balances(z):
        return placed @ z[:count] - halves @ (r * flows(z) ** 2) - grid.incidence.T @ flows(z)

    solved = minimize(
        lambda z: cost @ z[:count] / 100,
        np.zeros(count + len(grid.nodes) - 1),
        method="SLSQP",
        bounds=[(0, mw) for mw in offers["mw"]] + [(None, None)] * (len(grid.nodes) - 1),
        constraints=[
            {"type": "eq", "fun": balances},
            {"type": "ineq", "fun": lambda z: grid.mw - grid.weights @ flows(z)},
        ],
        options={"ftol": 1e-11, "maxiter": 2000},
    )
    welfare = merrules.run("predispatch", case)["periods"]["welfare_usd"][0]
    assert welfare == pytest.approx(-100 * solved.fun, abs=0.0051)
