"""An array formula with no saved values, and how earlier releases read files."""

import re
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula
from table_forms import load

import merrules
from merrules.kernel.errors import InputError
from merrules.tables.earlier_readers import MENDS, reading_as
from merrules.tables.formats import sheetscan

HEADER = ["branch", "from_node", "to_node", "x_pu", "note", "limit_mw"]


def book(folder, cells, limits=(None, None, None)):
    made = openpyxl.Workbook()
    sheet = made.active
    sheet.title = "branches"
    for row in [HEADER, *([f"L{k}", 1, 2, 0.1, None, mw] for k, mw in enumerate(limits))]:
        sheet.append(row)
    sheet[cells.partition(":")[0]] = ArrayFormula(cells, "={1,100}")
    made.save(folder / "case.xlsx")
    return folder / "case.xlsx"


def limits_in(path):
    return load(path, "branches")[0]["branches"]["limit_mw"].to_list()


def refused_rows(path):
    with pytest.raises(InputError) as refusal:
        limits_in(path)
    found = re.findall(r"row (\d+), column limit_mw: .* no saved value", str(refusal.value))
    return list(map(int, found))


@pytest.mark.parametrize("chunk", [4_000_000, 200])
@pytest.mark.parametrize(
    ("cells", "rows"), [("E2:F2", [2]), ("E2:F3", [2, 3]), ("E3:XFD1048576", [3, 4])]
)
def test_an_uncalculated_array_that_covers_a_used_column(tmp_path, monkeypatch, chunk, cells, rows):
    monkeypatch.setattr(sheetscan, "_CHUNK", chunk)
    assert refused_rows(book(tmp_path, cells)) == rows


def test_the_zeros_that_stand_in_for_its_values(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "case.xlsx") as made:
        sheet = made.add_worksheet("branches")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["L", 1, 2, 0.1])
        sheet.write_array_formula("E2:F2", "={1,100}")
    assert refused_rows(tmp_path / "case.xlsx") == [2]


def test_an_array_in_unused_columns_or_with_saved_values_is_no_obstacle(tmp_path):
    assert limits_in(book(tmp_path, "E2:E4", [5, None, 7])) == [5, None, 7]
    assert limits_in(book(tmp_path, "G2:H4", [5, None, 7])) == [5, None, 7]
    assert limits_in(book(tmp_path, "E2:F3", [5, 6, None])) == [5, 6, None]


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_earlier_releases_read_it_as_blank(tmp_path, release):
    with reading_as(release):
        assert limits_in(book(tmp_path, "E2:F4")) == [None, None, None]


def test_every_mended_function_has_its_earlier_behaviour_and_no_other_is_listed():
    marked = {
        f"{file.stem}.{name}"
        for file in Path(merrules.__file__).parent.rglob("*.py")
        for name in re.findall(r"^@mended\ndef (\w+)", file.read_text("utf-8"), re.M)
    }
    assert marked == {name for mend in MENDS for name in mend.before}
