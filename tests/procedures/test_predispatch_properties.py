import invented
import numpy as np
import oracles
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import merrules

col = pl.col
RULES = {2025: None, 2016: "2016-03-01"}


@pytest.fixture(scope="module", params=[*range(20), 34, 37, 376, 421, 753])
def seed(request):
    return request.param


def options(seed):
    model = "none" if seed % 4 == 0 else "quadratic"
    return {"on": RULES[2016 if seed % 3 == 0 else 2025], "set": {"predispatch.loss_model": model}}


@pytest.fixture(scope="module")
def case(seed):
    return invented.day(seed, national=seed % 5 > 1, lowest=-20 if seed % 7 == 0 else 10)


@pytest.fixture(scope="module")
def result(case, seed):
    return merrules.run("predispatch", case, **options(seed))


def periods(case, result):
    """Each period's results, joined to its inputs."""
    for period in result["periods"]["period"]:
        now = {n: t.filter(period=period) for n, t in {**case, **result}.items() if "period" in t}
        cleared = now["cleared"].select("offer", cleared="mw")
        now["offers"] = (
            now["offers"]
            .join(cleared, "offer")
            .join(now["prices"].select("node", at="price"), "node")
        )
        now["contracts"] = now["contracts"].join(now["schedule"], "contract", suffix="_after")
        now["flows"] = case["branches"].join(now["flows"], "branch", maintain_order="left")
        yield now


def traded(grid, now):
    """What the regional market injects at each node."""
    spot, deals = now["offers"].filter(col("contract").is_null()), now["contracts"]
    sign = np.where(spot["side"] == "injection", 1, -1)
    return (
        grid.placed(spot["node"]) @ (sign * spot["cleared"].to_numpy())
        + grid.placed(deals["injection_node"]) @ deals["injection_mw"].to_numpy()
        - grid.placed(deals["withdrawal_node"]) @ deals["withdrawal_mw"].to_numpy()
    )


def test_energy_balances_at_every_node_and_flows_follow_reactance(case, result):
    grid = oracles.Grid(case)
    for now in periods(case, result):
        flows = now["flows"].select(col("flow_mw") - col("national_flow_mw")).to_series().to_numpy()
        losses = (now["flows"]["loss_mw"] - now["flows"]["national_loss_mw"]).to_numpy()
        net = traded(grid, now) - np.abs(grid.incidence).T @ losses / 2
        assert net == pytest.approx(grid.incidence.T @ flows, abs=3e-5)
        assert flows == pytest.approx(grid.ptdf @ net, abs=3e-5)


def test_limits_hold(case, result):
    grid = oracles.Grid(case)
    for now in periods(case, result):
        total, national = (
            grid.weights @ now["flows"][c].to_numpy() for c in ("flow_mw", "national_flow_mw")
        )
        assert (total <= np.maximum(grid.mw, national) + 1e-5).all()


def test_losses_are_r_times_the_flow_squared(case, result, seed):
    flows = result["flows"].join(case["branches"], "branch")
    expected = flows["r_pu"] * flows["flow_mw"] ** 2 / 100 * (seed % 4 != 0)
    assert flows["loss_mw"].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


def test_no_opportunity_offer_contradicts_its_price(case, result):
    gain = (col("at") - col("price")) * pl.when(side="injection").then(1).otherwise(-1)
    wronged = (gain > 1e-4) & (col("cleared") < col("mw") - 1e-5) | (gain < -1e-4) & (
        col("cleared") > 1e-5
    )
    for now in periods(case, result):
        assert now["offers"].filter(col("contract").is_null(), wronged).is_empty()


def test_no_cut_raises_a_contract_and_the_cuts_add_up(case, result):
    assert (result["cuts"].select("^.*_cut_mw$").to_numpy() >= 0).all()
    for now in periods(case, result):
        cut = now["cuts"].group_by("contract").agg(col("declared_cut_mw").sum())
        deals = now["contracts"].join(cut, "contract", "left").fill_null(0)
        left = col("declared_mw") - col("declared_cut_mw") - col("declared_mw_after")
        bids = col("contract").is_in(
            now["offers"].filter(side="transmission")["contract"].cast(str).implode()
        )
        assert deals.filter((left < -1e-5) | ~bids & (left > 1e-5)).is_empty()
        assert deals.filter(col("required_mw_after") > col("required_mw"), kind="CF").is_empty()
        assert (deals.select("injection_mw", "withdrawal_mw").to_numpy() >= -1e-6).all()


def test_obligations_sum_to_the_cvt(case, result):
    grid = oracles.Grid(case)
    for now in periods(case, result):
        price = grid.placed(now["prices"]["node"]) @ now["prices"]["price"].to_numpy()
        # Prices and MW are reported to six decimals.
        rounding = 0.005 + 1e-6 * (np.abs(price).sum() * 2 + 1000)
        owed = now["obligations"]
        assert owed["owed_usd"].sum() == pytest.approx(-price @ traded(grid, now), abs=rounding)
        assert round(owed["owed_usd"].sum(), 2) == now["periods"]["cvt_usd"][0]
        parts = owed.select("^.*_usd$").drop("owed_usd").sum_horizontal()
        assert parts.round(2).to_list() == owed["owed_usd"].to_list()


def test_shuffling_renaming_or_redrawing_changes_nothing(case, result, seed):
    other = invented.shuffled(invented.renamed(invented.redrawn(case, seed), seed), seed)
    again = merrules.run("predispatch", other, **options(seed))
    for name in ("cleared", "schedule", "prices"):
        assert_frame_equal(
            result[name],
            invented.original(again[name]),
            check_row_order=False,
            abs_tol=2e-5,
            rel_tol=1e-6,
        )


@pytest.mark.parametrize("number", range(10))
def test_final_prices_carry_no_penalty(number):
    """With the cuts already made, no weight can move a price."""
    case = invented.day(number, national=False)
    result = merrules.run("predispatch", case)
    cuts = result["cuts"].group_by("period", "contract").agg(col("^.*_cut_mw$").sum())
    after = (
        case["contracts"]
        .join(cuts, ["period", "contract"], "left")
        .fill_null(0)
        .with_columns(
            declared_mw=(col("declared_mw") - col("declared_cut_mw")).clip(0),
            required_mw=(col("required_mw") - col("required_cut_mw")).clip(0),
        )
        .with_columns(required_mw=pl.min_horizontal("required_mw", "declared_mw"))
    )
    reduced = case | {"contracts": after.select(case["contracts"].columns)}
    heavier = merrules.run("predispatch", reduced, on=RULES[2016], set={"cut.weight_b": 700})
    assert heavier["cuts"].is_empty()
    assert_frame_equal(result["prices"], heavier["prices"], abs_tol=1e-4)


@pytest.mark.parametrize("number", range(10))
def test_lossless_welfare_is_that_of_the_full_programme(number):
    case = invented.day(number, periods=1, contracts=False, national=False)
    result = merrules.run("predispatch", case, set={"predispatch.loss_model": "none"})
    best = oracles.greatest_welfare(oracles.Grid(case), case["offers"])
    assert result["periods"]["welfare_usd"][0] == pytest.approx(best, abs=0.0051)
