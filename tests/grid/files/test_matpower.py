import numpy as np
import pytest
from network_samples import matpower
from table_forms import load, read_text

from merrules.bundles import registry
from merrules.kernel.errors import InputError
from merrules.procedures.shared.network import read_network
from merrules.studies.case.cases import open_case

LINE = (1, 2, 0.1, 100, 0, 1)


def network(folder, text):
    (folder / "grid.m").write_text(text, "utf-8")
    auction = "date,first_month,term\n2016-12-07,2017-01,monthly\n"
    (folder / "auction.csv").write_text(auction, "utf-8")
    requests = "request,agent,injection_node,withdrawal_node,mw,bid_usd\n"
    (folder / "requests.csv").write_text(requests, "utf-8")
    with open_case(registry.built_in("auction"), folder) as opened:
        return read_network(next(iter(opened.parts)))


def split(folder, *branches):
    """The flows when 100 MW go from bus 1 to bus 2."""
    grid = network(folder, matpower(*branches))
    return dict(zip(grid.branches, grid.topology().flows(np.array([100.0, -100.0])), strict=True))


def test_parallel_branches_split_by_reactance_whichever_way_they_are_drawn(tmp_path):
    flows = split(tmp_path, LINE, (2, 1, 0.2, 100, 0, 1))
    assert flows == pytest.approx({"1-2-1": 200 / 3, "2-1-1": -100 / 3})


def test_a_tap_of_0_is_1_and_another_multiplies_the_reactance(tmp_path):
    flows = split(tmp_path, LINE, (1, 2, 0.1, 100, 1.1, 1))
    assert flows == pytest.approx({"1-2-1": 110 / 2.1, "1-2-2": 100 / 2.1})
    assert [round(mw, 1) for mw in flows.values()] == [52.4, 47.6]


def test_status_0_is_the_same_as_absent(tmp_path):
    assert split(tmp_path, LINE, (1, 2, 0.1, 100, 0, 0)) == split(tmp_path, LINE) == {"1-2-1": 100}


def test_a_rating_of_0_is_no_limit_in_a_file_and_zero_in_a_table(tmp_path):
    assert list(network(tmp_path, matpower((1, 2, 0.1, 0, 0, 1))).limit) == [np.inf]
    text = "branch,from_node,to_node,x_pu,limit_mw\nL,1,2,0.1,0\n"
    assert read_text(tmp_path, "branches.csv", text)["limit_mw"][0] == 0


def test_the_base_case_and_another_mva_base(tmp_path):
    text = matpower((1, 2, 0.1, 100, 1.1, 1), base="2e2").encode("cp1252")
    nodes, branches = (read_text(tmp_path, "grid.m", text, name) for name in ("nodes", "branches"))
    columns = "node area name kv voltage_pu generation_mw demand_mw demand_mvar shunt_mw shunt_mvar"
    assert nodes.select(columns.split()).rows() == [
        ("1", "4", "León 100%", 230, 1.02, 80, 0, 0, 0, 0),
        ("2", "5", "O'Neil", 115, None, 0, 80, 30, 1, 20),
    ]
    values = branches.select("x_pu", "r_pu", "b_pu", "tap").row(0)
    assert values == pytest.approx((0.055, 0.005, 0.08, 1.1))


def test_comments_commas_and_continued_lines(tmp_path):
    text = matpower(LINE).replace("0.1 0.04", "0.1, ... x\n 0.04") + "%{\nmpc.bus = [];\n%}\n"
    assert read_text(tmp_path, "grid.m", text, "branches")["limit_mw"].to_list() == [100]


@pytest.mark.parametrize(("rating", "limit"), [("130", 130), ("0", None), ("Inf", None)])
def test_the_third_rating_is_the_emergency_limit(tmp_path, rating, limit):
    text = matpower(LINE).replace("100 0 0 0", f"100 110 {rating} 0")
    assert read_text(tmp_path, "grid.m", text, "branches")["emergency_limit_mw"][0] == limit


def test_what_is_not_modelled_gets_a_notice(tmp_path):
    text = matpower((1, 2, 0, 100, 0, 1)).replace(" 0 1 -360", " 5 1 -360")
    (tmp_path / "grid.m").write_text(text + "mpc.dcline = [1 2 1];\n", "utf-8")
    tables, notices = load(tmp_path, "branches")
    assert tables["branches"].select("x_pu", "shift_deg").row(0) == (1e-6, 5)
    assert [notice.code for notice in notices] == ["not_modelled", "zero_reactance"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "mpc.bus_name",
            "mpc.branch(:, 4) = mpc.branch(:, 4) / 16;\nx",
            ":12: code changes branch",
        ),
        ("= 100;", "= 50/0;", ":3: baseMVA must be a number"),
        ("mpc.bus_name", "mpc = to_pu(mpc);\nx", ":12: code may change"),
        ("mpc.bus_name", "mpc.branch(1, 4) ...\n = 2;\nx", ":12: code may change"),
        ("mpc.bus_name", "[n, mpc.bus] = deal(1, 2);\nx", ":12: code may change"),
        ("mpc.bus_name", "convert_ohms\nx", ":12: code may change"),
        ("mpc.bus_name", "mpc.if.map = [1 2];\nx", ":12: if.map names row 2"),
        ("0.01 0.1", "0.01 NaN", ":10: column 4 of branch: 'NaN'"),
        ("2 1 80 30", "2 1 80", ":6: this row of bus has 12 numbers, not 13"),
        ("\t1 2 0.01", "\t1 7 0.01", ":10: there is no bus 7"),
        ("\t2 1 80", "\t1 1 80", ":6: bus 1 is given twice"),
        ("360;\n];", "360;\n] * 2;", "branch must be a matrix"),
        ("360;\n];", "360;\n", "branch must be a matrix"),
        ("mpc.branch", "mpc.lines", "it sets no branch"),
    ],
)
def test_refusals(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "grid.m", matpower(LINE).replace(old, new, 1), "nodes")


def test_arithmetic_and_code_that_changes_nothing_read(tmp_path):
    text = matpower((1, 2, "0.4/sqrt(4)", 100, 0, 1), base="50/3")
    text += "define_constants;\nkv = mpc.bus(1, 10)';\nmpc.gencost(:, 5) = 0;\nend\n"
    assert read_text(tmp_path, "grid.m", text, "branches")["x_pu"][0] == pytest.approx(1.2)


def test_an_interface_is_a_group_each_way(tmp_path):
    text = matpower(LINE, (1, 2, 0.1, 0, 0, 0), (2, 1, 0.1, 0, 0, 1))
    text += "mpc.if.map = [7 1; 7 2; 7 -3; 8 1];\nmpc.if.lims = [7 -80 50; 8 -Inf 9];\n"
    text += "mpc = toggle_iflims(mpc, 'on');\n"
    assert read_text(tmp_path, "grid.m", text, "branch_groups").rows() == [
        ("if7", "1-2-1", 1, 50),
        ("if7", "2-1-1", -1, 50),
        ("if7-reverse", "1-2-1", -1, 80),
        ("if7-reverse", "2-1-1", 1, 80),
        ("if8", "1-2-1", 1, 9),
    ]
