"""No Python runs that the user has not installed, named or allowed."""

import shutil
import sys
from pathlib import Path

import pytest
import tolls
from click.testing import CliRunner
from forgery import failed, replace, reseal

import merrules
from merrules.cli import main
from merrules.kernel.bundle import code

MARK = "open('ran', 'w').close()\n"


def ran():
    found = Path("ran").exists()
    Path("ran").unlink(missing_ok=True)
    return found


def command(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture
def out(tmp_path, monkeypatch):
    """A folder from another company. Its Python leaves a mark when it is run."""
    tolls.start(tmp_path, monkeypatch)
    # The same file is run once in a process, so each test has its own.
    replace(Path("own/tolls/rules.py"), "import math", f"{MARK}import math  # {tmp_path.name}")
    merrules.run("tolls", tolls.case(2), bundles="own", out="theirs", report=True, workers=1)
    assert ran()
    return Path("theirs").rename("out")


def test_verify_says_that_it_did_not_replay(out):
    done = command("verify", "out", "--workers", "2")
    assert (done.exit_code, ran()) == (0, False)
    assert done.output.splitlines()[-1].startswith("Not fully verified")
    ((_, _, passed, message),) = merrules.verify(out).filter(check="replay").rows()
    assert passed
    assert "was not made" in message
    assert "rules.py" in message


def test_it_still_makes_the_other_checks(out):
    replace(out / "report.html", "Road tolls", "Free roads")
    reseal(out)
    assert (failed(out), ran()) == ({("report", "report.html")}, False)


@pytest.mark.parametrize("consent", [("--run-python",), ("--bundles", "own")])
def test_consent_lets_it_replay(out, consent):
    done = command("verify", "out", "--workers", "1", *consent)
    assert (done.exit_code, done.output.splitlines()[-1], ran()) == (0, "Verified.", True)


def test_a_named_bundle_vouches_only_for_the_same_python(out):
    replace(out / "rules/TOLLS/rules.py", "import math", "import math  # Edited.")
    reseal(out)
    assert "Not fully verified" in command("verify", "out", "--bundles", "own").output
    assert not ran()


def test_explain_tells_the_same_from_the_record(out):
    told = merrules.explain(out, "ANA")
    assert not ran()
    assert "usd 12.5" in told  # (10 km × 2 + 5) / 2
    assert (merrules.explain(out, "ANA", run_python=True), ran()) == (told, True)


@pytest.mark.parametrize("form", ["csv", "json", "xlsx"])
def test_explain_reads_a_folder_that_stored_no_outline(out, form):
    def forget(record):
        for bundle in record["rulesets"][0]["bundles"]:
            bundle.pop("procedures", None)

    merrules.run("tolls", "case", bundles="own", out="bare", format=form, workers=1)
    ran()
    reseal(Path("bare"), forget)
    told = merrules.explain("bare", "ANA", date="2025-01-01")
    assert ("usd 12.5" in told, "--run-python" in told, ran()) == (True, True, False)


def test_python_that_the_replay_does_not_need_is_no_obstacle(out):
    assert command("example", "deviations", "day").exit_code == 0
    merrules.run("deviations", "day", bundles="own", out="other", workers=1)
    assert (command("verify", "other").output.splitlines()[-1], ran()) == ("Verified.", False)


@pytest.fixture
def package(tmp_path, monkeypatch):
    """An installed package whose parent leaves a mark when it is imported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("marking", "marking.spaced"):  # Imported once, it would leave no second mark.
        sys.modules.pop(name, None)
    Path("marking/spaced").mkdir(parents=True)
    Path("marking/__init__.py").write_text(MARK, "utf-8")
    Path("marking/spaced/rules.py").touch()
    return "marking.spaced.rules"


def test_a_module_is_found_without_importing_its_parents(package):
    assert code.locate(package) == Path("marking/spaced/rules.py").resolve()
    assert code.locate("marking.absent") is None
    assert not ran()


@pytest.mark.parametrize(
    "arguments", [("validate", "p.yaml"), ("show", "p.yaml"), ("diff", "RMER-BASE", "p.yaml")]
)
def test_reading_a_bundle_imports_nothing(package, arguments):
    text = f"format: 1\nid: P\ntitle: P\nstatus: proposal\namends: RMER-BASE\nmodule: {package}\n"
    Path("p.yaml").write_text(text, "utf-8")
    assert (command(*arguments).exit_code, ran()) == (0, False)


def test_a_folder_cannot_have_any_installed_module_imported(out, package):
    shutil.move(out / "rules/TOLLS/rules.py", "marking/spaced/rules.py")
    replace(out / "rules/TOLLS/bundle.yaml", "python: rules.py", f"module: {package}")
    reseal(out)
    assert "Not fully verified" in command("verify", "out").output
    assert "usd 12.5" in merrules.explain(out, "ANA")
    assert not ran()
