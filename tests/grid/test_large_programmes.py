"""A large programme takes short cuts that a small one does not. Empty blocks make one large."""

import harsh
import numpy as np
import polars as pl
import pytest

import merrules
from merrules.grid.constants import LARGE
from merrules.grid.network import Network
from merrules.grid.solver import solve


def padded(case):
    firsts = case["offers"].filter(offer="O").with_columns(mw=0.0)
    empty = (firsts.with_columns(offer=pl.lit(f"Z{k}")) for k in range(LARGE))
    return case | {"offers": pl.concat([case["offers"], *empty])}


def repeated(case, shares=(1, 0.9, 1.2, 0.5)):
    """The first period again and again, so that each can start from the one before."""
    tables = {name: rows for name, rows in case.items() if "period" not in rows.columns}
    for name in case.keys() - tables.keys():
        first, sizes = case[name].filter(period=0), pl.col("^(mw|declared_mw|required_mw)$")
        if len(first):
            hours = (first.with_columns(sizes * s, period=k) for k, s in enumerate(shares))
            tables[name] = pl.concat(hours, how="vertical_relaxed")
    return tables


def assert_alike(one, other):
    for name, column in (("cleared", "mw"), ("schedule", "declared_mw"), ("prices", "price")):
        ours, theirs = (
            rows.filter(~pl.col("offer").str.starts_with("Z")) if name == "cleared" else rows
            for rows in (one(name), other(name))
        )
        assert ours[column].to_list() == pytest.approx(theirs[column].to_list(), abs=1e-4, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_short_cuts_change_no_result(seed):
    case = repeated(harsh.day(seed, 1))
    small, large = (merrules.run("predispatch", each) for each in (case, padded(case)))
    assert_alike(small.__getitem__, large.__getitem__)


def test_the_second_side_of_a_trial_solves_only_what_differs(tmp_path, monkeypatch):
    case, solved, optimum = padded(repeated(harsh.day(3, 1))), [], solve._optimum
    monkeypatch.setattr(solve, "_optimum", lambda *given: solved.append(1) or optimum(*given))
    edit = "offers.price[period=3]+=1"
    alone = merrules.run("predispatch", case, edit=edit, out=tmp_path / "alone")
    once, out = len(solved), tmp_path / "out"
    trial = merrules.trial("predispatch", case, edit=edit, out=out)
    assert len(solved) - once < 1.5 * once
    for name in ("cleared", "prices", "obligations"):
        assert trial[f"trial/{name}"].equals(alone[name])


def test_flows_corrected_for_an_outage_are_those_of_the_ring_that_is_left():
    start, end = np.array([0, 1, 2, 0]), np.array([1, 2, 3, 3])
    ones, nodes = np.ones(4), np.array([1, 2])
    ring = Network(
        tuple("ABCD"), np.zeros(4), ones == 0, tuple("abcd"), start, end, ones, ones, ones, ones
    )
    assert ring.topology().unit_flows(nodes)[:, 0] == pytest.approx([-0.75, 0.25, 0.25, -0.25])
    without_a = ring.topology(np.array([False, True, True, True])).unit_flows(nodes)
    assert pytest.approx(np.array([[0, 1, 1, -1], [0, 0, 1, -1]])) == without_a.T
