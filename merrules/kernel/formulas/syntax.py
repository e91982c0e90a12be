"""From the text of a formula to its tree."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from attrs import frozen
from lark import Lark, Token, Tree, UnexpectedInput

from merrules.kernel.errors import suggest
from merrules.kernel.text import Text, text_of, tr

MAX_LENGTH = 2_000
MAX_DEPTH = 64

# As in Excel, a sign binds tighter than ^, and ^ goes from left to right.
_GRAMMAR = r"""
?start: "="? comparison
?comparison: sum | comparison COMPARE sum -> binary
?sum: product | sum SIGN product -> binary
?product: power | product TIMES power -> binary
?power: percent | power RAISE percent -> binary
?percent: signed | percent PERCENT -> percentage
?signed: atom | SIGN signed -> sign
?atom: NUMBER -> number | TEXT -> text | NAME -> name | NAME "[" comparison CLOSE -> name
    | NAME "(" (comparison (SEPARATOR comparison)*)? ")" -> call | "(" comparison ")"
COMPARE: "<=" | ">=" | "<>" | "<" | ">" | "="
SIGN: "+" | "-"
TIMES: "*" | "/"
RAISE: "^"
PERCENT: "%"
CLOSE: "]"
SEPARATOR: "," | ";"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
TEXT: /"([^"]|"")*"/
NAME: /[^\W0-9]\w*(\.\w+)*/
%ignore /\s+/
"""
# Each function, with the least and the most arguments that it takes.
FUNCTIONS = {
    "IF": (3, 3), "AND": (1, 255), "OR": (1, 255), "NOT": (1, 1), "MIN": (1, 255), "MAX": (1, 255),
    "ABS": (1, 1), "ROUND": (2, 2), "ISBLANK": (1, 1),
}  # fmt: skip
_SPANISH = {
    "SI": "IF", "Y": "AND", "O": "OR", "NO": "NOT", "REDONDEAR": "ROUND", "ESBLANCO": "ISBLANK",
}  # fmt: skip
_TRUTHS = {"TRUE": True, "FALSE": False, "VERDADERO": True, "FALSO": False}


class FormulaError(Exception):
    """A fault in a formula. `at` is its position, counting characters from 0."""

    def __init__(self, message: Text, at: int) -> None:
        super().__init__(message)
        self.at = at

    def within(self, text: str) -> Text:
        """The message, with the formula and a mark under the place."""
        start = max(self.at - 50, 0)
        near = re.sub(r"[\s\x00-\x1f]", " ", text[start : self.at + 40])
        return text_of(self) + f"\n    {near}\n    {' ' * (self.at - start)}^"


@frozen
class Literal:
    value: float | str | bool
    at: int


@frozen
class Name:
    """`index` is what stands in brackets after it. `end` is where all that ends."""

    name: str
    index: "Node | None"
    at: int
    end: int


@frozen
class Operation:
    """A function by its English name, or an operator."""

    name: str
    operands: tuple["Node", ...]
    at: int


Node = Literal | Name | Operation


@lru_cache(256)
def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        message = tr(
            "the formula is past the limit of {max_length:,} characters.", max_length=MAX_LENGTH
        )
        raise FormulaError(message, 0)
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        if getattr(getattr(error, "token", None), "type", "") == "$END":
            message = tr("the formula ends too soon. Check its brackets.")
            raise FormulaError(message, len(text)) from None
        at = error.pos_in_stream or 0
        hint = {
            ",": tr("Decimals take a point."),
            "'": tr("Text goes between double quotes."),
            "!": tr("Write <> for 'not equal'."),
        }.get(text[at], tr("Write it as in Excel."))
        raise FormulaError(
            tr("the formula cannot have {text!r} here. {hint}", text=text[at], hint=hint), at
        ) from None
    _refuse_deep(tree)
    marks = list(tree.scan_values(lambda token: token in (",", ";")))
    if len({str(mark) for mark in marks}) > 1:
        message = tr("the formula mixes , and ; between arguments. Decimals take a point.")
        raise FormulaError(message, _start(next(mark for mark in marks if mark == ",")))
    return _node(tree)


def names_in(node: Node) -> Iterator[Name]:
    """Every name in a formula. A name in brackets comes before the name that it indexes."""
    if isinstance(node, Name):
        yield from names_in(node.index) if node.index else ()
        yield node
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from names_in(operand)


@cache
def _parser() -> Lark:
    """The parser. Lark caches its tables beside the bytecode, since they are slow to build."""
    kept = Path(__file__).with_name("__pycache__") / "formulas.lark"
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
    return Lark(_GRAMMAR, parser="lalr", cache=str(kept))


def _refuse_deep(tree: Tree[Token]) -> None:
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for each in level for child in each.children if isinstance(child, Tree)]
    if level:
        raise FormulaError(
            tr("the formula is nested past the limit of {max_depth} levels.", max_depth=MAX_DEPTH),
            0,
        )


def _start(token: Token) -> int:
    return token.start_pos or 0


def _node(tree: Tree[Token]) -> Node:
    tokens = [child for child in tree.children if isinstance(child, Token)]
    operands = tuple(_node(child) for child in tree.children if isinstance(child, Tree))
    word, at = str(tokens[0]), _start(tokens[0])
    match tree.data:
        case "number" if not math.isfinite(float(word)):
            raise FormulaError(tr("{word} is too large a number.", word=word), at)
        case "number":
            return Literal(float(word), at)
        case "text":
            return Literal(word[1:-1].replace('""', '"'), at)
        case "name" if word.upper() in _TRUTHS and not operands:
            return Literal(_TRUTHS[word.upper()], at)
        case "name":
            return Name(word, operands[0] if operands else None, at, tokens[-1].end_pos or 0)
        case "percentage":
            return Operation("/", (*operands, Literal(100.0, at)), at)
        case "sign":
            return Operation(word, (Literal(0.0, at), *operands), at)
        case "call":
            return Operation(_function(word, len(operands), at), operands, at)
    return Operation(word, operands, at)


def _function(word: str, count: int, at: int) -> str:
    name = _SPANISH.get(word.upper(), word.upper())
    if name not in FUNCTIONS:
        hint = suggest(word, [*FUNCTIONS, *_SPANISH])
        raise FormulaError(tr("unknown function '{word}'. {hint}", word=word, hint=hint), at)
    least, most = FUNCTIONS[name]
    if not least <= count <= most:
        wanted = tr("{least} or more", least=least) if most > least else least
        message = tr("{word} is given {count} arguments, and takes {wanted}.").filled(
            word=word, count=count, wanted=wanted
        )
        raise FormulaError(message, at)
    return name
