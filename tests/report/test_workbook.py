import html
import shutil
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from click.testing import CliRunner

import merrules
from merrules.cli import main
from merrules.report.wording import headings
from merrules.report.workbook import sheets
from merrules.tables.schema import table_schema

# One line of 100 MW. The bidder of 10 USD/MW fills it, and sets its price.
CASE = {
    "nodes": {"node": ["A", "B"], "area": ["GT", "SV"]},
    "branches": {"branch": ["L"], "from_node": ["A"], "to_node": ["B"], "x_pu": [0.1]},
    "transfer_limits": {"from_area": ["GT"], "to_area": ["SV"], "transfer_mw": [100.0]},
    "auction": {"date": ["2016-03-15"], "first_month": ["2016-04"], "term": ["monthly"]},
    "requests": {
        "request": ["R1", "R2"],
        "agent": ["=1+1", "<r>B</r>"],
        "injection_node": ["A", "A"],
        "withdrawal_node": ["B", "B"],
        "mw": [60.0, 80.0],
        "bid_usd": [1800.0, 800.0],
    },
}
FRAMES = {name: pl.DataFrame(columns) for name, columns in CASE.items()}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return merrules.run("auction", FRAMES, out=tmp_path_factory.mktemp("book") / "run").folder


def texts(sheet):
    return [cell for row in sheet.values for cell in row if cell]


def test_a_run_has_spanish_headings_real_numbers_and_text_that_stays_text(run):
    done = CliRunner().invoke(main, ["workbook", str(run), "--lang", "es"])
    assert done.output.strip() == str(run.with_name("run-informe.xlsx"))
    book = openpyxl.load_workbook(done.output.strip())
    sheet = book["Adjudicaciones"]
    heading, *rows = sheet.values
    found = {row[2]: dict(zip(heading, row, strict=True)) for row in rows}
    assert [found[a]["Potencia (MW)"] for a in ("=1+1", "<r>B</r>")] == [60, 40]
    assert found["=1+1"]["Pago (USD)"] == 600
    assert sheet["C2"].data_type == "s"
    assert sheet.cell(2, heading.index("Pago (USD)") + 1).number_format.startswith("#,##0.00;")
    assert sheet.freeze_panes == "A2"
    assert "sí" in texts(book["Admisión"])
    assert book.sheetnames[0] == "Conclusión"
    assert merrules.verify(run, workers=1)["passed"].all()


def test_a_trial_opens_with_its_reports_words_and_a_chart(tmp_path):
    change = {"capacity.transfer_share": 0.7}
    folder = merrules.trial("auction", FRAMES, set=change, out=tmp_path / "t", workers=1).folder
    book = openpyxl.load_workbook(merrules.workbook(folder))
    report = html.unescape((folder / "report.html").read_text("utf-8"))
    cover = texts(book["Conclusion"])
    assert f">{next(line for line in cover if line.startswith('Over'))}</p>" in report
    assert {"What the answer rests on", "Regulations applied"} <= set(cover)
    assert "Change in surplus by country (USD)" in texts(book["Chart data"])
    assert book["Conclusion"]._charts
    assert merrules.workbook(folder / "baseline") == tmp_path / "t-baseline-report.xlsx"
    # The second bidder wins 10 MW in place of 40, at the same 10 USD/MW.
    assert ("<r>B</r>", -400, -100, 300) in [row[:4] for row in book["Changes"].values]


def test_a_sweep_charts_each_point(tmp_path):
    vary = {"capacity.transfer_share": [0.7, 0.9]}
    folder = merrules.sweep("auction", FRAMES, vary=vary, out=tmp_path / "s", workers=1).folder
    book = openpyxl.load_workbook(merrules.workbook(folder))
    drawn = [row[1] for row in book["Chart data"].values]
    assert drawn[drawn.index(70) + 1] == 90


def test_a_folders_own_python_is_not_run(tmp_path):
    stall = shutil.copytree(Path(__file__).parents[1] / "kernel/lemonade", tmp_path / "bundles")
    mark = tmp_path / "ran"
    with (stall / "stall/stall.py").open("a", encoding="utf-8") as file:
        file.write(f"\nopen({str(mark)!r}, 'w').close()\n")
    orders = {"orders": pl.DataFrame({"date": ["2030-01-02"], "cups": [3.0]})}
    folder = merrules.run("lemonade", orders, bundles=stall, out=tmp_path / "run").folder
    mark.unlink()
    book = openpyxl.load_workbook(merrules.workbook(folder))
    assert book["Bills"]["B2"].value == 3 * 2 / 2 + 1
    assert not mark.exists()


def test_a_long_table_is_named_and_left_out(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 1)
    book = openpyxl.load_workbook(merrules.workbook(run, tmp_path / "a.xlsx"))
    assert "Awards" not in book.sheetnames
    assert any("the table awards of the folder" in text for text in texts(book["Conclusion"]))


@pytest.mark.parametrize(
    ("name", "words"),
    [("run/a.xlsx", "inside the result folder"), ("a.csv", "End it in"), ("mine.xlsx", "exists")],
)
def test_a_bad_path_is_refused_and_nothing_is_written(run, tmp_path, name, words):
    folder = shutil.copytree(run, tmp_path / "run")
    (tmp_path / "mine.xlsx").write_bytes(b"mine")
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    with pytest.raises(merrules.InputError, match=words):
        merrules.workbook(folder, tmp_path / name)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


@pytest.mark.parametrize(
    ("table", "column", "english", "spanish"),
    [
        ("changes", "change_usd", "Change (USD)", "Variación (USD)"),
        ("awards", "mw", "MW", "Potencia (MW)"),
        ("admission", "minimum_bid_usd", "Minimum bid (USD)", "Oferta mínima (USD)"),
        ("obligations", "tpnc_usd", "TPNC (USD)", "TPNC (USD)"),
    ],
)
def test_a_heading_is_words_and_a_unit(table, column, english, spanish):
    found = table_schema(table).columns[column]
    assert [headings.of_column(found, lang) for lang in ("en", "es")] == [english, spanish]
