"""Files that could be misread in silence, and ordinary ones that must not be refused."""

from datetime import date, time, timedelta

import openpyxl
import pytest
from table_forms import load, read_text

from merrules.kernel.errors import InputError
from merrules.tables.earlier_readers import reading_as
from merrules.tables.read.sources import find_tables
from merrules.tables.schema import table_schema

REQUESTS = "request,agent,injection_node,withdrawal_node,mw,bid_usd\n"
BRANCHES = "branch,from_node,to_node,x_pu,km,limit_mw\n"
TIES = "date,period,area,node,scheduled_mw,metered_mw\n"
OFFERS = "date,period,offer,agent,node,side,mw,price\n"


def notices(folder, name, text):
    (folder / f"{name}.csv").write_text(text, "utf-8")
    return {(notice.code, notice.subject) for notice in load(folder, name)[1]}


def sheet(folder, name, rows, merged=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder / f"{name}.xlsx")
    return load(folder, name)[0][name]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("requests", REQUESTS + 'R1,A,1,2,6,9\nR2,",1,2,6,9\nR3,",1,2,6,9\n', "row 3 has a quote"),
        ("requests", REQUESTS + 'R1,",1,2,6,9\nR2,A,",2,6,9\n', "row 2 has a quote"),
        ("nodes", 'node,area,x\n1,GT,"8\\""\n2,SV,\n3,HN,"6\\""\n', "quote"),
        ("branches", BRANCHES + "L1,1,2,0.1,80,50\nL2,1,2,0.1,20\n", "row 3 has 5 cells"),
        ("branches", BRANCHES + '"L,1",1,2,0.1,80,50\nL2,1,2,0.1,20', "row 3 has 5 cells"),
        ("requests", REQUESTS + "R1,N/D,1,2,6,9\n", "column agent: is blank"),
        ("requests", REQUESTS + "R1,A,1,2,n/a,9\n", "'n/a' is not a number"),
        ("requests", REQUESTS + "Total,A,1,,6,9\n", "column withdrawal_node: is blank"),
        ("requests", REQUESTS + "R1,A,1,2,6,$1.250\nR2,A,1,2,6,$3.50\n", "no third decimal"),
        ("requests", REQUESTS + ",,,,kW,US$\nR1,A,1,2,6,9\n", "'kW' is not a number"),
        ("nodes", "node,area\n1,HN\n2,HN.\n", r"row 3, column area: 'HN\.' differs"),
        ("interchanges", TIES + "2025-03-03,01:30,GT,G,1,1\n", "'01:30' is not a whole"),
        ("offers", "date,offer,agent,node,side,price,H1,H2,H3\n", "one row per period"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, f"{name}.csv", text)


def test_a_folder_of_the_first_release_is_read_as_it_was_then(tmp_path):
    with reading_as("1.0.0"):
        rows = read_text(tmp_path, "branches.csv", BRANCHES + "L1,1,2,0.1,80,50\nL2,1,2,0.1,20\n")
    assert rows.select("km", "limit_mw").rows() == [(80, 50), (20, None)]


def test_a_cell_of_two_lines_and_last_cells_that_no_row_fills(tmp_path):
    text = 'node,name,area,notes\n1,"North,\nbar 2",GT\n\n2,South,SV,new\n'
    assert list(read_text(tmp_path, "nodes.csv", text)["name"]) == ["North,\nbar 2", "South"]


@pytest.mark.parametrize(
    "foot", ["Total,,,,12,18", ",,,TOTAL GENERAL:,12,18", "Totales,,,,12", "Fuente: EOR"]
)
def test_a_row_of_totals_is_not_data(tmp_path, foot):
    text = f"{REQUESTS}R1,A,1,2,6,9\nTotal,Total,1,2,6,9\n{foot}\n"
    assert list(read_text(tmp_path, "requests.csv", text)["request"]) == ["R1", "Total"]


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("guarantees", "agent,available_usd\nA,100\nB,250\nTotal,350\n", 2),
        ("guarantees", "agent;available_usd\nA;$1.000,50\nB;$250\nTOTAL;$1.250,50\n", 2),
        ("guarantees", "agent,available_usd\nA,100\nB,250\nTotal,90\n", 3),
        ("branches", BRANCHES + "L1,1,2,0.1,80,50\nL2,2,3,0.1,20,50\nTotal,3,5,0.2,100,100\n", 2),
        ("requests", REQUESTS + "R1,A,1,2,6,9\nR2,A,1,2,6,9\nTotal,,2,4,12,18\n", 2),
        ("requests", REQUESTS + ",,-,-,[MW],US$\nR1,A,1,2,6,9\n", 1),
    ],
    ids=range(6),
)
def test_totals_that_could_pass_for_data_and_a_row_of_units(tmp_path, name, text, count):
    assert len(read_text(tmp_path, f"{name}.csv", text)) == count


def test_a_mark_for_no_value_is_a_blank(tmp_path):
    text = "branch,from_node,to_node,x_pu,r_pu,limit_mw,tie,in_service_from\nL,1,2,1,-,n/a,-,N/D\n"
    row = read_text(tmp_path, "branches.csv", text)["r_pu", "limit_mw", "tie", "in_service_from"]
    assert row.row(0) == (0, None, None, None)


@pytest.mark.parametrize(
    ("separator", "mw", "bid", "meant"),
    [
        (",", "12.125", '"US$ 134,200"', (12.125, 134200)),
        (",", "60", '"134,200"', (60, 134200)),
        (",", "60", "134.125", (60, 134.125)),
        (";", "60,5", "US$ 134,200", (60.5, 134200)),
        (";", "12,125", "$134.200", (12.125, 134200)),
    ],
)
def test_money_has_no_third_decimal(tmp_path, separator, mw, bid, meant):
    text = (REQUESTS + "R,A,1,2,").replace(",", separator) + f"{mw}{separator}{bid}\n"
    assert read_text(tmp_path, "requests.csv", text)["mw", "bid_usd"].row(0) == meant


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
@pytest.mark.parametrize(
    "name", ["COMPAÑÍA SUR", "Panamá", "José", "PERÚ", "León", "Río", "Ahuachapán", "ENERGÍA"]
)
def test_code_pages(tmp_path, name, encoding):
    text = f"node,area\n{name},GT\n".encode(encoding)
    assert read_text(tmp_path, "nodes.csv", text)["node"][0] == name


def test_hours_of_the_clock_and_words_for_a_side(tmp_path):
    cells = [("00:00", "Venta"), ("1:00:00", "COMPRA"), ("1:00 p. m.", "sell"), ("24:00", "Buy")]
    text = OFFERS + "".join(f"2025-03-03,{hour},O,A,1,{side},1,1\n" for hour, side in cells)
    offers = read_text(tmp_path, "offers.csv", text)
    assert list(offers["period"]) == [0, 1, 13, 24]
    assert list(offers["side"]) == ["injection", "withdrawal"] * 2


def test_excels_own_times_and_days_counted_from_1904(tmp_path):
    hours = [time(0), time(1), time(23), timedelta(1)]
    rows = [["date", "period", "node", "price"], *([44348, hour, "N", 5] for hour in hours)]
    prices = sheet(tmp_path, "prices", rows, epoch=openpyxl.utils.datetime.CALENDAR_MAC_1904)
    assert prices["date", "period"].rows() == [(date(2025, 6, 2), k) for k in (0, 1, 23, 24)]


def test_cells_merged_across(tmp_path):
    header = ["branch", "first_date", "last_date", "first_period", "last_period"]
    rows = [["Title"], header, ["L", date(2025, 6, 2), None, 3], ["Total", None, None, 3]]
    outages = sheet(tmp_path, "outages", rows, ["A1:E1", "B3:C3", "D3:E3", "A4:C4"])
    assert outages.rows() == [("L", date(2025, 6, 2), date(2025, 6, 2), 3, 3)]
    rows = [BRANCHES.strip().split(","), ["L", 1, 2, 0.1, 80]]
    with pytest.raises(InputError, match=r"row 2, column limit_mw: .* merged"):
        sheet(tmp_path, "branches", rows, ["E2:F2"])


@pytest.mark.parametrize(
    ("days", "is_doubtful"),
    [
        ("03/01/2025 03/02/2025 03/03/2025", True),
        ("01/03/2025 02/03/2025 03/03/2025", False),
        ("03/01/2025 03/02/2025 15/02/2025", False),
        ("2025-01-03 2025-02-03", False),
    ],
)
def test_dates_that_run_on_only_month_first(tmp_path, days, is_doubtful):
    said = notices(tmp_path, "holidays", "\n".join(["date", *days.split()]))
    assert said == ({("dates_ambiguous", "holidays.date")} if is_doubtful else set())


def ties(*hours):
    return TIES + "".join(
        f"2025-03-03,{period},A{k},N{k},0,{mw}\n"
        for period, values in enumerate(hours)
        for k, mw in enumerate(values)
    )


def contracts(*sizes):
    head = "date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw\n"
    return head + "".join(f"2025-03-03,0,C{mw},CNFFF,A,B,1,2,{mw}\n" for mw in sizes)


def offers(*rows):
    return OFFERS + "".join(f"2025-03-03,{p},{o},A,1,injection,{mw},30\n" for p, o, mw in rows)


@pytest.mark.parametrize(
    ("name", "text", "columns"),
    [
        ("interchanges", ties([92, -86, -4], [-15, 12, 0.1]), []),
        ("interchanges", ties([90, -55, 35]), ["metered_mw (sum)"]),
        ("interchanges", ties([90, -88, -2], [85, -85]), ["period"]),
        ("interchanges", ties([81, -51000, -30]), ["metered_mw", "metered_mw (sum)"]),
        ("offers", offers((0, "A", 0.1), (0, "B", 0.2), (0, "C", 300)), []),
        ("offers", offers((0, "A", 2), (1, "A", 2000), (0, "B", 80), (1, "B", 90)), ["mw"]),
        ("offers", offers((0, "A", 50000), (0, "B", 80000)), ["mw"]),
        ("offers", offers(*((p, "A", 5) for p in range(24) if p != 7)), ["period"]),
        ("requests", REQUESTS + "R1,A,1,2,0.1,900\nR2,A,1,2,90,810000\n", []),
        ("requests", REQUESTS + "R1,A,1,2,9,900\nR2,A,1,2,9,810000\nR3,A,1,2,9,700\n", ["bid_usd"]),
        ("branches", BRANCHES + "L1,1,2,0.1,8,50\nL2,1,2,52.9,8,9999\n", ["x_pu"]),
        ("contracts", contracts(20, 25000, 30), ["declared_mw"]),
        ("contracts", contracts(0.1, 0.2, 300), []),
    ],
    ids=range(13),
)
def test_what_is_hard_to_believe(tmp_path, name, text, columns):
    assert notices(tmp_path, name, text) == {("implausible", f"{name}.{c}") for c in columns}


def test_a_later_path_that_replaces_a_table_is_remarked_on(tmp_path):
    paths, said = [tmp_path / "nodes.csv", tmp_path / "Nodos.csv"], []
    for path in paths:
        path.touch()
    found = find_tables(paths, {"nodes": table_schema("nodes")}, {}, said)
    assert found["nodes"].file == paths[1]
    assert [(notice.code, notice.subject) for notice in said] == [("table_replaced", "nodes")]
    assert "path 2 (Nodos.csv) replaces" in said[0].message.en
