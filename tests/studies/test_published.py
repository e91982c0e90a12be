import re

import merrules

TABLES = {
    "nodes": "node,area; A,GT; B,SV",
    "branches": "branch,from_node,to_node,x_pu,limit_mw; T,A,B,0.1,50",
    "contracts": "contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw; "
    "K,CNFFF,S,D,A,B,70; L,CNFFF,D,S,B,A,10",
    "offers": "offer,block,agent,node,side,mw,price; G,1,S,A,injection,4,10; "
    "G,2,S,A,injection,9,20; W,1,D,A,withdrawal,6,90",
    "published_prices": "node,price; A,23",
    "published_cleared": "offer,mw; G,2; W,6; ELSE,1",
    "published_schedule": "contract,mw,reduced; K,45,yes; L,7,yes",
}


def run(tmp_path, **others):
    for name, text in (TABLES | others).items():
        header, *lines = text.split("; ")
        if name not in ("nodes", "branches"):
            header, lines = f"date,period,{header}", [f"2025-06-02,0,{line}" for line in lines]
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *lines]))
    result = merrules.run("predispatch", tmp_path, out=tmp_path / "out", report=True)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    return result, " ".join(re.sub("<[^>]+>", " ", page).split())


def test_prices_mw_and_cuts_are_compared_in_the_tables_and_the_report(tmp_path):
    result, page = run(tmp_path)
    # G's two blocks clear 4 + 2. The tie and L's counterflow leave K 60 of its 70 MW,
    # less the margin of 0.001 MW.
    assert [row[2:] for row in result["cleared_gaps"].rows()] == [("G", 6, 2, 4), ("W", 6, 6, 0)]
    assert [row[2:] for row in result["schedule_gaps"].rows()] == [
        ("K", 59.999, 45, 14.999, 10.001, 25, True, True), ("L", 10, 7, 3, 0, 3, False, True),
    ]  # fmt: skip
    said = dict(result["notices"].select("code", "message").rows())
    assert "2 of 3 published offers" in said["cleared_gap"]
    assert "14.999 MW at most (K, period 0)" in said["schedule_gap"]
    for part in (
        "it cuts 10.001 MWh, and the operator cut 28 MWh",
        "only this run cuts: 0; that only the operator cut: 1",
        "Offers cleared (MW) 2 1 (50%) 2 4",
        "Nodal prices (USD/MWh) A 2025-06-02 P0 20.00 23.00 -3.00",
        "Cuts to contracts (MW) K 2025-06-02 P0 10.001 25 -14.999 L",
    ):
        assert part in page
    assert merrules.verify(tmp_path / "out")["passed"].all()


def test_a_cut_that_the_operator_did_not_mark_is_known_by_its_size(tmp_path):
    _, page = run(tmp_path, published_schedule="contract,mw; K,70; L,7")
    assert "only this run cuts: 1; that only the operator cut: 1" in page
