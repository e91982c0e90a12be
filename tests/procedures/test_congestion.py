import numpy as np
import polars as pl
import pytest
from settlement_cases import assert_row_order_does_not_matter, cents, table
from written import codes, refusal

import merrules

DAY, MONTH = "2024-03-01", "2024-03"
RIGHTS = "right agent injection_node withdrawal_node mw first_month last_month"
FLOWS = "date period branch flow_mw national_flow_mw loss_mw national_loss_mw"
# A ring of four nodes, and a spur to E that no right uses. AB and BC are one tie.
ENDS = ("AB", "BC", "CD", "DA", "DE")
KM = (30, 90, None, None, None)


def ring(prices, flows, rights=(("A", "C", 10),), income=0, days=(DAY,), **more):
    """`prices` and `flows` have a row for each period of each day. A flow may be four figures."""
    hours = [(day, period) for day in days for period in range(len(prices))]
    return {
        "nodes": table("node area", *((node, "GT") for node in "ABCDE")),
        "branches": table(
            "branch from_node to_node x_pu km tie owner",
            *((b, *b, 0.1, km, km and "T", b[0]) for b, km in zip(ENDS, KM, strict=True)),
        ),
        "prices": table(
            "date period node price",
            *((d, h, *pair) for d, h in hours for pair in zip("ABCDE", prices[h], strict=True)),
        ),
        "flows": table(
            FLOWS,
            *(
                (d, h, branch, *np.pad(np.atleast_1d(flow), (0, 3))[:4])
                for d, h in hours
                for branch, flow in zip(ENDS, flows[h], strict=True)
            ),
        ),
        "rights": table(RIGHTS, *((k, "H", *r, MONTH, MONTH) for k, r in enumerate(rights))),
        "income": table("month ivdt_usd", (MONTH, income)),
        **more,
    }


def by_the_text(prices, flows, rights, ivdt, base):
    """D9 as printed, a branch and an hour at a time. Only the spur DE carries no right."""
    nets, shares = [], np.zeros(5)
    for price, flow in zip(prices, flows, strict=True):
        at = dict(zip("ABCDE", price, strict=True))
        cvt = [
            (f - nf) * (at[j] - at[i]) - (pl_ - npl) / 2 * (at[i] + at[j])
            for (i, j), (f, nf, pl_, npl) in zip(ENDS, flow, strict=True)
        ]
        cvt[:2] = sum(cvt[:2]) * 0.25, sum(cvt[:2]) * 0.75
        rent = sum(round(mw * (at[j] - at[i]), 2) for i, j, mw in rights)
        total = sum(map(abs, cvt if base == "all" else cvt[:4]))
        part = np.array([*(abs(c) / total for c in cvt[:4]), 0])
        net = np.array(cvt) - rent * part
        delta = net.sum() - (sum(cvt) - rent)
        nets.append(net - delta * np.abs(net) / np.abs(net).sum())
        shares += ivdt / len(prices) * part
    return np.array(nets), shares + (ivdt - shares.sum()) * shares / shares.sum()


@pytest.mark.parametrize("base", ["participating", "all"])
@pytest.mark.parametrize("seed", range(4))
def test_it_follows_the_text_and_balances_to_the_cent(seed, base):
    draw = np.random.default_rng(seed)
    prices = draw.uniform(-20, 150, (24, 5)).round(6)
    flows = np.dstack([draw.normal(0, 80, (24, 5, 2)), draw.uniform(0, 3, (24, 5, 2))]).round(6)
    rights = [(*path, round(draw.uniform(1, 90), 3)) for path in ("AC", "BD", "DA")]
    ivdt = round(draw.uniform(-1e5, 1e7), 2)
    case = ring(prices, flows, rights, ivdt)
    result = merrules.run("congestion", case, set={"congestion.rent_base": base})

    charges, monthly = result["charges"], result["transmission_income"]
    for period in range(24):
        rows, rents = charges.filter(period=period), result["rents"].filter(period=period)
        assert cents(rows["cvt_usd"]) == cents(rows["net_cvt_usd"]) + cents(rents["rent_usd"])
    for cvt, share, balance, net in charges[
        "cvt_usd", "rights_share_usd", "balance_usd", "net_cvt_usd"
    ].rows():
        assert cents([cvt, -share, balance]) == cents([net])
    for name in ("charges", "transmission_income", "owner_income"):
        assert cents(result[name]["ivdt_usd"]) == cents([ivdt])
    assert cents(result["positions"]["usd"]) == cents(charges["cvt_usd"]) + cents([ivdt])
    assert result["unallocated"].is_empty()
    assert not charges.filter(branch="DE")["rights_share_usd", "ivdt_usd"].to_numpy().any()

    nets, shares = by_the_text(prices, flows, rights, ivdt, base)
    assert charges["net_cvt_usd"].to_numpy() == pytest.approx(nets.ravel(), abs=0.0101)
    assert monthly["ivdt_usd"].to_numpy() == pytest.approx(shares, abs=0.0101)


PRICES, MW = [(50, 52, 60, 55, 57)], [(20, 20, -20, -20, 50)]


def test_participation_follows_each_hours_topology():
    outage = table("branch first_date last_date first_period last_period", ("CD", DAY, DAY, 1, 1))
    case = ring(PRICES * 2, [MW[0], (40, 40, 0, 0, 50)], outages=outage)
    flows = merrules.run("congestion", case)["charges"]["rights_flow_mw"]
    assert flows.to_list() == [5, 5, -5, -5, 0, 10, 10, 0, 0, 0]


def test_rights_that_cancel_leave_the_ivdt_to_every_branch():
    case = ring(PRICES, MW, [("A", "C", 10), ("C", "A", 10)], income=1000)
    monthly = merrules.run("congestion", case)["transmission_income"]
    assert monthly["ivdt_usd"].to_list() == [100, 300, 200, 200, 200]


def test_an_hour_with_no_cvt_takes_no_ivdt():
    noise = (50, 50, 50.000001, 50, 50)
    result = merrules.run("congestion", ring([*PRICES, noise], MW * 2, income=800))
    assert result["charges"]["ivdt_usd"].to_list() == [100, 300, 200, 200, *[0] * 6]


def test_rent_that_takes_all_the_cvt_leaves_nothing_and_loses_nothing():
    result = merrules.run("congestion", ring([(50, 52, 60.0033, 55, 55)], MW, [("A", "C", 40)]))
    assert result["charges"]["net_cvt_usd"].abs().max() <= 0.01
    assert cents(result["charges"]["net_cvt_usd"]) == 0
    assert result["unallocated"].is_empty()


def test_each_month_has_its_own_rights_and_income():
    income = table(
        "month ivdt_usd auction_date",
        (MONTH, 100, "2023-12-07"),
        (MONTH, 20, "2024-02-07"),
        ("2024-04", 7, "2023-12-07"),
    )
    result = merrules.run(
        "congestion", ring(PRICES, MW, days=(DAY, "2024-04-01")) | {"income": income}
    )
    by_month = result["owner_income"].group_by("month").agg(pl.col("ivdt_usd").sum().round(2))
    assert dict(by_month.rows()) == {MONTH: 120, "2024-04": 7}
    assert result["rents"]["rent_usd"].to_list() == [100]


def test_a_change_of_rules_within_a_month_takes_effect_on_its_day(tmp_path):
    (tmp_path / "bundle.yaml").write_text(
        "{format: 1, id: LATER, title: Later, status: in_force, valid_from: 2024-03-02,"
        " amends: CRIE-46-2015, parameters: {congestion.rent_base: {value: all, clause: a}}}",
        "utf-8",
    )
    case = ring(PRICES, MW, days=(DAY, "2024-03-02"))
    charges = merrules.run("congestion", case, bundles=tmp_path)["charges"]
    # 20 of the rent of 100 are left over, and the spur has 100 of the 420 of net CVT.
    assert charges.filter(branch="DE")["net_cvt_usd"].to_list() == [100, 95.24]


def test_a_whole_month_is_not_partial():
    days = [f"2024-03-{day:02}" for day in range(1, 32)]
    result = merrules.run("congestion", ring(PRICES * 24, MW * 24, days=days))
    assert codes(result) == {"rules_may_be_outdated", "area_assumed"}


def test_a_price_is_needed_only_where_mw_meet_it():
    blank = [(50, 52, 60, 55, None)]
    assert "'E' has no price" in refusal("congestion", ring(blank, MW))
    idle = [(*MW[0][:4], (50, 50, 1, 1))]
    assert merrules.run("congestion", ring(blank, idle))["charges"]["cvt_usd"][4] == 0
    assert "'E' has no price" in refusal("congestion", ring(blank, idle, [("A", "E", 1)]))


def test_a_missing_flow_is_named():
    case = ring(PRICES, MW)
    assert "'CD' has no flow" in refusal(
        "congestion", case | {"flows": case["flows"].remove(branch="CD")}
    )


def test_a_right_across_islands_earns_its_rent_and_says_so():
    outage = table("branch first_date last_date", ("DE", DAY, DAY))
    result = merrules.run("congestion", ring(PRICES, MW, [("A", "E", 10)], outages=outage))
    assert result["rents"]["rent_usd"].to_list() == [70]
    assert cents(result["charges"]["net_cvt_usd"]) == 43000
    assert {"no_path", "flow_out_of_service"} <= codes(result)


def test_income_of_branches_with_no_owner_is_kept():
    case = ring(PRICES, MW)
    result = merrules.run("congestion", case | {"branches": case["branches"].drop("owner")})
    assert dict(result["positions"]["party", "usd"].rows()) == {"(no owner)": 400, "H": 100}
    assert "no_owner" in codes(result)


def test_row_order():
    assert_row_order_does_not_matter("congestion")


def test_a_months_rows_of_income_add_up_with_no_auction_date(tmp_path):
    income = table("month ivdt_usd", ("2025-06", 600), ("2025-06", 300))
    result = merrules.run(
        "congestion", [merrules.example("congestion", tmp_path / "c"), {"income": income}]
    )
    assert cents(result["transmission_income"]["ivdt_usd"]) == 90_000
