import inspect
import re
from pathlib import Path

import pytest

import merrules

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
SHARED = re.findall(r"`(\w+)`", PAGE.split("above stands for")[1].split("\n\n")[0])
VERBS = [name for name in merrules.__all__ if name.islower()]


@pytest.mark.parametrize("verb", VERBS)
def test_the_reference_gives_each_verb_with_the_arguments_that_it_takes(verb):
    (listed,) = re.findall(rf"^\| `{verb}\((.*?)\)`", PAGE, re.MULTILINE)
    named = {*re.findall(r"\w+", listed), *(SHARED if "…" in listed else ())}
    assert named == set(inspect.signature(getattr(merrules, verb)).parameters)
