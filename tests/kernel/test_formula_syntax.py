import random
from contextlib import suppress

import pytest

from merrules.bundles import scopes
from merrules.kernel.formulas.syntax import FormulaError, parse

PIECES = [
    *"()[],;+-*/^%=<>\"'. \n\x00ñ{}",
    "IF",
    "MAX(",
    "SI(",
    "mw",
    "a.b",
    "1",
    "1e999",
    "<>",
    "__import__",
]


def test_any_text_is_a_formula_or_is_refused_with_its_place():
    draw, scope, valid = random.Random(1), scopes.scope([], None, {"mw": "number"}), 0
    for _ in range(3000):
        text = "".join(draw.choices(PIECES, k=draw.randint(0, 7)))
        with suppress(FormulaError):
            valid += scope.compile(text).kind == "number"
    assert valid > 10


@pytest.mark.parametrize("text", ["1+" * 1000 + "1", "ABS(" * 65 + "1" + ")" * 65])
def test_a_formula_past_the_limits_is_refused(text):
    with pytest.raises(FormulaError):
        parse(text)
