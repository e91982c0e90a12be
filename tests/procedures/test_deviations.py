import random
from collections import defaultdict
from fractions import Fraction

import pytest
from settlement_cases import assert_row_order_does_not_matter, cents, table
from written import codes, refusal

import merrules

DAY = "2024-03-01"
TIES = "date period area node scheduled_mw metered_mw ex_post_price ex_ante_price national_price"


def case(ties, **roles):
    """One period. Each tie is an area, a deviation and a price."""
    rows = [(DAY, 0, a, f"N{k}", 0, mw, price, None, None) for k, (a, mw, price) in enumerate(ties)]
    faults = [(DAY, 0, area, role) for area, role in roles.items()]
    return {"interchanges": table(TIES, *rows), "faults": table("date period area role", *faults)}


def settle(*arguments, **roles):
    return merrules.run("deviations", case(*arguments, **roles), with_="NET-DEVIATION")


def totals(result):
    return dict(result["settlement"]["area", "total_usd"].rows())


def random_case(seed):
    draw, ties, faults = random.Random(seed), [], []
    for period in range(24):
        for area in "ABCD":
            for node in range(draw.randint(1, 3)):
                prices = [draw.choice([None, 0, draw.randint(-2000, 20000) / 100]) for _ in "ab"]
                flows = [draw.randint(-90000, 90000) / 1000 for _ in "ab"]
                ties.append((DAY, period, area, node, *flows, *prices, 77.7))
            if period % 3 and (role := draw.choice([None, "origin", "affected"])):
                faults.append((DAY, period, area, role))
    return ties, faults


def by_the_text(ties, roles, netted):
    """One period in exact fractions: each area's amount and allocation."""
    lots = defaultdict(list)
    for _, _, area, _, scheduled, metered, *prices in ties:
        price = next(price for price in prices if price is not None)
        lots[area].append((Fraction(str(metered)) - Fraction(str(scheduled)), Fraction(str(price))))
    net = {area: sum(mw for mw, _ in each) for area, each in lots.items()}
    amounts = {}
    for area, each in lots.items():
        if netted:
            each = [(net[area], sum(abs(d) * p for d, p in each) / sum(abs(d) for d, _ in each))]
        keep = {"origin": lambda d: min(d, 0), "affected": lambda d: max(d, 0), None: lambda d: d}
        amounts[area] = sum(keep[roles.get(area)](mw) * price for mw, price in each)
    pool, origins = -sum(amounts.values()), {a for a in net if roles.get(a) == "origin"}
    sharers = set(net) if not origins else origins if pool < 0 else set(net) - origins
    size = sum(abs(net[area]) for area in sharers)
    return {a: (amounts[a], pool * abs(net[a]) / size if a in sharers else 0) for a in net}


@pytest.mark.parametrize("netted", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_each_period_follows_the_text_and_sums_to_zero(seed, netted):
    ties, faults = random_case(seed)
    tables = {"interchanges": table(TIES, *ties), "faults": table("date period area role", *faults)}
    result = merrules.run("deviations", tables, with_=["NET-DEVIATION"] * netted)
    for period in range(24):
        roles = {area: role for _, at, area, role in faults if at == period}
        rows = result["settlement"].filter(period=period)
        left = result["unallocated"].filter(period=period)["usd"]
        assert cents(rows["total_usd"]) + cents(left) == 0
        assert left.is_empty() or set(rows["role"]) == {"origin"}
        expected = by_the_text([tie for tie in ties if tie[1] == period], roles, netted)
        for area, amount, allocation in rows["area", "amount_usd", "allocation_usd"].rows():
            assert amount == pytest.approx(float(expected[area][0]), abs=0.00501)
            # Four amounts are rounded into the pool, and then the share is.
            assert allocation == pytest.approx(float(expected[area][1]), abs=0.03)


def test_a_deficit_falls_on_an_origin_that_did_not_deviate():
    result = settle([("GT", 0, 50), ("SV", 10, 80)], GT="origin", SV="affected")
    assert totals(result) == {"GT": -800, "SV": 800}


def test_a_surplus_with_nobody_to_take_it_is_reported():
    result = settle([("GT", -10, 50), ("SV", 0, 80)], GT="origin")
    assert totals(result) == {"GT": -500, "SV": 0}
    assert result["unallocated"]["usd"].to_list() == [500]
    assert "unallocated" in codes(result)


def test_a_loop_flow_nets_to_nothing_despite_binary_noise():
    ties = [("GT", 0.1, 100), ("GT", 0.2, 100), ("GT", -0.3, 60)]
    assert totals(settle(ties)) == {"GT": 0}
    assert merrules.run("deviations", case(ties))["unallocated"]["usd"].to_list() == [-12]


def test_a_node_that_did_not_deviate_needs_no_price():
    result = settle([("GT", 0, None), ("GT", 5, 40), ("SV", 0, None), ("HN", -5, 40)])
    assert result["settlement"]["area", "price"].rows() == [("GT", 40), ("HN", 40), ("SV", None)]


def test_a_missing_price_is_named_even_where_the_net_is_zero():
    message = refusal("deviations", case([("GT", 5, 40), ("GT", -5, None)]), with_="NET-DEVIATION")
    assert "row 3" in message
    assert "'N1'" in message


def test_a_misspelt_area_is_not_taken_for_an_outsider():
    assert "'gt'" in refusal("deviations", case([("GT", 5, 40)], gt="origin"))


def test_periods_are_numbered_one_way():
    rows = [(DAY, period, "GT", "N", 0, 0, 1, 1, 1) for period in (0, 24)]
    assert "period 24" in refusal("deviations", {"interchanges": table(TIES, *rows)})


def test_only_the_stand_in_says_that_it_is_one():
    ties = [("GT", 5, 40), ("SV", -5, 50)]
    assert codes(merrules.run("deviations", case(ties))) == {"stand_in"}
    assert not codes(settle(ties))


def test_the_proposal_replaces_one_rule():
    assert merrules.diff("RMER-BASE", "NET-DEVIATION")["name"].to_list() == ["deviations.pricing"]


def test_row_order():
    assert_row_order_does_not_matter("deviations")
