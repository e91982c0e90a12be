import inspect
import re
from pathlib import Path

import pytest
from network_samples import matpower

import merrules

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
SHARED = re.findall(r"`(\w+)`", PAGE.split("above stands for")[1].split("\n\n")[0])
VERBS = [name for name in merrules.__all__ if name.islower()]


@pytest.mark.parametrize("verb", VERBS)
def test_the_reference_gives_each_verb_with_the_arguments_that_it_takes(verb):
    (listed,) = re.findall(rf"^\| `{verb}\((.*?)\)`", PAGE, re.MULTILINE)
    named = {*re.findall(r"\w+", listed), *(SHARED if "…" in listed else ())}
    assert named == set(inspect.signature(getattr(merrules, verb)).parameters)


@pytest.mark.parametrize("verb", VERBS)
def test_the_example_in_each_verbs_docstring_runs(verb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(r"Example: `(.*)`", getattr(merrules, verb).__doc__)
    assert f"merrules.{verb}(" in example
    merrules.example("auction", "case")
    Path("network.m").write_text(matpower((1, 2, 0.1, 100, 0, 1)), "utf-8")
    plan = "format: 1\ntitle: Less?\noptions: {less: {set: {capacity.transfer_share: 0.8}}}\n"
    Path("plan.yaml").write_text(f"{plan}doubts: []\n", "utf-8")
    if '("results"' in example:
        merrules.run("auction", "case", out="results")
    exec(example, {"merrules": merrules})
