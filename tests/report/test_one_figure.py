"""A party has one figure: the same on the page, in its explanation and in the workbook."""

import html
import re

import openpyxl
import polars as pl
import pytest
from stored_examples import stored

import merrules
from merrules import procedures
from merrules.report.wording.words import Say

SAY = Say("en")


def sheet(book, title):
    heading, *rows = book[title].values
    return {row[0]: dict(zip(heading, row, strict=True)) for row in rows}


def opened(folder, tmp_path):
    page = html.unescape((folder / "report.html").read_text("utf-8"))
    return page, openpyxl.load_workbook(merrules.workbook(folder, tmp_path / "book.xlsx"))


def first_lines(folder, party):
    return " ".join(merrules.explain(folder, party).partition("\n\n")[0].split())


@pytest.mark.parametrize("name", procedures.NAMES)
def test_in_a_run(name, tmp_path):
    page, book = opened(stored(name), tmp_path)
    chart = page.rpartition("<h2>Each party's position")[2].partition("</section>")[0]
    positions, surplus = sheet(book, "Positions"), sheet(book, "Surplus")
    drawn = 0
    for party, cash in pl.read_csv(stored(name) / "surplus.csv")["party", "cash_usd"].rows():
        verb = "receives" if cash > 0 else "pays"
        told = first_lines(stored(name), party)
        assert f"it {verb} {abs(cash):,.2f} USD" in told or not (cash or "USD" in told)
        for rows, heading in ((surplus, "Cash (USD)"), (positions, "USD")):
            named = rows.get(party) or rows.get(SAY.area(party))
            assert (named and named[heading]) == cash or (rows is positions and not named)
        drawn += f"{cash:,.2f} USD" in chart
    on_the_page = set(re.findall(r"(-?[\d,]+\.\d\d) USD", chart))
    assert on_the_page <= {f"{row['USD']:,.2f}" for row in positions.values()}
    assert drawn or name == "equivalence"  # It moves no money.


def test_an_owner_is_told_the_income_of_the_cases_day_and_not_of_its_month():
    folder = stored("congestion")
    (row,) = pl.read_csv(folder / "owner_income.csv").filter(owner="5T_SIEPAC").to_dicts()
    of_a_day = row["net_cvt_usd"] + row["ivdt_usd"] / 30
    told = " ".join(merrules.explain(folder, "5T_SIEPAC").split())
    assert f"it pays {-of_a_day:,.2f} USD" in told
    parts = re.findall(r"(?:net CVT|IVDT) (-?[\d,.]+) USD", told)
    assert sum(float(usd.replace(",", "")) for usd in parts) == pytest.approx(of_a_day, abs=0.02)


def test_in_a_trial(tmp_path):
    page, book = opened(stored("trial"), tmp_path)
    impacts, shown = sheet(book, "Impacts"), 0
    for party, change in pl.read_csv(stored("trial") / "impacts.csv")["party", "change_usd"].rows():
        assert impacts[party]["Change (USD)"] == change
        if row := re.search(rf"<tr><td[^>]*>{re.escape(party)}\b.*?</tr>", page, re.DOTALL):
            shown += 1
            assert f">{change:+,.2f}<" in row[0]
            assert shown > 6 or f": {change:+,.2f} USD." in first_lines(stored("trial"), party)
    assert shown > 6
