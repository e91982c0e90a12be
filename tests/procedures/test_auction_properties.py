import invented
import numpy as np
import oracles
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.optimize import linprog

import merrules

SEEDS = [*range(9), 63, 153, 483]
FINANCIAL = {"auction.allow_financial_rights": True}


def cleared(case, **parameters):
    """The requests with their awards."""
    values = FINANCIAL | {f"auction.{name}": value for name, value in parameters.items()}
    result = merrules.run("auction", case, set=values)
    awards = result["awards"].select("request", "loss_mw", "payment_usd", won="mw")
    return case["requests"].join(awards, "request", maintain_order="left"), result


@pytest.mark.parametrize("seed", SEEDS)
def test_lossless_awards_are_those_of_the_full_programme(seed):
    case = invented.auction(seed, existing=seed % 2, ties=False)
    awards, _ = cleared(case)
    solved = linprog(**oracles.annex_lp(oracles.Grid(case), awards, case.get("rights")))
    assert awards["won"].to_numpy() == pytest.approx(solved.x * awards["mw"].to_numpy(), abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_awards_respect_every_limit(seed):
    case = invented.auction(seed, existing=seed % 2)
    awards, _ = cleared(case)
    programme = oracles.annex_lp(oracles.Grid(case), awards, case.get("rights"))
    alpha = (awards["won"] / awards["mw"]).to_numpy()
    assert (programme["A_ub"] @ alpha <= programme["b_ub"] + 1e-5).all()
    assert programme["c"] @ alpha == pytest.approx(linprog(**programme).fun, abs=1e-3)


@pytest.mark.parametrize("model", ["quadratic", "piecewise"])
@pytest.mark.parametrize("seed", SEEDS)
def test_loss_offers_cover_the_losses_and_flows_stay_within_limits(seed, model):
    case = invented.auction(seed, losses=True)
    awards, _ = cleared(case, loss_model=model)
    grid, won, supplied = oracles.Grid(case), awards["won"].to_numpy(), awards["loss_mw"].to_numpy()
    injected = grid.moves(awards) @ won + grid.placed(awards["injection_node"]) @ supplied
    losses = np.zeros(len(grid.branches))
    for _ in range(60):
        flows = grid.ptdf @ (injected - np.abs(grid.incidence).T @ losses / 2)
        losses = grid.losses(flows, model)
    assert supplied.sum() == pytest.approx(losses.sum(), abs=2e-5)
    assert (grid.weights @ flows <= grid.mw + 1e-4).all()
    assert (supplied <= won * awards["max_loss_pct"].to_numpy() / 100 + 1e-6).all()


@pytest.mark.parametrize("firm_price", ["netted", "per_limit"])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_buyer_pays_more_than_its_bid(seed, firm_price):
    case = invented.auction(seed, losses=seed % 3 == 0, existing=seed % 2)
    awards, result = cleared(case, firm_price=firm_price)
    assert (awards["payment_usd"] <= awards["bid_usd"] * awards["won"] / awards["mw"] + 0.011).all()
    assert round(awards["payment_usd"].sum() * 100) == round(result["income"]["ivdt_usd"][0] * 100)


@pytest.mark.parametrize("seed", SEEDS)
def test_shuffling_renaming_or_redrawing_changes_nothing(seed):
    case = invented.auction(seed, losses=seed % 3 == 0, existing=seed % 2)
    other = invented.shuffled(invented.renamed(invented.redrawn(case, seed), seed), seed)
    one, two = (
        invented.original(cleared(each)[0]).select("request", "won", "loss_mw", "payment_usd")
        for each in (case, other)
    )
    same = {"check_row_order": False, "rel_tol": 0}
    assert_frame_equal(one.drop("payment_usd"), two.drop("payment_usd"), abs_tol=1e-5, **same)
    assert_frame_equal(*(t.select("request", pl.last()) for t in (one, two)), abs_tol=1e-9, **same)


@pytest.mark.parametrize("model", ["quadratic", "piecewise"])
@pytest.mark.parametrize("seed", [3, 12, 111, 228])
def test_with_no_loss_on_offer_new_rights_add_none_to_the_existing_ones(seed, model):
    case = invented.auction(seed, losses=True, existing=True)
    case["requests"] = case["requests"].with_columns(max_loss_pct=0)
    case["rights"] = case["rights"].with_columns(loss_mw=0)
    awards, _ = cleared(case, loss_model=model, rejected_requests="counted")
    grid, rights = oracles.Grid(case), case["rights"]
    before = grid.moves(rights) @ rights["mw"].to_numpy()
    after = before + grid.moves(awards) @ awards["won"].to_numpy()
    lost = [grid.losses(grid.ptdf @ injected, model).sum() for injected in (before, after)]
    assert lost[1] <= lost[0] + 1e-3
    assert awards["loss_mw"].sum() == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_adding_a_rejected_request_changes_no_award_or_payment(seed):
    case, random = invented.auction(seed, seed % 3 == 0, existing=True), np.random.default_rng(seed)
    held = case["rights"].select("agent", "injection_node", "withdrawal_node", "mw", sells="right")
    sale = held.head(1).with_columns(request=pl.lit("SALE"), bid_usd=1.0, kind=pl.lit("DF"))
    timely = pl.concat([case["requests"], sale], how="diagonal_relaxed")
    timely = timely.with_columns(received=pl.lit("2016-06-01"))
    purchase = {"agent": "A1", **invented.path(random, case), "kind": "DF"}
    late = invented.rows([
        {**purchase, "request": "LOSSES", "mw": 30, "bid_usd": 9000.0, "max_loss_pct": 5},
        {**purchase, "request": "ZERO", "mw": 5000, "bid_usd": 0.0},
        sale.row(0, named=True) | {"request": "SECOND_SALE"},
    ]).with_columns(received=pl.lit("2016-06-03"))  # fmt: skip
    before, after = (
        cleared(case | {"requests": requests}, allow_sales=True)[1]
        for requests in (timely, pl.concat([timely, late], how="diagonal_relaxed"))
    )
    assert after["admission"]["accepted"].sum() == len(timely)
    for table in ("awards", "rights", "right_prices", "limits", "income"):
        assert_frame_equal(before[table], after[table], check_exact=True)


def test_compensation_far_above_the_losses_is_noticed():
    case = invented.auction(37, losses=True, existing=True)
    case["rights"] = case["rights"].with_columns(loss_mw=1)
    assert "loss_mismatch" in cleared(case)[1]["notices"]["code"]


def test_piecewise_losses_clear_where_the_existing_rights_exceed_a_limit():
    case = invented.auction(682, losses=True, existing=True)
    case["rights"] = case["rights"].with_columns(pl.col("mw") * 3)
    awards, result = cleared(case, loss_model="piecewise")
    assert "oversold" in result["notices"]["code"]
    assert (awards["loss_mw"] <= awards["won"] * awards["max_loss_pct"] / 100 + 1e-6).all()
