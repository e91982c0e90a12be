import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
import tolls
from click.testing import CliRunner
from stored_examples import demo, stored

from merrules.cli import main


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    tolls.start(tmp_path, monkeypatch)
    tolls.case()


def command(line, *more, status=0):
    arguments = ["--bundles", "own", *line.split(), *map(str, more)]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def test_trial_explain_and_verify_in_spanish():
    said = command("trial tolls case --set tolls.fee=7 --out out --lang es")
    assert "Quien más gana es (mercado): +2 USD." in said
    assert f"El informe es {Path('out/report.html').resolve()}" in said
    assert "A figure: de 5 a 7 [TOLLS Art. 9]: -1.00 USD" in command("explain out ANA --lang es")
    assert command("verify out --lang es").endswith("Verificado.\n")
    Path("out/trial/bills.csv").write_text("date,period,driver,usd\n", "utf-8")
    assert "FAILED trial/bills.csv: It has been changed" in command("verify out", status=1)


def test_a_sweep_with_a_failed_point_is_done():
    said = command("sweep tolls case --vary tolls.rate=11:13:1 --out out")
    assert "tolls.rate=13 could not be run" in said


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run tolls case --report", "Add --out"),
        ("run tolls case --from-period 3", "is for a redispatch"),
        ("trial tolls case --out out", "needs a change"),
        ("trial tolls case --versus 2019-01-01 --out out", "No rules for tolls apply"),
        ("trial tolls case --set tolls.fee=1 --out case", "is an input of this run"),
        ("verify case", "has no run.json"),
        ("explain nowhere ANA", "has no run.json"),
    ],
)
def test_bad_usage(line, words):
    assert words in command(line, status=2)
    assert not Path("out").exists()


def test_a_calculation_with_no_answer_is_told_plainly():
    tolls.case(trips=[("ANA", 777)])
    assert "no answer for 2025-01-01: the road has no end." in command("run tolls case", status=2)


def test_a_fault_in_an_outside_procedure_is_told_by_its_line():
    rules = Path("own/tolls/rules.py")
    rules.write_text(rules.read_text("utf-8").replace('trips["km"]:', 'trips["kms"]:'), "utf-8")
    line = rules.read_text("utf-8").partition("kms")[0].count("\n") + 1
    assert f"rules.py:{line}: the procedure tolls failed" in command("run tolls case", status=2)


def test_a_redispatch_keeps_the_earlier_periods_and_replays():
    case, earlier = demo() / "cases" / "predispatch", stored("predispatch")
    line = "run predispatch --from-period 20 --set predispatch.loss_model=none --out out"
    command(line, case, earlier)
    losses = pl.read_csv("out/periods.csv", infer_schema_length=None)["loss_mw"]
    assert [loss > 0 for loss in losses] == [True] * 20 + [False] * 4
    command("verify out")


def test_a_one_part_run_loads_nothing_for_workers_or_reports():
    script = (
        "import sys, merrules.cli\n"
        "merrules.cli.main(['run', 'auction', sys.argv[1], '--out', 'out'], "
        "standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    arguments = [sys.executable, "-c", script, demo() / "cases" / "auction"]
    loaded = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split()
    assert "merrules.studies.run" in loaded
    unwanted = {"jinja2", "jsonschema", "distributed", "merrules.studies.execution.dispatch"}
    assert not unwanted & set(loaded)
