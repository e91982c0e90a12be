"""docs/clauses.md names every rule, and nothing that does not exist."""

import re
from pathlib import Path

from merrules.bundles.discovery import built_in
from merrules.kernel.bundle.code import declarations

ROOT = Path(__file__).parents[1]
NAMED = set(re.findall(r"`([a-z][\w.]+\w)`", (ROOT / "docs/clauses.md").read_text("utf-8")))
EXAMPLES = {name for name in NAMED if name.endswith(".yaml")}
TESTS = {name for name in NAMED if name.startswith("test_")}


def test_it_names_each_rule_and_no_other():
    declared = {found.function for bundle in built_in() for found in declarations(bundle)}
    assert declared == NAMED - EXAMPLES - TESTS


def test_its_examples_exist():
    assert not EXAMPLES - {file.name for file in ROOT.glob("regulations/*/examples/*.yaml")}


def test_its_tests_exist():
    source = "".join(file.read_text("utf-8") for file in ROOT.glob("tests/**/test_*.py"))
    assert not TESTS - set(re.findall(r"def (test_\w+)", source))
