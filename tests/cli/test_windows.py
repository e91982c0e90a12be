"""What Windows does differently, simulated. None of these tests needs Windows."""

import json
import mimetypes
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from workbench_server import small_auction

import merrules
from merrules.cli import main
from merrules.kernel.errors import InputError
from merrules.tables.write import windows
from merrules.web.app import create_app
from merrules.web.workspace import Order, Workspace

ROOT = Path(__file__).parents[2]


@pytest.fixture
def case(tmp_path):
    return small_auction(tmp_path / "case.xlsx")


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("workbench.js", "text/javascript"),
        ("workbench.css", "text/css"),
        ("icon.svg", "image/svg+xml"),
    ],
)
def test_the_registry_does_not_decide_a_scripts_type(monkeypatch, tmp_path, name, kind):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    with create_app(Workspace(tmp_path), None).test_client().get(f"/static/{name}") as answer:
        assert answer.mimetype == kind


def antivirus(monkeypatch, refusals):
    """Each rename is refused so many times before it is allowed."""
    tried = []

    def held(move):
        def refusing(source, target):
            tried.append(source)
            if tried.count(source) <= refusals:
                raise PermissionError(13, "Permission denied")
            return move(source, target)

        return refusing

    monkeypatch.setattr(windows, "time", SimpleNamespace(sleep=lambda _: None))
    for name in ("rename", "replace"):
        monkeypatch.setattr(Path, name, held(getattr(Path, name)))


def test_a_rename_that_is_refused_for_a_moment_loses_nothing(monkeypatch, case, tmp_path):
    out = merrules.run("auction", case, out=tmp_path / "out").folder
    antivirus(monkeypatch, refusals=2)
    merrules.sweep("auction", case, vary={"capacity.transfer_share": [0.5, 1]}, out=out, workers=1)
    assert (out / "sweep.csv").is_file()
    assert merrules.workbook(out, tmp_path / "book.xlsx").is_file()
    Workspace(tmp_path).write("kept.json", {"a": 1})
    assert Workspace(tmp_path).read("kept.json") == {"a": 1}


def test_a_rename_that_is_refused_for_good_is_told_of(monkeypatch, case, tmp_path):
    antivirus(monkeypatch, refusals=100)
    with pytest.raises(InputError, match="could not be written"):
        merrules.run("auction", case, out=tmp_path / "out")


def test_any_bundles_id_gets_a_folder_that_windows_can_hold(case, tmp_path):
    ids = ["AUX", "nul.2", "a.", "a", "crie-46-2015", "Mine", "MINE"]
    for k, name in enumerate(ids):
        head = f"format: 1\nid: {name}\ntitle: T\nstatus: proposal\namends: CRIE-46-2015\n"
        change = "parameters: {capacity.transfer_share: {value: 0.5}}" if name == "AUX" else ""
        (tmp_path / f"{k}.yaml").write_text(head + change, "utf-8")
    out = tmp_path / "out"
    merrules.run("auction", case, with_=sorted(tmp_path.glob("*.yaml")), out=out)
    folders = [folder.name for folder in (out / "rules").iterdir()]
    assert len({name.lower().rstrip(".") for name in folders}) == len(folders)
    assert not [
        name for name in folders if re.match(r"(?i)(aux|nul)(\.|$)", name) or name[-1] == "."
    ]
    assert {"a", "CRIE-46-2015"} <= set(folders)
    (used,) = json.loads((out / "run.json").read_bytes())["rulesets"]
    files = {bundle["id"]: out / bundle["file"] for bundle in used["bundles"]}
    assert all(f"id: {name}\n" in files[name].read_text("utf-8") for name in ids)
    assert merrules.verify(out)["passed"].all()


def test_an_argument_is_never_taken_for_a_pattern_of_files(monkeypatch, case, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    case.rename("case[1].xlsx")
    Path("case1.xlsx").write_text("The pattern would find this instead.", "utf-8")
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["merrules", "run", "auction", "case[1].xlsx", "--out", "out"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 0, capsys.readouterr().err


@pytest.mark.parametrize(
    ("edit", "quoted"),
    [
        ("requests.mw[agent=A&B]*=2", '"requests.mw[agent=A&B]*=2"'),
        ("requests.mw*=1;2", '"requests.mw*=1;2"'),
        ("requests.mw[agent=(A)|^<>]=2", '"requests.mw[agent=(A)|^<>]=2"'),
        ('requests.mw[agent="A&B"]=2', '"requests.mw[agent=""A&B""]=2"'),
        ("a b\\", '"a b\\\\"'),
    ],
)
def test_the_command_to_copy_is_quoted_for_the_command_prompt(monkeypatch, edit, quoted):
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="win32"))
    order = Order("trial", "auction", ["cases/1/a.case"], {"edit": [edit]}, "es", [], 1, {}, "")
    expected = f"merrules trial auction cases/1/a.case --edit {quoted} --lang es --out again"
    assert order.command("again") == expected


def test_no_command_in_the_manual_has_single_quotes():
    """The Command Prompt would pass them on as part of the argument."""
    quoted = re.compile(
        r"^(?:\$ )?merrules [a-z]+ (?:.* )?'\S.*'|`[^`\n]*--[a-z-]+ '", re.MULTILINE
    )
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    assert [found for page in pages for found in quoted.findall(page.read_text("utf-8"))] == []


def test_redirected_output_spells_out_what_its_code_page_lacks(case, tmp_path):
    command = ["trial", "auction", case, "--set", "capacity.transfer_share=0.5", "--lang", "es"]
    done = subprocess.run(
        [sys.executable, "-m", "merrules", *command, "--out", tmp_path / "out"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    printed = done.stdout.decode("cp1252")
    assert re.search(r"\d MW -> \d+ MW", " ".join(printed.split()))
    assert "ó" in printed
    assert "?" not in printed
