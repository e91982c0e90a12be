"""What each spelling of a value means, and which ones leave too much doubt to read."""

from datetime import date

import pytest
from table_forms import load, read_text

from merrules.kernel.errors import InputError
from merrules.tables.formats import csvfile


def prices(folder, *cells, separator=";"):
    rows = [
        ("month", "node", "price"),
        *(("2025-04", f"N{k}", f'"{c}"') for k, c in enumerate(cells)),
    ]
    text = "".join(separator.join(row) + "\n" for row in rows)
    return read_text(folder, "projected_prices.csv", text)["price"].to_list()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.250,5", 1250.5), ("1,250.5", 1250.5), ("1.250.000", 1250000), ("1,250,000", 1250000),
        ("0,125", 0.125), ("1250,125", 1250.125), ("1 250,125", 1250.125), ("1'250.5", 1250.5),
        (",5", 0.5), ("1,5E-03", 0.0015), ("1e3", 1000), ("+7", 7), ("−7,5", -7.5),
        ("$ 12.50", 12.5), ("US$12,5", 12.5), ("-$3", -3), ("$-3", -3), ("($3.50)", -3.5),
        ("$ (3.50)", -3.5), ("12 USD", 12), ("12 USD/MWh", 12), ("$ -", 0), ("'12", 12),
    ],
)  # fmt: skip
def test_numbers(tmp_path, cell, value):
    assert prices(tmp_path, cell) == [value]


@pytest.mark.parametrize(
    "cell",
    ["nan", "NaN", "inf", "-Infinity", "1e999", "-", "1,2,3", "1.25.0", "12 34", "5%", "1_000",
     "0x10", "€5", "5 MW", "1,23.5", "(-3)", "١٢"],
)  # fmt: skip
def test_what_is_not_a_number_is_refused_with_its_place(tmp_path, cell):
    with pytest.raises(InputError, match=r"prices.csv: row 3, column price: '.*' is not a number"):
        prices(tmp_path, "1", cell)


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ["1.250"], [1.25]),
        (",", ["1.250", "$3"], [1.25, 3]),
        (",", ["1,250", "0.5"], [1250, 0.5]),
        (",", ["1.250", "0,5"], [1250, 0.5]),
        (";", ["1,250", "0,5"], [1.25, 0.5]),
        (";", ["1.250", "2.000.000"], [1250, 2000000]),
        (";", ["1.250", "0.5"], [1.25, 0.5]),
    ],
)
def test_the_rest_of_the_file_settles_the_decimal_mark(tmp_path, separator, cells, values):
    assert prices(tmp_path, *cells, separator=separator) == values


@pytest.mark.parametrize(
    ("separator", "cell"), [(",", "1,250"), (";", "1,250"), (";", "1.250"), ("\t", "$1.250")]
)
def test_a_mark_that_nothing_settles_stops_the_reading(tmp_path, separator, cell):
    with pytest.raises(InputError, match=r"row 3, column price: '.*250' is ambiguous"):
        prices(tmp_path, "7", cell, separator=separator)


def test_two_decimal_marks_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"'2,5' has a decimal comma, but '1.5' in row 2"):
        prices(tmp_path, "1.5", "2,5")


def test_a_later_block_settles_the_mark_and_cannot_overturn_it(tmp_path, monkeypatch):
    monkeypatch.setattr(csvfile, "BLOCK_BYTES", 100)
    assert prices(tmp_path, "1.250", *["1"] * 30, "0,5")[0] == 1250
    with pytest.raises(InputError, match="has a decimal comma"):
        prices(tmp_path, "1.250", *["1"] * 30, "0,5", separator=",")


@pytest.mark.parametrize(
    "cell",
    ["2025-04-05", "05/04/2025", "5/4/2025", "05-04-2025", "5.4.2025", "5/4/25", "5-abr-2025",
     "05-ABR-25", "5 abr. 2025", "5 de abril de 2025", "sábado, 5 de abril de 2025",
     "April 5, 2025", "5-Apr-2025", "2025/04/05", "20250405", "45752", "2025-04-05T00:00:00",
     "5/4/2025 0:00", "5/4/2025 12:00:00 a. m."],
)  # fmt: skip
def test_dates(tmp_path, cell):
    assert read_text(tmp_path, "holidays.csv", f'date\n"{cell}"\n').item() == date(2025, 4, 5)


@pytest.mark.parametrize(
    "cell", ["2025-31-01", "31/02/2025", "25-04-15", "15/04", "0025-04-15", "2025-04-15 13:00", "7"]
)
def test_what_is_not_a_date_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=f"row 2, column date: '{cell}' is not a date"):
        read_text(tmp_path, "holidays.csv", f"date\n{cell}\n")


def test_a_month_first_column_stops_the_reading(tmp_path):
    text = "branch,first_date,last_date\nL,15/04/2025,04/16/2025\n"
    with pytest.raises(InputError, match=r"column last_date: '04/16/2025' .* month comes first"):
        read_text(tmp_path, "outages.csv", text)


@pytest.mark.parametrize(
    "cell", ["2025-04", "2025/4", "04/2025", "abr-25", "Abril 2025", "202504", "01/04/2025"]
)
def test_months(tmp_path, cell):
    assert read_text(tmp_path, "income.csv", f"month,ivdt_usd\n{cell},1\n")["month"][0] == "2025-04"


@pytest.mark.parametrize("cell", ["2025-13", "04/01/2025", "2025.1", "25-04", "2025"])
def test_what_is_not_a_month_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="is not a month"):
        read_text(tmp_path, "income.csv", f"month,ivdt_usd\n{cell},1\n")


def test_yes_and_no(tmp_path):
    words = ["sí", "SI", "Yes", "VERDADERO", "no", "ne", "Falso", "0"]
    text = "agent,authorised\n" + "".join(f"A{k},{word}\n" for k, word in enumerate(words))
    assert list(read_text(tmp_path, "agents.csv", text)["authorised"]) == [True] * 4 + [False] * 4
    with pytest.raises(InputError, match="'-1' is neither yes nor no"):
        read_text(tmp_path, "agents.csv", "agent,authorised\nA,-1\n")


def test_ids_are_text(tmp_path):
    cells = ["007", "1101.0", "1.10", "1e3", "NA", "'=1+1", '"=""008"""', "Can\u0303as\u200b"]
    nodes = read_text(tmp_path, "nodes.csv", "node,area\n" + "".join(f"{c},GT\n" for c in cells))
    assert list(nodes["node"]) == ["007", "1101", "1.10", "1e3", "NA", "=1+1", "008", "Cañas"]


@pytest.mark.parametrize("cell", ["#N/A", "#¡REF!", "#DIV/0!", "#¿NOMBRE?", "#####"])
def test_a_spreadsheets_error_is_no_name(tmp_path, cell):
    with pytest.raises(InputError, match=r"column area: '#.*' is a spreadsheet's error"):
        read_text(tmp_path, "nodes.csv", f"node,area\n1,{cell}\n")


def test_many_faults_are_reported_at_once_under_the_files_own_headings(tmp_path):
    (tmp_path / "nodos.csv").write_text("nodo,area\nNejapa,SV\nNejapa,SV\n", "utf-8")
    (tmp_path / "ramas.csv").write_text("rama,desde,hasta,x_pu\nL,Nejapa,Nejpa,1\n", "utf-8")
    text = "Título\n\nÁrea origen;Área destino;Transferencia (MW)\nA;B;-5\n;B;1e15\n"
    (tmp_path / "Límites de transferencia.csv").write_text(text, "utf-8")
    with pytest.raises(InputError) as caught:
        load(tmp_path, "nodes", "branches", "transfer_limits")
    for part in (
        "row 3, column node ('nodo'): node 'Nejapa' is a duplicate of row 2",
        "row 2, column to_node ('hasta'): 'Nejpa' is not in nodes. Did you mean 'Nejapa'?",
        "row 4, column transfer_mw ('Transferencia (MW)'): '-5' must be at least 0",
        "row 5, column from_area ('Área origen'): is blank",
        "'1e15' is over the limit",
    ):
        assert part in str(caught.value)
