import random
from datetime import date, timedelta

import polars as pl
import pytest
from settlement_cases import assert_row_order_does_not_matter, cents, table
from written import codes, refusal

import merrules

HELD, DUE = "2016-12-07", "2016-12-20"
MONTHS = [f"2017-{month:02}" for month in range(1, 13)]
# The fifth weekday of each month of 2017, read from a calendar. January's is the invoice's.
FIFTH = (None, 7, 7, 7, 5, 7, 7, 7, 7, 6, 7, 7)
DUES = [DUE, *(f"{month}-{day:02}" for month, day in zip(MONTHS[1:], FIFTH[1:], strict=True))]


def annual(awards, payments, day="2017-12-31", rate=9):
    """`awards` gives each request's twelve amounts. There are no holidays."""
    rows = [(r, m, usd) for r, each in awards.items() for m, usd in zip(MONTHS, each, strict=True)]
    steps = {
        "conciliation": 12,
        "invoice": 13,
        "payment_due": 20,
        "settlement": 22,
        "certificates": 23,
    }
    return {
        "auction": table("date first_month term", (HELD, MONTHS[0], "annual")),
        "calendar": table(
            "step date clause", *((s, f"2016-12-{d}", "-") for s, d in steps.items())
        ),
        "holidays": table("date"),
        "admission": table(
            "request agent accepted required_guarantee_usd",
            *((r, r * 2, "yes", 150) for r in awards),
        ),
        "awards": table(
            "request month agent mw loss_mw payment_usd right",
            *((r, m, r * 2, 10, 0, usd, r if usd >= 0 else "OLD") for r, m, usd in rows),
        ),
        "rights": table(
            "right agent injection_node withdrawal_node mw first_month last_month",
            *((r, r * 2, "N1", "N2", 10, m, m) for r, m, usd in rows if usd >= 0),
        ),
        "billing": table("date late_interest_pct", (day, rate)),
        "payments": table("date request amount_usd kind", *payments),
    }


def on_time(request="A", months=12, guarantee=1100):
    paid = [(due, request, 100, "payment") for due in DUES[:months]]
    return [*paid, (DUE, request, guarantee, "guarantee")]


def bill(payments, **options):
    return merrules.run("billing", annual({"A": [100] * 12}, payments, **options))


@pytest.mark.parametrize("guarantee", ["held", "applied"])
@pytest.mark.parametrize("seed", range(6))
def test_no_cent_is_lost_whatever_is_paid(seed, guarantee):
    draw, payments = random.Random(seed), []
    awards = {
        r: [draw.choice([0, *[draw.randint(1, 10**7) / 100] * 9]) for _ in MONTHS] for r in "ABCD"
    }
    for request, amounts in awards.items():
        payments.append((DUE, request, round(sum(amounts), 2) * (draw.random() < 0.9), "guarantee"))
        for due, usd in zip(DUES, amounts, strict=True):
            slip = draw.random() < 0.12
            day = date.fromisoformat(due) + timedelta(draw.randint(-3, 40) * slip)
            payments.append(
                (day, request, round(usd * draw.uniform(0.5, 1.5) ** slip, 2), "payment")
            )
    awards |= {r: [-draw.randint(1, 10**7) / 100 for _ in MONTHS] for r in "ST"}
    case = annual(awards, payments, draw.choice(["2017-06-15", "2018-03-01"]))
    case["yields"] = table("month yield_usd", ("2017-02", 12.34))
    options = {"billing.called_guarantee": guarantee, "billing.grace_days": seed % 2 * 15}
    result = merrules.run("billing", case, set=options)

    for request, amounts in awards.items():
        assert cents(result["invoices"].filter(request=request)["amount_usd"]) == cents(amounts)
    accounts, payouts = result["conciliation"], result["payouts"]
    came_in = cents(accounts["received_usd"]) + cents(result["defaults"]["guarantee_called_usd"])
    kept = cents(accounts["refund_usd"]) + cents(result["unallocated"]["usd"])
    assert came_in + 1234 == cents(payouts["total_usd"]) + kept
    assert cents(result["positions"]["usd"]) + cents(result["unallocated"]["usd"]) == 1234
    assert cents(result["income"]["ivdt_usd"]) == cents(
        payouts.filter(pl.col("request").is_null())["total_usd"]
    )
    assert payouts["unpaid_usd"].min() >= 0
    statements = result["statements"]
    last = statements.filter(month=case["billing"]["date"][0][:7])
    moved = cents(statements["charges_usd"]) + cents(statements["interest_usd"])
    assert moved - cents(statements["received_usd"]) == cents(last["balance_usd"])
    assert cents(statements["interest_usd"]) == cents(result["invoices"]["interest_usd"])


def test_twelve_instalments_paid_on_their_last_day():
    result = bill(on_time())
    assert [str(day) for day in result["invoices"]["due"]] == DUES
    assert set(result["invoices"]["status"]) == {"paid"}
    assert result["income"]["ivdt_usd"].to_list() == [100] * 12
    assert len(result["certificates"]) == len(result["rights"]) == 12
    assert not codes(result)


def test_a_prepayment_is_one_invoice_and_is_retained_month_by_month():
    result = bill([(DUE, "A", 1200, "payment")], day="2017-02-09")
    assert result["invoices"]["last_month", "amount_usd"].rows() == [("2017-12", 1200)]
    assert result["income"]["ivdt_usd"].to_list() == [100] * 12
    assert result["payouts"]["retained_usd"].to_list() == [0, 0, *[100] * 10]


def test_a_missed_instalment_annuls_that_month_and_the_rest():
    result = bill(on_time(months=3), day="2017-05-17")
    assert result["rights"]["first_month"].to_list() == MONTHS[:3]
    assert result["invoices"]["status"].to_list() == [*["paid"] * 3, "overdue", *["cancelled"] * 8]
    # 40 days from 7 April, at 9% over 360.
    assert result["conciliation"]["owed_usd"].to_list() == [101]
    assert result["income"]["ivdt_usd"].to_list() == [*[100] * 3, *[0] * 9]
    assert result["certificates"]["annulled"].to_list() == [*[None] * 3, *[date(2017, 4, 7)] * 9]
    assert result["register"]["status"].to_list() == ["partly_annulled"]


@pytest.mark.parametrize(("day", "defaults"), [("2017-04-06", 0), ("2017-04-07", 1)])
def test_a_default_begins_when_its_deadline_ends(day, defaults):
    assert len(bill(on_time(months=3), day=day)["defaults"]) == defaults


def test_the_guarantee_is_the_unpaid_balance_to_the_cent():
    ahead = [(DUE, "A", 300, "payment")]
    assert bill([*ahead, (DUE, "A", 900, "guarantee")], day="2017-01-31")["defaults"].is_empty()
    result = bill([*ahead, (DUE, "A", 899.99, "guarantee")], day="2017-01-31")
    assert result["defaults"]["reason", "annulled_from"].rows() == [("guarantee", "2017-04")]
    assert result["certificates"]["month"].to_list() == MONTHS[:3]


def test_a_free_right_needs_no_payment():
    result = merrules.run("billing", annual({"A": [0] * 12}, []))
    assert result["defaults"].is_empty()
    assert len(result["certificates"]) == 12


def test_late_interest_needs_its_rate():
    case = annual({"A": [100] * 12}, on_time(months=3), rate=None)
    assert "late_interest_pct" in refusal("billing", case)


def test_a_default_needs_its_bid_guarantee():
    case = annual({"A": [100] * 12}, [])
    del case["admission"]
    assert "guarantee_usd" in refusal("billing", case)


def test_a_payment_for_an_unknown_request_is_refused():
    assert "'B'" in refusal("billing", annual({"A": [100] * 12}, on_time("B")))


def test_the_rights_from_before_the_auction_are_refused():
    case = annual({"A": [100] * 12}, on_time())
    assert "awarded right 'A'" in refusal("billing", case | {"rights": case["rights"].clear()})


def test_other_auctions_income_and_register_are_kept():
    case = annual({"A": [100] * 12}, on_time(months=1), day="2017-02-07")
    case["income"] = table(
        "month ivdt_usd auction_date",
        *((month, 100 + 55 * (month == "2017-02"), HELD) for month in MONTHS),
        ("2017-02", 9, "2016-06-07"),
    )
    case["register"] = table(
        "auction_date term request agent status",
        ("2016-06-07", "annual", "A", "Z", "awarded"),
        (HELD, "annual", "A", "AA", "awarded"),
    )
    result = merrules.run("billing", case)
    assert result["income"].filter(month="2017-02")["ivdt_usd"].to_list() == [55, 9]
    assert result["register"]["status"].to_list() == ["awarded", "partly_annulled"]


def test_an_auction_is_not_billed_on_top_of_its_own_billing(tmp_path):
    case = annual({"A": [100] * 12}, on_time())
    merrules.run("billing", case, out=tmp_path / "first")
    assert "adjusted twice" in refusal("billing", [case, tmp_path / "first"])


def test_a_defaulter_must_guarantee_its_whole_bid_at_the_next_auction(tmp_path):
    merrules.run("billing", annual({"A": [100] * 12}, []), out=tmp_path / "billed")
    auction = {
        "nodes": table("node area", ("N1", "GT"), ("N2", "SV")),
        "branches": table("branch from_node to_node x_pu", ("L", "N1", "N2", 0.1)),
        "auction": table("date first_month term", ("2018-01-08", "2018-02", "monthly")),
        "requests": table(
            "request agent injection_node withdrawal_node mw bid_usd",
            ("R1", "AA", "N1", "N2", 5, 1000),
            ("R2", "BB", "N1", "N2", 5, 1000),
        ),
    }
    admission = merrules.run("auction", [tmp_path / "billed", auction])["admission"]
    assert admission["required_guarantee_usd"].to_list() == [1000, 200]


def test_row_order():
    assert_row_order_does_not_matter("billing")


@pytest.mark.parametrize(("credit", "paid"), [(40, 0), (130, 30)])
def test_after_a_default_a_seller_gets_no_money_that_was_not_collected(credit, paid):
    """The owners make up only what the awards themselves lack."""
    result = merrules.run("billing", annual({"A": [100] * 12, "S": [-credit] * 12}, []))
    positions = dict(result["positions"].select("party", "usd").iter_rows())
    assert (positions["SS"], positions["(transmission owners)"]) == (12 * paid, -12 * paid)
