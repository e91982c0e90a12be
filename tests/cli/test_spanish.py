"""The command line in Spanish, and what must not change with the locale."""

import re
from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

from merrules.bundles.choose import choose
from merrules.cli import main
from merrules.kernel.context import Context
from merrules.kernel.errors import UnsolvedError
from merrules.kernel.text import Text, tr
from merrules.report.wording.words import Say

NEUTRAL = dict.fromkeys(("MERRULES_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES")) | {"LANG": "C"}
GUATEMALA = {"LANG": "es_GT.UTF-8"}
ENGLISH = re.compile(r"\b(the|is|of|and|it|for|not|default|required|Usage|Options|Show)\b")


def command(line, status=0, **env):
    words = line.split() if isinstance(line, str) else line
    result = CliRunner().invoke(main, words, "", NEUTRAL | env, False, prog_name="merrules")
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("line", "env", "usage"),
    [
        ("run --help --lang es", {}, "Uso:"),
        ("--lang=es run -h", {}, "Uso:"),
        ("-h", {"MERRULES_LANG": "es"}, "Uso:"),
        ("-h", GUATEMALA, "Uso:"),
        ("-h", {"LANG": "en_US", "LANGUAGE": "es:en"}, "Uso:"),
        ("-h", {"LANG": "et_EE"}, "Usage:"),
        ("-h", GUATEMALA | {"LC_ALL": "C"}, "Usage:"),
        ("-h", GUATEMALA | {"MERRULES_LANG": "en"}, "Usage:"),
        ("-h --lang en", {"MERRULES_LANG": "es"}, "Usage:"),
    ],
)
def test_the_option_comes_before_the_variable_and_that_before_the_locale(line, env, usage):
    assert command(line, **env).startswith(usage)


def test_an_unknown_language_in_the_variable_is_refused():
    assert "MERRULES_LANG is 'fr'" in command("list", 2, MERRULES_LANG="fr")


@pytest.mark.parametrize("name", ["", *main.commands])
def test_no_help_is_left_in_english(name):
    assert ENGLISH.findall(command(f"{name} --help --lang es")) == []


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("run", "Falta el argumento 'PROCEDURE'."),
        ("lisst", "No existe el comando 'lisst'."),
        ("list --onn 1", "No existe la opción"),
        ("list --on", "La opción '--on' necesita un valor."),
        ("list a b", "Sobran argumentos (a b)"),
        ("run auction x --workers many", "'many' no es un número entero."),
        ("run auction x --format pdf", "'pdf' no es ninguno de estos: 'csv'"),
        ("run auction x --set a", "'a' no tiene valor. Escriba NOMBRE=VALOR"),
        ("run auction nowhere", "nowhere: no existe."),
        ("run aucton x", "No existe el procedimiento 'aucton'. ¿Quiso decir 'auction'?"),
        ("list --on 04/15/2025", "El día va antes del mes"),
    ],
)
def test_errors_are_in_spanish_with_the_same_status(line, said):
    output = command(line, 2, **GUATEMALA)
    assert said in output
    assert ENGLISH.findall(output) == []


def test_a_bundles_faults_are_in_spanish_but_not_in_json():
    Path("p.yaml").write_text("format: 1\nid: P\nstatus: proposal\namend: CRIE-46-2015\n", "utf-8")
    output = command("validate p.yaml", 1, **GUATEMALA)
    assert "p.yaml:4: el archivo: clave desconocida 'amend'. ¿Quiso decir 'amends'?" in output
    assert "falta la clave 'title'" in output
    assert command("validate p.yaml --json", 1, **GUATEMALA) == command("validate p.yaml --json", 1)


def test_messages_inside_messages_are_translated_and_the_users_words_are_not():
    Path("from the east").mkdir()
    Path("from the east/interchanges.csv").write_text(
        "date,period,area,node,scheduled_mw,metered_mw\n"
        "2025-06-30,0,GT,N,is blank. Fill it in.,1\n",
        "utf-8",
    )
    said = command(["run", "deviations", "from the east"], 2, **GUATEMALA)
    assert "from the east" in said
    assert "fila 2, columna scheduled_mw: 'is blank. Fill it in.' no es un número." in said


def test_a_users_clause_is_cited_as_it_was_written():
    say = Say("es")
    assert say.clause("OWN", "Annex to the 2027 resolution") == "OWN Annex to the 2027 resolution"
    assert say.clause("CRIE-46-2015 3.2.3 to 3.9") == "CRIE-46-2015 3.2.3 a 3.9"
    assert say.limit("cap Life after Coal") == "cap Life after Coal"
    assert say.limit("GT>SV with L1 out after C1") != "GT>SV with L1 out after C1"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("list", ["versión", "vigente", "título"]),
        ("show CRIE-46-2015", ["parámetro", "numeral", "días hábiles"]),
        ("diff 2016-01-01 2025-12-01", ["antes", "después", "parámetro"]),
    ],
)
def test_tables_follow_the_locale_and_their_json_does_not(line, words):
    output = command(line, **GUATEMALA)
    assert [word for word in words if word not in output] == []
    assert command(f"{line} --json", **GUATEMALA) == command(f"{line} --json")


def test_a_new_proposal_has_spanish_comments_and_is_valid():
    command("new mia.yaml --amends CRIE-46-2015", **GUATEMALA)
    text = Path("mia.yaml").read_text("utf-8")
    assert "# Para cambiar algo" in text
    assert ENGLISH.findall(" ".join(re.findall("# [A-Z].*", text))) == []
    command("validate mia.yaml")


@pytest.mark.parametrize(
    ("spanish", "english"),
    [("subasta", "auction"), ("Facturación", "billing"), ("desviaciones", "deviations")],
)
def test_a_spanish_name_and_locale_write_the_same_example(spanish, english):
    command(f"example {spanish} es", **GUATEMALA)
    command(f"example {english} en")
    written = [{f.name: f.read_bytes() for f in Path(name).iterdir()} for name in ("es", "en")]
    assert written[0] == written[1] != {}


@pytest.mark.parametrize("day", ["15/04/2016", "15-abr-2016", "15 de abril de 2016", "15.4.2016"])
def test_a_date_is_taken_as_the_tables_take_it(day):
    assert command(["list", "--on", day]) == command("list --on 2016-04-15") != command("list")
    assert command(["diff", day, "2025-12-01"]) == command("diff 2016-04-15 2025-12-01")


def test_why_a_period_has_no_answer_is_said_in_spanish_too():
    def work():
        raise UnsolvedError(tr("its prices do not support its quantities"))

    context = Context(choose(), date(2025, 6, 2))
    context.attempt("P1", Text("P1"), work)
    (notice,) = context.journal.notices
    assert ("prices" in notice.message.en, "precios" in notice.message.es) == (True, True)
