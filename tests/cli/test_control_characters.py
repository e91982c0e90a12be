"""A name cannot move the cursor, retitle the window or forge a line."""

import unicodedata
from pathlib import Path

import pytest
from click.testing import CliRunner

from merrules.cli import main

NAME = "A\x1b]0;x\x07\x1b[2J\x9b\x08\u202eB"


def shown(*words):
    """As on a terminal, where click strips nothing."""
    output = CliRunner().invoke(main, words, color=True, catch_exceptions=False).output
    assert {c for c in output if unicodedata.category(c) in ("Cc", "Cf")} == {"\n"}
    return output


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("lang", ["en", "es"])
def test_errors_spell_them_out(lang):
    assert r"A\x1b]0;x\x07" in shown("run", NAME, "case", "--lang", lang)
    assert r"A\x1b]0;x\x07" in shown("list", NAME, "--lang", lang)
    assert r"'one\nValid.\r'" in shown("run", "one\nValid.\r", "case", "--lang", lang)


def test_a_bundles_title_keeps_to_its_row():
    Path("p.yaml").write_text('format: 1\nid: P\nstatus: proposal\ntitle: "a\\e[2J\\nb"\n', "utf-8")
    assert r"a\x1b[2J b" in shown("list", "--bundles", ".")


def test_an_agents_name_in_a_summary_and_an_explanation():
    shown("example", "auction", "case")
    header, first = Path("case/requests.csv").read_text("utf-8").splitlines()[:2]
    row = dict(zip(header.split(","), first.split(","), strict=True))
    for file in Path("case").glob("*.csv"):
        name = "A\x1b[2J\x07B"
        file.write_text(file.read_text("utf-8").replace(row["agent"], name), "utf-8")
    output = shown("run", "auction", "case", "--out", "out")
    assert r"A\x1b[2J\x07B" in output + shown("explain", "out", row["request"])
