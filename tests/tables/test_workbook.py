"""What only a workbook can hold."""

import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
from table_forms import load, write_book

from merrules.kernel.errors import InputError
from merrules.tables.formats import sheetscan

BRANCH = ["branch", "from_node", "to_node", "x_pu", "limit_mw"]


def read(folder, name, rows):
    return load(write_book(folder / "case.xlsx", {name: rows}), name)[0][name]


def rewrite(path, change, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part].decode()).encode()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_numbers_keep_every_digit_and_never_count_as_doubtful(tmp_path):
    rows = [BRANCH, ["A", 1101.0, "007", 1.234567891234e-7, 1.234], ["B", 1, 2, "0,5", "1.234"]]
    assert read(tmp_path, "branches", rows)[:, :4].row(0) == ("A", "1101", "007", 1.234567891234e-7)
    assert list(read(tmp_path, "branches", rows)["limit_mw"]) == [1.234, 1234]


def test_text_that_leaves_doubt_is_refused_with_its_sheet_and_row(tmp_path):
    rows = [[], [None, "Title"], [None, *BRANCH], [None, "A", 1, 2, 0.5, "1.250"]]
    with pytest.raises(
        InputError, match=r"xlsx, sheet branches: row 4, column limit_mw: '1.250' is"
    ):
        read(tmp_path, "branches", rows)


def test_a_percentage_is_the_number_that_its_cell_shows(tmp_path):
    header = ["request", "agent", "injection_node", "withdrawal_node", "mw", "bid_usd"]
    cells = [(0.07, "0%"), (0.075, "0.0 %"), (7, '0"%"'), 7, "7%"]
    rows = [[*header, "max_loss_pct"], *([k, "A", 1, 2, 3, 4, c] for k, c in enumerate(cells))]
    assert list(read(tmp_path, "requests", rows)["max_loss_pct"]) == [7, 7.5, 7, 7, 7]
    with pytest.raises(InputError, match=r"limit_mw: '50.0%' is not a number"):
        read(tmp_path, "branches", [BRANCH, ["A", 1, 2, 0.1, (0.5, "0%")]])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#REF!", "'#REF!' is a spreadsheet's error"),
        ("=2*50", "a formula with no saved value"),
        (True, "'true' is not a number"),
        (datetime(2025, 5, 1), "is not a number"),
    ],
)
def test_a_cell_with_no_number_is_never_taken_for_no_limit(tmp_path, cell, message):
    with pytest.raises(InputError, match=f"row 2, column limit_mw: .*{message}"):
        read(tmp_path, "branches", [BRANCH, ["A", 1, 2, 0.1, cell]])


def test_a_last_row_of_formulas_is_not_lost(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column node: .* no saved value"):
        read(tmp_path, "nodes", [["node", "area"], [1, "GT"], ["=A2+1", "=B2"]])


def test_a_formula_gives_its_saved_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "branches.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, BRANCH)
        sheet.write_row(1, 0, ["A", 1, 2, 0.1])
        sheet.write_formula(1, 4, "=2*50", None, 100)
    assert load(tmp_path, "branches")[0]["branches"]["limit_mw"][0] == 100


def test_a_name_that_excel_turned_into_a_date_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a date, where a name is needed"):
        read(tmp_path, "branches", [BRANCH, [datetime(2025, 2, 1), 1, 2, 0.1]])


def test_merged_cells_and_the_1904_calendar(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in (
        ["month", "ivdt_usd", "auction_date"],
        ["2025-01", 1, date(2024, 12, 6)],
        ["2025-02", 2],
    ):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "income.xlsx")
    assert list(load(tmp_path, "income")[0]["income"]["auction_date"]) == [date(2024, 12, 6)] * 2


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace('"', "'").replace("><c", ">\n  <c"),
    ],
)
def test_errors_are_placed_however_the_xml_is_written(tmp_path, change, monkeypatch):
    monkeypatch.setattr(sheetscan, "_CHUNK", 300)
    rows = [BRANCH, *([k, 1, 2, 0.1, "#N/A" if k == 5 else 9] for k in range(8))]
    path = rewrite(write_book(tmp_path / "case.xlsx", {"branches": rows}), change)
    with pytest.raises(InputError, match=r"^[^\n]*row 7, column limit_mw: '#N/A'[^\n]*$"):
        load(path, "branches")


@pytest.mark.parametrize("place", ["XFD1048576", "A4000000000", "ZZZZZZZZZZZZZZZZ2"])
def test_one_far_cell_is_refused_before_memory_is_set_aside(tmp_path, place):
    path = write_book(tmp_path / "case.xlsx", {"nodes": [["node", "area"], [1, "GT"]]})
    rewrite(path, lambda xml: xml.replace('r="B2"', f'r="{place}"'))
    with pytest.raises(InputError, match="limit of 40,000,000 cells in a sheet"):
        load(path, "nodes")


def test_a_workbook_that_unpacks_to_a_huge_size_is_refused(tmp_path):
    path = write_book(tmp_path / "case.xlsx", {"nodes": [["node", "area"]]})
    with pytest.raises(InputError, match="limit of 200 times its size when unpacked"):
        load(rewrite(path, lambda xml: xml + " " * 20_000_000), "nodes")


@pytest.mark.parametrize(
    ("place", "cell", "message"),
    [
        ("E2", 't="str"><f>2*50</f>', "limit_mw: .* no saved value"),
        ("E2", "><f>2*50</f><v>0.0</v>", "limit_mw: .* no saved value"),
        ("E2", 't="e"><v>#SPILL!</v>', "limit_mw: '#SPILL!'"),
        ("E1", "><f>A9</f><v/>", "a heading is a formula"),
        ("F2", 't="e"><v>#SPILL!</v>', None),
    ],
)
def test_a_formula_with_no_usable_value_matters_where_it_is_read(tmp_path, place, cell, message):
    rows = [
        ["branch", "from_node", "to_node", "x_pu", "limit_mw", "note"],
        ["L", 1, 2, 0.1, 100, 0],
    ]

    def change(xml):
        start = xml.index(f'<c r="{place}"')
        return f'{xml[:start]}<c r="{place}" {cell}{xml[xml.index("</c>", start) :]}'

    path = rewrite(write_book(tmp_path / "case.xlsx", {"branches": rows}), change)
    if message is None:
        assert load(path, "branches")[0]["branches"]["limit_mw"][0] == 100
    else:
        with pytest.raises(InputError, match=message):
            load(path, "branches")
