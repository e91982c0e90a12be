"""Who pays a levy, when, and in which procedure."""

import polars as pl
import pytest
from levied import GRID, TWO_DAYS, charged, hours, levy, nets
from written import by, codes, proposal, refusal, tables

import merrules

ON_WITHDRAWALS = "from: {table: obligations, party: agent, usd: withdrawal_mw}"
TO_SELLERS = "to: {table: obligations, party: agent, share: injection_mw}"
RIGHTS = "CRIE-46-2015"
FROM_THE_THIRD = "valid_from: 2025-06-03"
# One hour of July's 744. The CVT is 5,000, the rent 4,000, and the IVDT 7,440.
AN_HOUR = GRID | tables(
    prices="date,period,node,price; 2016-07-01,0,G,40; 2016-07-01,0,S,90",
    flows="date,period,branch,flow_mw; 2016-07-01,0,L,100",
    rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
    "R,H,G,S,80,2016-07,2016-07",
    income="month,auction_date,ivdt_usd; 2016-07,2016-06-07,7440",
)
# Each auction sells the line's 100 MW for one month, at the losing bid: 72 and 148.8 USD/MW.
TWO_AUCTIONS = tables(
    auction="auction,date,first_month,term; A,2025-05-07,2025-06,monthly;"
    "B,2025-06-06,2025-07,monthly",
    requests="auction,request,agent,injection_node,withdrawal_node,mw,bid_usd;"
    "A,R1,B1,G,S,100,90000; A,R2,X,G,S,10,720; B,R3,B2,G,S,100,90000; B,R4,X,G,S,10,1488",
)
TWO_MONTHS = hours(("2025-06-30", 0, 120, 30), ("2025-07-01", 0, 60, 120), ("2025-07-02", 0, 9, 9))
ON_AWARDS = "from: {table: awards, party: agent, usd: 10% * payment_usd}", "to: CRIE"


def test_a_negative_amount_goes_the_other_way(tmp_path):
    rebate = levy(
        tmp_path, "from: {table: obligations, party: agent, usd: -withdrawal_mw}", "to: X"
    )
    assert nets(charged("predispatch", TWO_DAYS, rebate)) == {"B1": 210, "B2": 200, "X": -410}


def test_a_period_with_no_share_goes_unallocated_and_says_so(tmp_path):
    to_local = (
        """to: {table: obligations, party: agent, share: '(agent = "LOCAL") * injection_mw'}"""
    )
    result = charged(
        "predispatch", TWO_DAYS, levy(tmp_path, ON_WITHDRAWALS, to_local, "per: period")
    )
    assert nets(result) == {"B1": -210, "B2": -200, "LOCAL": 330, "(unallocated)": 80}
    assert "80.00 USD" in by(result["notices"], "code", "message")["levy_unallocated"]


def test_a_negative_share_is_refused_with_its_row(tmp_path):
    file = levy(tmp_path, ON_WITHDRAWALS, "to: {table: obligations, party: agent, share: owed_usd}")
    message = refusal("predispatch", TWO_DAYS, with_=file)
    assert "tried.yaml:8: the levy fee gives GEN 2025-06-02, period 0 a share of -4000" in message


def test_it_is_rounded_once_for_each_party_and_month(tmp_path):
    # Rounding each of the three hours would give nothing.
    small = "from: {table: obligations, party: agent, usd: 'IF(withdrawal_mw > 0; 0.004; 0)'}"
    result = charged("predispatch", TWO_DAYS, levy(tmp_path, small, "to: X", "per: period"))
    assert nets(result) == {"B1": -0.01, "B2": -0.01, "X": 0.02}


def test_each_month_is_shared_by_itself(tmp_path):
    result = charged("predispatch", TWO_MONTHS, levy(tmp_path, ON_WITHDRAWALS, TO_SELLERS))
    received = result["levies"].filter(pl.col("usd") > 0).select("month", "party", "usd").rows()
    assert received == [
        ("2025-06", "GEN", 100), ("2025-06", "LOCAL", 50),
        ("2025-07", "GEN", 118), ("2025-07", "LOCAL", 80),
    ]  # fmt: skip


def test_days_that_lack_the_levy_count_on_neither_side_nor_in_a_total(tmp_path):
    fixed = (
        "from: {table: obligations, party: agent, usd: 900 * withdrawal_mw / TOTAL(withdrawal_mw)}"
    )
    result = charged(
        "predispatch", TWO_DAYS, levy(tmp_path, fixed, TO_SELLERS, head=FROM_THE_THIRD)
    )
    assert nets(result) == {"B1": -300, "B2": -600, "GEN": 500, "LOCAL": 400}


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ("to: EOR", {"GEN": 180, "LOCAL": 50, "EOR": 360}),
        # The same shares serve both, so the month's 590 is shared 280:130.
        (TO_SELLERS, {"GEN": 402.93, "LOCAL": 187.07}),
    ],
)
def test_a_levy_that_is_replaced_within_the_month(tmp_path, later, expected):
    first = levy(tmp_path, ON_WITHDRAWALS, TO_SELLERS, "clause: Art. 1")
    twice = "from: {table: obligations, party: agent, usd: 2 * withdrawal_mw}"
    second = levy(
        tmp_path, twice, later, "clause: Art. 2", amends="TRIED", id="NEW", head=FROM_THE_THIRD
    )
    result = charged("predispatch", TWO_DAYS, first, second)
    assert nets(result) == {"B1": -270, "B2": -320, **expected}
    assert set(result["levies"]["clause"]) == {"TRIED Art. 1; NEW Art. 2"}


def test_a_levy_that_is_dropped_within_the_month(tmp_path):
    repeal = proposal(tmp_path, f"{FROM_THE_THIRD}\nlevies: {{fee: drop}}", "TRIED", "NEW")
    result = charged("predispatch", TWO_DAYS, levy(tmp_path, ON_WITHDRAWALS, "to: X"), repeal)
    assert nets(result) == {"B1": -150, "B2": -80, "X": 230}


def test_each_row_takes_its_own_days_rate_and_the_whole_months_total(tmp_path):
    rate = """parameters:
  fee.usd:
    type: number
    description: The sum to collect
    values: [{value: 410, to: 2025-06-02}, {value: 820, from: 2025-06-03}]"""
    usd = ON_WITHDRAWALS.replace("withdrawal_mw", "fee.usd * withdrawal_mw / TOTAL(withdrawal_mw)")
    result = charged("predispatch", TWO_DAYS, levy(tmp_path, usd, "to: X", head=rate))
    assert nets(result) == {"B1": -270, "B2": -320, "X": 590}


def test_shares_with_no_date_serve_every_month_and_period(tmp_path):
    to_areas = """to: {table: nodes, party: area, share: 'IF(area = "GT"; 2; 1)'}"""
    result = charged(
        "predispatch", TWO_MONTHS, levy(tmp_path, ON_WITHDRAWALS, to_areas, "per: period")
    )
    assert nets(result) == {"B1": -189, "B2": -159, "GT": 232, "SV": 116}
    assert by(result["surplus"], "party", "area")["GT"] == "GT"


def test_a_party_in_brackets_answers_to_its_spanish_name(tmp_path):
    file = levy(tmp_path, ON_WITHDRAWALS, "to: (sin asignar)")
    assert nets(charged("predispatch", TWO_DAYS, file))["(unallocated)"] == 410


def test_an_area_answers_to_its_code_in_any_capitals(tmp_path):
    result = charged("predispatch", TWO_DAYS, levy(tmp_path, ON_WITHDRAWALS, "to: gt"))
    assert result["surplus"].filter(party="GT").select("area", "cash_usd").row(0) == ("GT", 410)


def test_shares_may_be_of_any_size_but_money_must_fit_in_cents(tmp_path):
    tiny = levy(tmp_path, ON_WITHDRAWALS, TO_SELLERS.replace("inj", "1e-12 * inj"))
    assert nets(charged("predispatch", TWO_DAYS, tiny))["GEN"] == 280
    huge = levy(tmp_path, ON_WITHDRAWALS.replace("withdrawal_mw", "1e300"), "to: X")
    assert "too much to count" in refusal("predispatch", TWO_DAYS, with_=huge)


@pytest.mark.parametrize("procedure", ["congestion", "market"])
def test_a_levy_on_a_table_that_only_the_whole_month_gives(tmp_path, procedure):
    # In either case the right's 80 MW earn 50 USD/MWh in one hour.
    case = AN_HOUR
    if procedure == "market":
        case = hours(("2025-07-01", 0, 120, 30)) | tables(
            rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
            "R,H,G,S,80,2025-07,2025-07"
        )
    half = levy(tmp_path, "from: {table: right_returns, party: agent, usd: rent_usd / 2}", "to: X")
    assert nets(charged(procedure, case, half)) == {"H": -2000, "X": 2000}


def test_a_new_party_belongs_to_the_region_unless_agents_places_it(tmp_path):
    file = levy(tmp_path, ON_WITHDRAWALS, "to: CRIE")
    for agents, area in (
        ({}, "(region)"),
        (tables(agents="agent,authorised,area; CRIE,yes,GT"), "GT"),
    ):
        surplus = charged("predispatch", TWO_DAYS | agents, file)["surplus"]
        assert by(surplus, "party", "area")["CRIE"] == area


@pytest.mark.parametrize(
    ("usd", "charge", "counted"),
    [
        ("ivdt_usd", 7440, 10),
        ("MAX(0; ivdt_usd - 3720)", 3720, 5),
        ("net_cvt_usd", 1000, 1000),
        ("total_usd / 2", 4220, 505),
    ],
)
def test_surplus_counts_a_levy_on_the_ivdt_as_it_counts_the_ivdt(tmp_path, usd, charge, counted):
    on_income = f"from: {{table: owner_income, party: owner, usd: '{usd}'}}"
    result = charged("congestion", AN_HOUR, levy(tmp_path, on_income, "to: X", amends=RIGHTS))
    assert by(result["positions"], "party", "usd")["X"] == charge
    assert by(result["surplus"], "party", "cash_usd")["X"] == counted
    assert result["surplus"]["cash_usd"].sum() == pytest.approx(0)


def test_a_branch_with_no_owner_pays_as_the_party_that_it_earns_as(tmp_path):
    unowned = AN_HOUR | tables(branches="branch,from_node,to_node,x_pu; L,G,S,0.1")
    file = levy(tmp_path, "from: {table: owner_income, party: owner, usd: ivdt_usd}", "to: X")
    result = charged("congestion", unowned, file)
    assert by(result["positions"], "party", "usd")["(no owner)"] == 1000


def test_any_other_blank_party_is_refused(tmp_path):
    file = levy(tmp_path, "from: {table: cleared, party: meter, usd: mw}", "to: X")
    assert "meter is blank" in refusal("predispatch", TWO_DAYS, with_=file)


def test_in_the_market_a_monthly_table_has_one_row_a_month(tmp_path):
    # The net CVT is 5,000 on each day, so no day's would pass 8,000.
    excess = "from: {table: owner_income, party: owner, usd: 'MAX(0; net_cvt_usd - 8000)'}"
    assert nets(charged("market", TWO_DAYS, levy(tmp_path, excess, "to: X"))) == {
        "T": -2000,
        "X": 2000,
    }


def test_the_market_charges_each_auction_for_the_hours_that_it_covers(tmp_path):
    # 720 for 1 hour of June's 720, and 1,488 for 2 hours of July's 744.
    result = charged("market", TWO_MONTHS | TWO_AUCTIONS, levy(tmp_path, *ON_AWARDS, amends=RIGHTS))
    assert nets(result) == {"B1": -1, "B2": -4, "CRIE": 5}


@pytest.mark.parametrize(("procedure", "usd"), [("auction", 1488), ("market", 4)])
def test_an_award_falls_under_the_rules_of_its_auctions_date(tmp_path, procedure, usd):
    file = levy(tmp_path, *ON_AWARDS, amends=RIGHTS, head="valid_from: 2025-06-01")
    assert nets(charged(procedure, TWO_MONTHS | TWO_AUCTIONS, file)) == {"B2": -usd, "CRIE": usd}


def test_the_income_of_an_earlier_auction_is_not_charged_again(tmp_path):
    earlier = tables(income="month,auction_date,ivdt_usd; 2025-06,2024-12-06,5000")
    on_income = """from: {table: income, party: '"(transmission owners)"', usd: 10% * ivdt_usd}"""
    result = charged("auction", GRID | TWO_AUCTIONS | earlier, levy(tmp_path, on_income, "to: X"))
    assert nets(result) == {"(transmission owners)": -2208, "X": 2208}


def test_a_levy_on_prices_is_the_predispatchs_and_congestion_says_so(tmp_path):
    file = levy(tmp_path, "from: {table: prices, party: nodes.area, usd: price}", "to: X")
    result = charged("congestion", AN_HOUR, file)
    assert result["levies"].is_empty()
    said = by(result["notices"], "code", "message")["levy_elsewhere"]
    assert said.endswith("run `predispatch` or `market`.")


def test_a_step_that_lacks_the_other_side_skips_the_levy(tmp_path):
    sides = (
        "from: {table: owner_income, party: owner, usd: ivdt_usd}",
        "to: {table: national, party: nodes.area, share: demand_mw}",
    )
    file, out = levy(tmp_path, *sides, amends=RIGHTS), tmp_path / "out"
    result = merrules.trial("congestion", AN_HOUR, with_=file, out=out, workers=1)
    assert result["trial/levies"].is_empty()
    assert "run `market`" in by(result["trial/notices"], "code", "message")["levy_skipped"]
    assert "read_elsewhere" in codes(result)
    assert "no_effect" not in codes(result)


def test_a_procedure_outside_the_chain_takes_the_other_side_as_an_input(tmp_path):
    ties = tables(
        interchanges="date,period,area,node,scheduled_mw,metered_mw,ex_post_price;"
        "2025-06-02,0,GT,G,100,104,50"
    )
    sides = (
        "from: {table: settlement, party: area, usd: ABS(deviation_mwh)}",
        "to: {table: agents, party: agent, share: 1}",
    )
    assert "levy_skipped" in codes(charged("deviations", ties, levy(tmp_path, *sides)))
    given = ties | tables(agents="agent,authorised; A,yes; B,yes")
    assert nets(charged("deviations", given, levy(tmp_path, *sides))) == {"GT": -4, "A": 2, "B": 2}


def test_a_levy_reads_a_column_that_a_bundle_adds_to_the_results(tmp_path):
    column = "results: {obligations: {fee_usd: {formula: 2 * withdrawal_mw}}}"
    file = levy(
        tmp_path, "from: {table: obligations, party: agent, usd: fee_usd}", "to: X", head=column
    )
    assert nets(charged("market", TWO_DAYS, file)) == {"B1": -420, "B2": -400, "X": 820}
