"""1.2, 2.1 and 2.5 of CRIE-46-2015, and 3.8.2."""

from written import by, codes, near, tables

import merrules

RIGHT = "right,agent,injection_node,withdrawal_node,mw,first_month,last_month"


def day(contracts, rights, limit="", **options):
    rows = ";".join(f"2025-06-02,0,CF,A,B,{row}" for row in contracts.split(";"))
    case = tables(
        nodes="node,area; A,GT; B,SV",
        branches=f"branch,from_node,to_node,x_pu,limit_mw; L,A,B,0.1,{limit}",
        offers="date,period,offer,agent,node,side,mw,price; 2025-06-02,0,G,X,A,injection,900,10",
        contracts="date,period,kind,injection_node,withdrawal_node,contract,seller,buyer,"
        f"declared_mw,right; {rows}",
        rights=rights,
    )
    return merrules.run("predispatch", case, **options)


def kept(result):
    return by(result["schedule"], "contract", "declared_mw")


def test_those_that_name_no_right_share_what_the_others_leave():
    result = day("N,S,T,40,R; U,S,T,60,; V,S,W,30,", f"{RIGHT}; R,S,A,B,100,2025-06,2025-06")
    assert kept(result) == near({"N": 40, "U": 40, "V": 20})


def test_a_contract_with_two_holders_leaves_the_shared_right_to_the_other():
    rights = f"{RIGHT}; R,S,A,B,50,2025-06,2025-06; Q,T,A,B,50,2025-06,2025-06"
    assert kept(day("U,S,T,50,; V,Z,T,50,", rights)) == near({"U": 50, "V": 50})


def test_a_financial_right_or_an_empty_table_backs_nothing():
    rights = f"{RIGHT},kind; R,S,A,B,50,2025-06,2025-06,DFPP"
    assert kept(day("N,S,T,40,R; U,S,T,9,", rights)) == {"N": 0, "U": 0}
    assert kept(day("U,S,T,9,", RIGHT)) == {"U": 0}
    assert kept(day("U,S,T,9,", RIGHT, set={"reduction.right_check": "named_only"})) == {"U": 9}


def test_a_contract_is_held_to_its_rights_certificates():
    head = f"{RIGHT},certified_injection_mw,certified_withdrawal_mw"
    result = day("N,S,T,120,R", f"{head}; R,S,A,B,100,2025-06,2025-06,90,70")
    cuts = by(result["cuts"], "clause", "declared_cut_mw")
    assert cuts == near({"CRIE-46-2015 1.2": 20, "CRIE-46-2015 2.1": 30})


def test_a_pro_rata_cut_gives_notice_of_the_later_deadline():
    rights = f"{RIGHT}; R,S,A,B,100,2025-06,2025-06"
    assert "later_deadline" not in codes(day("N,S,T,80,R", rights))
    assert (
        "16:30" in by(day("N,S,T,80,R", rights, 50)["notices"], "code", "message")["later_deadline"]
    )


def test_the_interest_on_a_cash_guarantee_goes_to_its_agent(tmp_path):
    case = merrules.example("billing", tmp_path / "case")
    interest = tables(deposit_interest="date,request,interest_usd; 2025-03-31,DF-01,12.5")
    before, after = (merrules.run("billing", paths) for paths in (case, [case, interest]))
    assert after["deposit_credits"].rows() == [
        ("DF-01", "1G_CHIXOY", 12.5, 12.5, "CRIE-46-2015 3.8.2")
    ]
    old, new = (by(each["positions"], "party", "usd")["1G_CHIXOY"] for each in (before, after))
    assert new - old == near(12.5)
