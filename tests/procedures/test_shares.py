"""Who gets a share: formulas on `deviations.allocation` and `congestion.allocation`."""

from written import by, proposal, refusal, tables

import merrules

DEVIATED = tables(
    interchanges="date,period,area,node,scheduled_mw,metered_mw,ex_post_price;"
    "2025-06-02,0,GT,1,40,50,50; 2025-06-02,0,SV,2,60,56,60; 2025-06-02,0,HN,3,-100,-106,70"
)
# In the first hour AB earns a CVT of 800 and BC 200. The second has a rent and no CVT.
CONGESTED = tables(
    nodes="node,area; A,GT; B,GT; C,SV",
    branches="branch,from_node,to_node,x_pu,km,owner; AB,A,B,0.1,30,O1; BC,B,C,0.1,70,O2",
    prices="date,period,node,price; 2016-07-01,0,A,50; 2016-07-01,0,B,58; 2016-07-01,0,C,60;"
    "2016-07-01,1,A,50; 2016-07-01,1,B,52; 2016-07-01,1,C,52",
    flows="date,period,branch,flow_mw; 2016-07-01,0,AB,100; 2016-07-01,0,BC,100;"
    "2016-07-01,1,AB,0; 2016-07-01,1,BC,0",
    rights="right,agent,injection_node,withdrawal_node,mw,first_month,last_month;"
    "R,HOLDER,A,B,50,2016-07,2016-07",
    income="month,ivdt_usd; 2016-07,1000",
)


def weighing(folder, procedure, formula):
    body = f"hooks:\n  {procedure}.allocation: {{formula: '{formula}', clause: Art. 1}}"
    amends = {"deviations": "RMER-BASE", "congestion": "CRIE-46-2015"}[procedure]
    return [proposal(folder, body, amends)]


def deviations(folder, formula):
    return merrules.run("deviations", DEVIATED, with_=weighing(folder, "deviations", formula))


def test_the_net_result_is_shared_by_the_formula(tmp_path):
    # The amounts are 500, −240 and −420, which leaves 160.
    rows = deviations(tmp_path, "ABS(scheduled_mwh)")["settlement"]
    assert by(rows, "area", "allocation_usd") == {"GT": 32, "SV": 48, "HN": 80}


def test_previous_is_the_weight_of_the_rule_in_force(tmp_path):
    rows = deviations(tmp_path, "IF(amount_usd * pool_usd < 0; previous; 0)")["settlement"]
    assert by(rows, "area", "allocation_usd") == {"GT": 0, "SV": 64, "HN": 96}


def test_with_no_weight_the_net_result_is_unallocated(tmp_path):
    result = deviations(tmp_path, "0")
    assert result["unallocated"]["usd"].to_list() == [160]
    assert "no area has a weight" in result["notices"].filter(code="unallocated")["message"][0]


def test_a_negative_weight_is_refused_with_its_hook_and_row(tmp_path):
    said = refusal("deviations", DEVIATED, with_=weighing(tmp_path, "deviations", "scheduled_mwh"))
    assert "deviations.allocation gives HN a weight of -100 in period 0" in said
    said = refusal("congestion", CONGESTED, with_=weighing(tmp_path, "congestion", "50 - km"))
    assert "congestion.allocation gives BC a weight of -20" in said


def test_branches_share_by_the_formula_and_an_hour_with_no_cvt_gets_no_ivdt(tmp_path):
    result = merrules.run("congestion", CONGESTED, with_=weighing(tmp_path, "congestion", "km"))
    assert result["charges"]["period", "branch", "rights_share_usd", "ivdt_usd"].rows() == [
        (0, "AB", 120, 300),
        (0, "BC", 280, 700),
        (1, "AB", 30, 0),
        (1, "BC", 70, 0),
    ]


def test_a_formula_that_repeats_the_rule_in_force_changes_no_charge(tmp_path):
    before = merrules.run("congestion", CONGESTED)["charges"]
    for formula in ("previous", "participates * ABS(cvt_usd)"):
        bundle = weighing(tmp_path, "congestion", formula)
        assert merrules.run("congestion", CONGESTED, with_=bundle)["charges"].equals(before)
