"""Runs what the docs show, page by page, in an empty folder.

In a `console` block each `$ ` line is run, and the lines below it must be printed, in order. A
`python` block is run. A block that starts with `# file: NAME` is written to that file instead.
"""

import re
import shlex
from pathlib import Path

import pytest
import reference
from click.testing import CliRunner

from merrules.bundles import registry
from merrules.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(reference.DOCS.glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_console(text):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *words = shlex.split(command, comments=True)
        assert program == "merrules"
        done = CliRunner().invoke(main, words, catch_exceptions=False)
        assert done.exit_code == 0, f"{command}\n{done.output}"
        printed = iter(line.split() for line in done.output.splitlines())
        for line in shown.splitlines():
            assert line.strip() in ("", "...") or line.split() in printed, f"{line}\n{done.output}"


def runs_something(page):
    return re.search(r"^```(console|python)$", page.read_text("utf-8"), re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(runs_something, PAGES)), ids=lambda page: page.name)
def test_the_commands_and_code_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if heading := re.match(r"# file: (.+)\n", text):
            Path(heading[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(heading[1]).write_text(text[heading.end() :], "utf-8")
        elif language == "console":
            run_console(text)
        elif language == "python":
            exec(text, names)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in set(
        re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


# The glossary and the Spanish guide spell them out in their own ways.
IN_ENGLISH = [page for page in PAGES[1:] if page.stem not in ("glossary", "guia", "benchmarks")]


@pytest.mark.parametrize("page", IN_ENGLISH, ids=lambda page: page.name)
def test_an_abbreviation_is_spelled_out_where_it_first_appears(page):
    """Its first use in the prose is in brackets, after its words."""
    prose = re.sub(r"(?m)^#.*|`[^`]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    firsts = filter(None, (reference.use_of(a).search(prose) for a in reference.ABBREVIATIONS))
    assert [first[0] for first in firsts if prose[first.start() - 1] != "("] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_reference_pages_are_current(name):
    current = (reference.DOCS / name).read_text("utf-8") == reference.PAGES[name]()
    assert current, "Run: python tests/support/reference.py"


def test_every_hook_is_documented():
    assert [hook.name for hook in registry.all_hooks() if not hook.signature.__doc__] == []
