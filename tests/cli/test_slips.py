"""The slips of someone who edits the example by hand. None may pass in silence or lose work."""

from pathlib import Path

import pytest
from click.testing import CliRunner
from written import proposal

from merrules.cli import main


def command(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def edit(file, old, new):
    text = Path(file).read_text("utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new, 1), "utf-8")


@pytest.fixture(autouse=True)
def _example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("example auction case")


def test_the_untouched_example_names_its_rejections_and_no_slip():
    said = command("run auction case")
    assert "DF-11 is rejected: insufficient guarantee." in said
    assert not any(code in said for code in ("similar_ids", "not_listed", "no_transfer_limits"))


def test_an_area_in_lower_case():
    edit("case/nodes.csv", ",GT", ",gt")
    said = command("run auction case")
    assert "'GT', 'gt' were taken as different" in said
    assert "`similar_ids`" in said


def test_an_agent_spelt_otherwise_in_another_table():
    edit("case/requests.csv", "1C_QUETZAL", "1c_quetzal")
    said = command("run auction case")
    assert "'1C_QUETZAL', '1c_quetzal' were taken as different" in said
    assert "1c_quetzal is not in agents" in said


def test_a_seller_that_has_no_row_in_guarantees():
    command("example predispatch day")
    edit("day/offers.csv", "1G_CHIXOY", "1G_CHIXOI")
    assert "1G_CHIXOI is not in guarantees" in command("run predispatch day")


def test_a_case_that_has_lost_its_transfer_limits():
    Path("case/transfer_limits.csv").unlink()
    assert "no_transfer_limits" in command("run auction case")


def test_a_table_under_another_name_is_known_by_its_columns_or_else_named():
    Path("case/branches.csv").rename("case/lines of june.csv")
    assert "lines of june.csv was read as the table branches" in command("run auction case")
    Path("case/lines of june.csv").write_text("one,other\n1,2\n", "utf-8")
    assert "lines of june.csv is not a known table" in command("run auction case", status=2)


def test_a_missing_table_that_another_procedure_makes():
    assert "It is a result of auction" in command("run billing case", status=2)


def test_results_that_were_edited_are_not_replaced():
    command("run auction case --out out")
    command("run auction case --out out")
    edit("out/awards.csv", "request", "my notes")
    assert "awards.csv, which has been edited" in command("run auction case --out out", status=2)
    assert "my notes" in Path("out/awards.csv").read_text("utf-8")


def test_results_that_are_open_in_excel():
    command("run auction case --out out --format xlsx")
    Path("out/~$results.xlsx").touch()
    assert "open in Excel" in command("run auction case --out out", status=2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run auction case --out results.xlsx", "--out results --format xlsx"),
        ("run auction case --with case", "a folder with no bundle.yaml"),
        ("run auction case --with tried.yaml", "with a point, as 0.9"),
        ("sweep auction case --vary capacity.transfer_share=0,8,0,9 --out o", "with a point"),
    ],
)
def test_slips_in_options(line, words):
    proposal(Path(), "parameters: {capacity.transfer_share: {value: 0,9}}", "CRIE-46-2015")
    assert words in command(line, status=2)
