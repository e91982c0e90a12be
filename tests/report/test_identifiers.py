"""Spanish uses the user's own words and headings. An identifier appears only set as code."""

import re
from functools import cache

import catalogue
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText
from small_cases import auction
from stored_examples import stored
from written import tables

import merrules
from merrules import procedures
from merrules.report.html.document import report
from merrules.report.wording.words import Say
from merrules.report.workbook.sheets import CODE_FONT
from merrules.tables.schema import table_names, table_schema

STUDIES = [*procedures.NAMES, "trial", "assessment"]
# These are Spanish words too, or units.
SPANISH = {"area", "base", "error", "factor", "final", "km", "theta", "total"}
# What is typed as it stands: an option, a command, a file, and a field to be filled in.
TYPED = (
    r"`[^`]*`|\{+[^}]*\}+\w*\}*|--[\w-]+|\bmerrules \w+|[\w-]*\.(?:csv|html|xlsx|json|yaml|raw)\b"
)


@cache
def english_names():
    names = {name for table in table_names() for name in (table, *table_schema(table).columns)}
    return names - SPANISH


def identifiers(text):
    words = re.findall(r"(?<![\w.])[a-z]\w*(?:\.[a-z]\w+)*", re.sub(TYPED, " ", text))
    return {word for word in words if word in english_names() or re.search(r"\w\w[_.]\w", word)}


def test_the_scan_finds_what_it_is_for():
    text = "la tabla impacts, mw, auction.guarantee y rules_may_be_outdated, pero no `offers`"
    assert identifiers(text) == {"impacts", "mw", "auction.guarantee", "rules_may_be_outdated"}


def test_no_message_has_a_bare_identifier():
    # The help and the remedies for YAML files are about identifiers.
    about_code = ("merrules/cli", "schemas/")
    entries = (e for e in catalogue.entries() if e.locations)
    found = {
        e.string: identifiers(e.string)
        for e in entries
        if not e.locations[0][0].startswith(about_code)
    }
    assert {message: names for message, names in found.items() if names} == {}


@pytest.mark.parametrize("name", STUDIES)
def test_no_page_has_a_bare_identifier(name):
    html = re.sub(r"(?s)<(style|code)>.*?</\1>", " ", report(stored(name), Say("es")))
    assert identifiers(re.sub(r"<[^>]*>|&\w+;", " ", html)) == set()


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "market"])
def test_no_workbook_has_a_bare_identifier(name, tmp_path):
    file = merrules.workbook(stored(name), tmp_path / "libro.xlsx", lang="es")
    found = {}
    for sheet in openpyxl.load_workbook(file, rich_text=True):
        for cell in (
            cell for row in sheet.iter_rows(max_row=200, values_only=True) for cell in row
        ):
            runs = cell if isinstance(cell, CellRichText) else [cell]
            plain = (r for r in runs if getattr(getattr(r, "font", None), "rFont", "") != CODE_FONT)
            found |= dict.fromkeys(identifiers(" ".join(map(str, plain))), sheet.title)
    found.pop("dry_peak", None)  # The example's own name for an event.
    assert found == {}


@pytest.mark.parametrize(
    ("requests", "said"),
    [
        ("R1,A,G,S,mucho,300", "fila 2, columna 'Potencia (MW)': 'mucho' no es un número"),
        ("R1,A,G,X,10,300", "columna 'Nodo de retiro': 'X' no está en nodos."),
        ("R1,A,G,S,10,300; R1,B,G,S,10,300", "columna Solicitud: solicitud 'R1'"),
    ],
)
def test_an_error_names_the_heading_that_the_user_typed(requests, said):
    headings = "Solicitud,Agente,Nodo de inyección,Nodo de retiro,Potencia (MW),Oferta (USD)"
    case = auction() | tables(requests=f"{headings};{requests}")
    with pytest.raises(merrules.InputError) as caught:
        merrules.run("auction", case)
    assert said in caught.value.text.es


def test_what_is_missing_is_named_as_the_spanish_template_has_it():
    case = auction() | tables(requests="Solicitud,Agente; R1,A")
    with pytest.raises(merrules.InputError) as caught:
        merrules.run("auction", case)
    assert "'nodo_inyeccion'" in caught.value.text.es
    assert "injection" not in caught.value.text.es
