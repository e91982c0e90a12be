import openpyxl
import pytest
from click.testing import CliRunner
from polars.testing import assert_frame_equal
from table_forms import load

import merrules
from merrules import procedures
from merrules.cli import main
from merrules.kernel.errors import InputError
from merrules.studies.case import example_cases as templates
from merrules.studies.case.example_cases import example_tables
from merrules.tables.schema import table_schema


def short_example(procedure, selection=None, year=False):
    return {
        name: frame.filter(period=frame["period"].min()) if table_schema(name).hourly else frame
        for name, frame in example_tables(procedure).items()
    }


@pytest.mark.parametrize("procedure", procedures.NAMES)
@pytest.mark.parametrize(("name", "lang"), [("a.xlsx", "es"), ("a", "es")])
def test_an_example_reads_the_same_in_each_form_and_language(
    procedure, name, lang, tmp_path, monkeypatch
):
    monkeypatch.setattr(templates, "example_tables", short_example)
    names = list(short_example(procedure))
    clean, _ = load(merrules.example(procedure, tmp_path / "clean"), *names)
    tables, notices = load(merrules.example(procedure, tmp_path / name, lang=lang), *names)
    assert not notices
    for table in names:
        assert_frame_equal(tables[table], clean[table], check_exact=True)


def test_a_workbook_named_like_one_of_its_tables_runs_as_it_is(tmp_path):
    path = tmp_path / "auction.xlsx"
    assert (
        CliRunner().invoke(main, ["example", "auction", str(path), "--lang", "en"]).exit_code == 0
    )
    assert "requests" in openpyxl.load_workbook(path).sheetnames
    clean, result = (
        merrules.run("auction", example_tables("auction")),
        merrules.run("auction", path),
    )
    assert all(result[name].equals(clean[name]) for name in clean)


def test_a_workbook_explains_every_column_and_offers_lists(tmp_path):
    book = openpyxl.load_workbook(merrules.example("auction", tmp_path / "a.xlsx", lang="es"))
    guide = {row[:2]: row[-1] for row in book["guía"].values}
    for column in table_schema("requests").columns.values():
        assert guide["solicitudes", column.spanish[0]] == column.description.es
    assert ("feriados", "fecha") in guide

    def rule(sheet, heading):
        (letter,) = (cell.column_letter for cell in book[sheet][1] if cell.value == heading)
        return next(r for r in book[sheet].data_validations.dataValidation if f"{letter}9" in r)

    assert rule("subasta", "plazo").formula1 == '"mensual,anual"'
    assert rule("agentes", "autorizado").formula1 == '"sí,no"'
    assert "'nodos'!$A$2" in rule("solicitudes", "nodo_retiro").formula1
    assert rule("solicitudes", "potencia_mw").prompt == "Potencia solicitada (MW)"
    assert rule("solicitudes", "agente").prompt == "El agente del mercado"


def test_a_file_is_never_overwritten(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"mine")
    with pytest.raises(InputError, match="already exists"):
        merrules.example("auction", tmp_path / "a.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == b"mine"


@pytest.mark.parametrize("procedure", procedures.NAMES)
def test_a_blank_template_has_notes_and_no_rows_and_is_refused_until_filled(procedure, tmp_path):
    path = tmp_path / "a.xlsx"
    assert CliRunner().invoke(main, ["example", procedure, str(path), "--blank"]).exit_code == 0
    _, *sheets = openpyxl.load_workbook(path)
    assert {sheet.title for sheet in sheets} == set(example_tables(procedure))
    for sheet in sheets:
        assert sheet.max_row == 1
        assert all(cell.comment for cell in sheet[1])
        assert sheet.data_validations.dataValidation
    with pytest.raises(InputError):
        merrules.run(procedure, path)


def test_a_blank_template_runs_once_it_is_filled(tmp_path):
    path = merrules.example("auction", tmp_path / "a.xlsx", blank=True)
    book, tables = openpyxl.load_workbook(path), example_tables("auction")
    for name, frame in tables.items():
        for row in frame.iter_rows():
            book[name].append(row)
    book.save(path)
    assert merrules.run("auction", path)["awards"].equals(merrules.run("auction", tables)["awards"])
