import json
import subprocess
import sys

import pytest
from click.testing import CliRunner
from written import by, proposal

import merrules
from merrules.cli import main
from merrules.demonstration.demo import PROPOSALS


def command(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


@pytest.mark.parametrize(
    ("day", "bundle", "applies"),
    [
        ("2013-05-31", "RMER-BASE", False),
        ("2013-06-01", "RMER-BASE", True),
        ("2013-06-02", "RMER-BASE", True),
        ("2015-11-12", "CRIE-46-2015", False),
        ("2015-11-13", "CRIE-46-2015", True),
        ("2015-11-14", "CRIE-46-2015", True),
        ("2025-04-14", "CRIE-08-2025", False),
        ("2025-04-15", "CRIE-08-2025", True),
        ("2025-04-16", "CRIE-08-2025", True),
        ("2012-01-25", "CO-PA-EQUIVALENCE", False),
        ("2012-01-26", "CO-PA-EQUIVALENCE", True),
        ("2012-01-27", "CO-PA-EQUIVALENCE", True),
        ("2026-01-01", "NET-DEVIATION", False),
    ],
)
def test_each_bundle_applies_from_its_first_day(day, bundle, applies):
    assert (bundle in merrules.list_bundles(on=day)["id"].to_list()) == applies


@pytest.mark.parametrize(
    ("day", "share"), [("2015-12-31", "0.8"), ("2016-01-01", "1.0"), ("2016-01-02", "1.0")]
)
def test_the_share_of_capacity_changes_with_the_year(day, share):
    assert by(merrules.show(on=day), "name", "value")["capacity.transfer_share"] == share


def test_diff_of_two_dates_gives_only_what_changed():
    done = command("diff", "2015-12-31", "2016-01-01", "--json")
    assert [(r["name"], r["before"], r["after"]) for r in json.loads(done.stdout)] == [
        ("capacity.transfer_share", "0.8", "1.0")
    ]


def test_a_new_proposal_is_valid_and_stays_so_with_every_line_switched_on(tmp_path):
    file = tmp_path / "mine.yaml"
    assert command("new", file, "--amends", "CRIE-08-2025").exit_code == 0
    assert command("validate", file).exit_code == 0
    text = file.read_text("utf-8")
    file.write_text(
        text.replace("\n#  ", "\n  ").replace("\n#p", "\np").replace("\n#h", "\nh"), "utf-8"
    )
    assert len(merrules.show(file)) > 40
    assert merrules.diff("CRIE-08-2025", file).is_empty()
    assert command("new", file, "--amends", "CRIE-08-2025").exit_code == 2


def test_validate_exits_1_on_a_fault_and_2_on_bad_usage(tmp_path):
    file = proposal(tmp_path, "parameters: {capacity.transfer_share: {value: 80}}", "CRIE-46-2015")
    done = command("validate", file)
    assert done.exit_code == 1
    assert f"{file}:6:" in done.stdout
    assert command("validate", tmp_path / "absent.yaml").exit_code == 2
    assert "CRIE-46-2015" in command("show", "CRIE-46-2016").stderr


@pytest.mark.parametrize(
    "words", ["--help", "list", "show", "validate", "diff RMER-BASE CRIE-08-2025"]
)
def test_looking_at_bundles_loads_no_numerical_library(words):
    script = (
        "import sys; from merrules.cli import main; main(sys.argv[1:], standalone_mode=False);"
        "sys.exit(' '.join({'numpy', 'scipy', 'polars', 'highspy'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script, *words.split()], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_show_prints_the_columns_that_a_bundle_adds():
    file = PROPOSALS / "guarantee_by_rating.yaml"
    last = CliRunner().invoke(main, ["show", str(file)]).output.strip().splitlines()[-1]
    assert last.startswith("agents.rating  A | B | C (C)")
