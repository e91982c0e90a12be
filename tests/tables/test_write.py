"""Results in Excel, text that stays text, and results that are whole or absent."""

import csv
import errno
import json
import zipfile
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest
from click.testing import CliRunner
from table_forms import Form, load, save

import merrules
from merrules.cli import main
from merrules.kernel.errors import InputError
from merrules.studies.case.example_cases import example_tables
from merrules.tables.schema import table_schema
from merrules.tables.write import excel
from merrules.tables.write import writer as write
from merrules.tables.write.writer import FORMATS, Writer, read_back, tidy

AWKWARD = {"1G_CHIXOY": "=1+1", "2G_COSTA": "<b>x</b>", "5G_ARENAL": "<r>x</r>"}
INCOME = table_schema("income")


def write_parts(folder, schema, *parts):
    folder.mkdir(exist_ok=True)
    writer = Writer(folder, "xlsx")
    for part in parts:
        writer.append(tidy(part, schema), schema)
    writer.close()
    return folder / "results.xlsx"


def small_auction():
    case = example_tables("auction")
    case["auction"] = case["auction"].with_columns(term=pl.lit("monthly"))
    case["requests"] = case["requests"].drop("guarantee_usd", "received")
    return {name: case[name] for name in ("nodes", "branches", "auction", "requests")}


def renamed_agents():
    return {
        name: frame.with_columns(pl.col(pl.String).replace(AWKWARD))
        for name, frame in small_auction().items()
    }


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_sheet_has_units_formats_widths_and_a_frozen_header(tmp_path):
    frame = pl.DataFrame(
        {"month": ["2025-01"], "ivdt_usd": [22048069.574], "auction_date": [date(2024, 12, 6)]}
    )
    sheet = openpyxl.load_workbook(write_parts(tmp_path, INCOME, frame))["income"]
    assert list(sheet.values) == [
        ("month", "ivdt_usd", "auction_date"),
        ("2025-01", 22048069.57, datetime(2024, 12, 6)),
    ]
    assert [cell.number_format for cell in sheet[2]] == ["@", '#,##0.00 "USD"', "yyyy-mm-dd"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:C2")
    assert sheet.column_dimensions["B"].width > len("22,048,069.57 USD")
    assert "What an auction collected" in sheet["B1"].comment.text
    assert [path.name for path in tmp_path.iterdir()] == ["results.xlsx"]


@pytest.mark.parametrize(("rows", "lengths"), [(6, [4, 4]), (7, [4, 4, 2])])
def test_a_long_table_continues_on_further_sheets(tmp_path, monkeypatch, rows, lengths):
    monkeypatch.setattr(excel, "SHEET_ROWS", 4)
    months = [f"2025-0{k + 1}" for k in range(rows)]
    frame = pl.DataFrame({"month": months, "ivdt_usd": map(float, range(rows))})
    book = openpyxl.load_workbook(write_parts(tmp_path, INCOME, frame[:2], frame[2:]))
    assert book.sheetnames == ["income", "income_part2", "income_part3"][: len(lengths)]
    assert [sheet.max_row for sheet in book] == lengths
    assert read_back(tmp_path, INCOME).equals(frame)
    tables, notices = load(tmp_path, "income")
    assert (list(tables["income"]["month"]), notices) == (months, [])


def test_the_same_tables_give_the_same_bytes(tmp_path):
    frame = pl.DataFrame({"month": ["2025-01"], "ivdt_usd": [1.0]})
    first, second = (write_parts(tmp_path / name, INCOME, frame) for name in "ab")
    assert first.read_bytes() == second.read_bytes()
    with zipfile.ZipFile(first) as archive:
        assert str(date.today()) not in archive.read("docProps/core.xml").decode()


@pytest.mark.parametrize("format", FORMATS)
def test_an_agent_named_like_a_formula_or_markup_stays_text(format, tmp_path):
    result = merrules.run("auction", renamed_agents(), out=tmp_path / "r", format=format)
    assert set(AWKWARD.values()) <= set(result["awards"]["agent"])
    if format == "xlsx":
        cells = openpyxl.load_workbook(result.folder / "results.xlsx")["awards"]["C"]
        assert {cell.data_type for cell in cells} == {"s"}
        assert set(AWKWARD.values()) <= {cell.value for cell in cells}
    else:
        text = (result.folder / f"awards.{format}").read_text("utf-8")
        rows = json.loads(text) if format == "json" else csv.DictReader(text.splitlines())
        assert {"'" * (format == "csv") + "=1+1", "<b>x</b>"} <= {row["agent"] for row in rows}


FULL = OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("trouble", [FULL, KeyboardInterrupt()], ids=["full", "interrupt"])
@pytest.mark.parametrize(
    ("format", "owner", "step"),
    [
        ("csv", write, "append_csv"),
        ("json", write, "append_json"),
        ("xlsx", excel.Book, "_fill"),
        ("xlsx", zipfile.ZipFile, "write"),
    ],
)
def test_trouble_while_writing_leaves_the_earlier_results_whole(
    tmp_path, monkeypatch, trouble, format, owner, step
):
    case = small_auction()
    merrules.run("auction", case, out=tmp_path / "r")
    before, real, calls = contents(tmp_path), getattr(owner, step), []

    def failing(*args, **kwargs):
        calls.append(real(*args, **kwargs))
        if len(calls) == 3:
            raise type(trouble)(*trouble.args)

    monkeypatch.setattr(owner, step, failing)
    expected = (InputError, "No space left") if trouble is FULL else (KeyboardInterrupt, None)
    with pytest.raises(expected[0], match=expected[1]):
        merrules.run("auction", case, out=tmp_path / "r", format=format)
    assert contents(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["r"]


def test_an_agent_named_like_markup_stays_text_in_the_report(tmp_path):
    save(renamed_agents(), tmp_path / "case", Form())
    command = ["run", "auction", str(tmp_path / "case"), "--out", str(tmp_path / "r"), "--report"]
    assert CliRunner().invoke(main, command).exit_code == 0
    page = (tmp_path / "r" / "report.html").read_text("utf-8")
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>x</b>" not in page
