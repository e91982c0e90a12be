"""Tables known by their columns, lists of tables, and a template's sheets that are left empty."""

import json

import openpyxl
import pytest
from workbench_server import filled_template, small_auction

import merrules
from merrules.kernel.errors import InputError
from merrules.tables.earlier_readers import reading_as
from merrules.tables.read.sources import find_tables
from merrules.tables.schema import table_schema

HEADER = "Solicitud;Agente;Nodo de inyección;Nodo de retiro;Potencia (MW);Oferta (US$)"


def requests(file, mw=30):
    file.parent.mkdir(exist_ok=True)
    file.write_text(f"Subasta de marzo\n\n{HEADER}\nR9;G9;A;B;{mw};900\n", "cp1252")
    return file


def edited(file, change):
    book = openpyxl.load_workbook(file)
    change(book)
    book.save(file)
    return file


@pytest.fixture
def whole(tmp_path):
    """Its line takes 100 MW: 60 for R1, whose bid is higher, and 40 of R2's 80."""
    return small_auction(tmp_path / "whole.xlsx")


@pytest.fixture
def network(tmp_path):
    return edited(small_auction(tmp_path / "red.xlsx"), lambda b: b.remove(b["requests"]))


def awarded(result):
    return dict(result["awards"].select("request", "mw").rows())


def told(result, code):
    return [row["message"] for row in result["notices"].to_dicts() if row["code"] == code]


def verifies(result):
    return merrules.verify(result.folder)["passed"].all()


@pytest.mark.parametrize("name", ["Solicitudes marzo 2025.csv", "Solicitudes (1).csv", "x.txt"])
def test_a_file_is_known_by_its_columns_and_its_folder_verifies(network, tmp_path, name):
    result = merrules.run("auction", [network, requests(tmp_path / name)], out=tmp_path / "out")
    assert awarded(result) == {"R9": 30}
    assert name in told(result, "table_known_by_columns")[0]
    assert verifies(result)


@pytest.mark.parametrize("name", ["Solicitudes (1).xlsx", "Libro1.xlsx", "marzo.json"])
def test_a_sheet_or_json_is_known_by_its_columns(network, tmp_path, name):
    rows = HEADER.split(";"), ["R9", "G9", "A", "B", 30, 900]
    if name.endswith(".json"):
        (tmp_path / name).write_text(json.dumps([dict(zip(*rows, strict=True))]), "utf-8")
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / name)
    assert awarded(merrules.run("auction", [network, tmp_path / name])) == {"R9": 30}


def test_columns_never_override_a_table_that_a_name_gives(whole, tmp_path):
    result = merrules.run("auction", [whole, requests(tmp_path / "marzo.csv")])
    assert awarded(result) == {"R1": 60, "R2": 40}
    assert "whole.xlsx gives that table by name" in told(result, "unknown_table")[0]


def test_of_two_files_with_the_same_columns_the_later_path_wins(network, tmp_path):
    files = requests(tmp_path / "in/a.csv", 10), requests(tmp_path / "in/b.csv", 20)
    assert awarded(merrules.run("auction", [network, *files])) == {"R9": 20}
    in_one_folder = merrules.run("auction", [network, tmp_path / "in"])
    assert awarded(in_one_folder) == {}
    assert len(told(in_one_folder, "unknown_table")) == 2


@pytest.mark.parametrize(
    "header",
    [
        "date,period,offer,agent,node,mw,price",  # Offers with no side are not prices.
        "date,period,offer,block,mw",  # Another procedure's result
        "agent",  # A list of names is not the list of those who are authorised.
        "agent,authorised,phone,street,city",
    ],
)
def test_a_likeness_by_chance_is_not_a_table(tmp_path, header):
    (tmp_path / "x.csv").write_text(f"{header}\n", "utf-8")
    names = "offers", "national", "published_prices", "published_cleared", "agents", "holidays"
    notices = []
    assert not find_tables([tmp_path], {n: table_schema(n) for n in names}, {}, notices)
    assert [notice.code for notice in notices] == ["unknown_table"]


def test_an_earlier_release_knew_no_table_by_its_columns(tmp_path):
    arguments = [requests(tmp_path / "x.csv")], {"requests": table_schema("requests")}, {}, []
    assert list(find_tables(*arguments)) == ["requests"]
    with reading_as("1.1.0"):
        assert not find_tables(*arguments)


def listed(folder, **tables):
    (folder / "mine.case").write_text(json.dumps({"format": 1, "tables": tables}), "utf-8")
    return folder / "mine.case"


def test_a_list_takes_only_the_tables_that_it_names_and_its_folder_verifies(whole, tmp_path):
    (tmp_path / "new").mkdir()
    small_auction(tmp_path / "new/whole.xlsx", mw=90)
    old = {name: {"file": "whole.xlsx"} for name in ("nodes", "branches", "auction")}
    case = listed(tmp_path, **old, solicitudes={"file": "new/whole.xlsx", "sheet": "requests"})
    result = merrules.run("auction", case, out=tmp_path / "out")
    assert awarded(result) == {"R1": 60, "R2": 90}  # Both workbooks' limit is left out.
    assert verifies(result)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"node": {"file": "whole.xlsx"}}, "unknown table. Did you mean 'nodes'"),
        ({"nodes": {"file": "whole.xlsx", "sheet": "node"}}, "has no sheet 'node'"),
        ({"nodes": {"file": "gone.csv"}}, "gone.csv: does not exist"),
        ({"nodes": "whole.xlsx"}, "is not a list of tables"),
    ],
)
def test_a_faulty_list_says_how_to_mend_it(whole, tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        merrules.run("auction", listed(tmp_path, **tables))


def test_a_template_with_only_its_required_cells_gives_awards(whole, tmp_path):
    case = filled_template(tmp_path / "t.xlsx", whole, "nodes branches auction requests")
    result = merrules.run("auction", case, out=tmp_path / "out")
    assert awarded(result) == {"R1": 60, "R2": 80}
    assert verifies(result)


def test_a_sheet_left_empty_replaces_nothing(whole, tmp_path):
    case = filled_template(tmp_path / "t.xlsx", whole, "auction")
    assert awarded(merrules.run("auction", [whole, case])) == {"R1": 60, "R2": 40}


def test_an_empty_sheet_of_ones_own_still_says_that_there_are_none(whole):
    edited(whole, lambda book: book.create_sheet("agents").append(["agent", "authorised"]))
    assert not merrules.run("auction", whole)["admission"]["accepted"].any()
