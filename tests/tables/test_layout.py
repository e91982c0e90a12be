"""Finding the tables, their headers and their cells, in text files."""

import pytest
from table_forms import load, read_text, write_book
from written import refusal, tables

import merrules
from merrules import procedures
from merrules.bundles import registry
from merrules.kernel.errors import InputError
from merrules.studies.case.cases import open_case
from merrules.studies.case.example_cases import example_tables
from merrules.tables.write.writer import FORMATS

NODES = "node,area\n1,GT\n"
BRANCH = "branch,from_node,to_node,x_pu,{}\nL,1,2,0.1,5\n"


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nnode;area\n1;GT\n2;SV",
        "# a remark\nnode|area\n1|GT\n2|SV\n\x1a",
        "node,area\r\r\n1,GT\r\r\n2,SV\r\r\n",
        'node, area\n "1" , "GT"\n2,SV,,,\n',
        "node,area\n1,GT\n\ufeffnode,area\n2,SV\n",
        '"A title\nof two lines",\n"Nodo","Área de\ncontrol"\n1,GT\n2,SV\n',
        "node,area" + "," * 16000 + "\n1,GT\n2,SV\n",
    ],
    ids=range(7),
)
def test_odd_layouts(tmp_path, text):
    assert read_text(tmp_path, "nodes.csv", text)[:, :2].rows() == [("1", "GT"), ("2", "SV")]


def test_a_stray_quote_is_part_of_its_cell(tmp_path):
    nodes = read_text(tmp_path, "nodes.csv", 'node,area,name\n1,GT,5" bar\n2,SV,6" bar\n')
    assert list(nodes["name"]) == ['5" bar', '6" bar']


def test_text_in_two_encodings(tmp_path):
    text = "node,area\nCañas,CR\n".encode() + "León,NI\n".encode("cp1252")
    text += "Río\xa0Claro ".encode() + "Ñ,CR\n".encode("cp1252")
    assert list(read_text(tmp_path, "nodes.csv", text)["node"]) == ["Cañas", "León", "Río Claro Ñ"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty. It needs at least its header: node, area"),
        ("node,area\n1,GT\n\n2,5,SV\n", "row 4 has more cells than the header: 'SV' is left over"),
        ("node,area,\n1,GT,x\n", "row 2 has more cells than the header"),
        ('node,area\n1,"GT\n2,SV\n', "row 2 has a quote that is not closed"),
        ('node,area\n1,"GT\n2,"SV"\n', "row 2 has a quote that is not closed"),
        ("1,GT\nnode,area\n2,SV\n", "row 1 looks like data, but the header is below it"),
        ("1,GT\n2,SV\n", "the column 'node' is missing"),
        ("node,nodo,area\n", "the column 'node' is given twice"),
        (b"node,area\n1\x81,CR\n", "its encoding is in doubt"),
        ("node,area\n1,GT\n".encode("utf-16")[:-1], "is not text"),
        (b"PK\3\4", "is a workbook"),
        (b"node,area\n1,GT\n\0\0", "is not text"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "nodes.csv", text)


@pytest.mark.parametrize("heading", ["Límite (MW)", "LIMIT MW", "LimitMW", "limit_mw [MW]"])
def test_a_heading_may_carry_its_unit(tmp_path, heading):
    assert read_text(tmp_path, "branches.csv", BRANCH.format(heading))["limit_mw"][0] == 5


@pytest.mark.parametrize("heading", ["limt_mw", "limit", "Límite (kW)", "capacidd_mw", "limit_mva"])
def test_a_near_miss_cannot_switch_off_a_column(tmp_path, heading):
    with pytest.raises(
        InputError, match=r"unknown column .* Did you mean '(limite?|capacidad)_mw'"
    ):
        read_text(tmp_path, "branches.csv", BRANCH.format(heading))


def test_what_is_unknown_gets_a_notice_and_clutter_gets_none(tmp_path):
    for name in ("budget.csv", "~$nodes.xlsx", "._nodes.csv", "README.txt", "limits.csv", "a.pdf"):
        (tmp_path / name).write_text("x", "utf-8")
    (tmp_path / "Nodos.CSV.csv").write_text(",node,area,colour\n0,1,GT,red\n", "utf-8")
    tables, notices = load(tmp_path, "nodes", "transfer_limits")
    assert list(tables["nodes"]["node"]) == ["1"]
    subjects = {notice.subject for notice in notices}
    assert subjects == {"budget.csv", "limits.csv", "nodes.colour", "nodes"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("outage.csv", "Did you mean 'outages'"),
        ("indisponibilidad.txt", "Did you mean 'indisponibilidades'"),
        ("nodos.tsv", "gives nodes, and so does"),
        ("outages.xls", "Save it as .xlsx"),
        ("outages.xlsx", "is not a workbook"),
    ],
)
def test_files_that_cannot_be_passed_over(tmp_path, name, message):
    for file in ("nodes.csv", name):
        (tmp_path / file).write_text(NODES, "utf-8")
    with pytest.raises(InputError, match=message):
        load(tmp_path, "nodes", "outages")


def test_a_workbook_named_for_a_table_must_say_which_sheet_it_is(tmp_path):
    rows = [["node", "area"], [1, "GT"]]
    with pytest.raises(InputError, match=r"has the sheets Hoja1, Resumen\. Name one of them nodes"):
        load(write_book(tmp_path / "nodes.xlsx", {"Hoja1": rows, "Resumen": rows}), "nodes")


def test_json_of_any_layout(tmp_path):
    text = '[\n {"node": 1, "area": "GT"},\n {\n  "area": "SV", "node": "007", "reference": true}]'
    nodes = read_text(tmp_path, "nodes.json", text)
    assert nodes.select("node", "reference").rows() == [("1", False), ("007", True)]
    for text, message in (("{}", "list of rows"), ('[\n{"node":1,"area":2},\n', "cut short")):
        with pytest.raises(InputError, match=message):
            read_text(tmp_path, "nodes.json", text)


@pytest.mark.parametrize("format", FORMATS)
def test_results_are_the_next_procedures_input(format, tmp_path):
    result = merrules.run("auction", example_tables("auction"), out=tmp_path / "r", format=format)
    (result.folder / "report.html").write_text("<p>", "utf-8")
    for name in procedures.NAMES:
        procedure = registry.built_in(name)
        if not {schema.name for schema in procedure.optional} & set(result):
            continue
        tables = example_tables(name)
        with open_case(procedure, [tables, result.folder]) as case:
            assert {notice.code for notice in case.parts.notices} <= {"table_replaced"}
            if "rights" in case.sources:
                rights = next(iter(case.parts))["rights"].frame
                assert rights.select(result["rights"].columns).equals(result["rights"])


def test_a_decimal_comma_is_not_hidden_by_a_blank_last_cell(tmp_path):
    text = "branch,from_node,to_node,x_pu,limit_mw,reverse_limit_mw\nL,A,B,0.1,60,5,\n"
    with pytest.raises(InputError, match="row 2 has more cells than the header"):
        read_text(tmp_path, "branches.csv", text)


@pytest.mark.parametrize("heading", ["reverse_limit", "Reverse limit MW in winter", "in_service"])
def test_a_heading_that_holds_or_begins_a_known_name_is_an_error(tmp_path, heading):
    with pytest.raises(InputError, match="Did you mean"):
        read_text(tmp_path, "branches.csv", BRANCH.format(heading))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Capacidades.csv", "table_not_used"),
        ("Fallas mayo.txt", "unknown_table"),
        ("faults.pdf", "unknown_table"),
    ],
)
def test_no_file_that_may_be_a_table_is_passed_over_in_silence(tmp_path, name, code):
    case = merrules.example("deviations", tmp_path / "case")
    (case / name).write_text("a,b\n1,2\n")
    assert merrules.run("deviations", case)["notices"].filter(code=code)["subject"].to_list() == [
        name
    ]
    (case / "faults.prn").write_text("a b\n")
    with pytest.raises(InputError, match="prn: cannot be read"):
        merrules.run("deviations", case)


def test_a_cell_that_cannot_be_read_does_not_hide_an_unknown_node():
    case = tables(
        nodes="node,area; A,X; B,X",
        branches="branch,from_node,to_node,x_pu; L,A,B,O.1; M,A,C,0.1",
        offers="date,period,offer,agent,node,side,mw,price; 2025-06-02,0,G,S,A,injection,10,20",
    )
    said = refusal("predispatch", case)
    assert "row 2, column x_pu: 'O.1' is not a number" in said
    assert "row 3, column to_node: 'C' is not in nodes" in said
