"""Amendments modelled on other markets, in YAML alone, on cases worked by hand."""

from pathlib import Path

import pytest
from levied import TWO_DAYS, charged, nets
from written import tables

import merrules

AMENDMENTS = {
    # The peak is on 3 June, when B1 and B2 withdraw 60 and 120. July is not in the case.
    "coincident_peak": (
        "predispatch",
        TWO_DAYS | tables(allowed_revenue="month,owner,usd; 2025-06,T,900; 2025-07,T,5000"),
        {"T": 900, "B1": -300, "B2": -600},
        ("B1", "its share is 60 of 180, so of 900.00 USD it pays 300.00 USD"),
    ),
    # 100 MW * (90 - 70) in two hours, shared 120:30 and then 60:120.
    "reliability_options": (
        "predispatch",
        TWO_DAYS | tables(options="node,seller,mw; S,LOCAL,100"),
        {"LOCAL": -4000, "B1": 2266.67, "B2": 1733.33},
        ("LOCAL", "S: 100 * MAX(90 - 70; 0) → 2000"),
    ),
    # GEN gets 280 * (50 - 40), and LOCAL gives back 130 * (90 - 85). The rest is shared 210:200.
    "contracts_for_difference": (
        "predispatch",
        TWO_DAYS | tables(agents="agent,authorised,precio_pactado; GEN,yes,50; LOCAL,yes,85"),
        {"GEN": 2800, "LOCAL": -650, "B1": -1101.22, "B2": -1048.78},
        ("LOCAL", "80 * (85 - 90); 0) → -400"),
    ),
    # LOCAL earns 90 on each of its 130 MWh, which is 30 above the cap.
    "revenue_cap": (
        "market",
        TWO_DAYS,
        {"LOCAL": -3510, "SV": 3510},
        ("LOCAL", "MAX(0; 11700 / 130 - 60); 0) → 2160"),
    ),
    # They pay 5 * 4 and 5 * 16, and get that back 104:56.
    "imbalance_rebate": (
        "deviations",
        tables(
            interchanges="date,period,area,node,scheduled_mw,metered_mw,ex_post_price;"
            "2025-06-02,0,GT,G,100,104,50; 2025-06-02,0,SV,S,-40,-56,60"
        ),
        {"GT": 45, "SV": -45},
        ("SV", "its share is 56 of 160, so of 100.00 USD it receives 35.00 USD"),
    ),
}


@pytest.mark.parametrize("name", AMENDMENTS)
def test_it_gives_the_figures_worked_by_hand_and_explains_them(name, tmp_path):
    procedure, case, expected, (party, working) = AMENDMENTS[name]
    file, out = Path(__file__).with_name("amendments") / f"{name}.yaml", tmp_path / "out"
    assert nets(charged(procedure, case, file, out=out)) == expected
    assert working in " ".join(merrules.explain(out, party).split())
    assert merrules.verify(out, workers=1)["passed"].all()
