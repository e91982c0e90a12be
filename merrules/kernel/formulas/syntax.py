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
# Signs and comparisons nest without brackets. This keeps them within Python's own stack.
_MAX_BRANCHING = 200

# As in Excel, a sign binds tighter than ^, and ^ goes from left to right.
_GRAMMAR = r"""
?start: "="? comparison
?comparison: sum | comparison COMPARE sum -> compare
?sum: product (SIGN product)*
?product: power (TIMES power)*
?power: percent (RAISE percent)*
?percent: signed | percent PERCENT -> unary
?signed: atom | SIGN signed -> unary
?atom: NUMBER -> number | TEXT -> text | NAME -> name | NAME "[" _arguments END_KEY -> name
    | NAME "(" _arguments? END_CALL -> call | "(" comparison END_CALL -> bracket
_arguments: comparison (SEPARATOR comparison)*
COMPARE: "<=" | ">=" | "<>" | "<" | ">" | "="
SIGN: "+" | "-"
TIMES: "*" | "/"
RAISE: "^"
PERCENT: "%"
END_KEY: "]"
END_CALL: ")"
SEPARATOR: "," | ";"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
TEXT: /"([^"]|"")*"/
NAME: /[^\W0-9]\w*(\.\w+)*/
%ignore /\s+/
"""
TOTALS = ("TOTAL", "LARGEST", "SMALLEST", "STREAK")
# Each function, with the least and the most arguments that it takes.
FUNCTIONS = {
    "IF": (3, 3), "AND": (1, 255), "OR": (1, 255), "NOT": (1, 1), "MIN": (1, 255), "MAX": (1, 255),
    "ABS": (1, 1), "ROUND": (2, 2), "ISBLANK": (1, 1), "DATE": (3, 3), "YEAR": (1, 1),
    "MONTH": (1, 1), "DAY": (1, 1), "WEEKDAY": (1, 2), **dict.fromkeys(TOTALS, (1, 255)),
}  # fmt: skip
_SPANISH = {
    "SI": "IF", "Y": "AND", "O": "OR", "NO": "NOT", "REDONDEAR": "ROUND", "ESBLANCO": "ISBLANK",
    "MAYOR": "LARGEST", "MENOR": "SMALLEST", "RACHA": "STREAK", "FECHA": "DATE", "AÑO": "YEAR",
    "MES": "MONTH", "DIA": "DAY", "DIASEM": "WEEKDAY",
}  # fmt: skip
# Excel's functions that have another name here.
_INSTEAD = {
    **dict.fromkeys(("SUM", "SUMIF", "SUMIFS", "SUMA", "SUMAR.SI", "COUNTIF"), "TOTAL"),
    "MAXIFS": "LARGEST", "MINIFS": "SMALLEST",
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


@frozen(eq=False)
class Literal:
    value: float | str | bool
    at: int
    end: int


@frozen(eq=False)
class Name:
    """`operands` are the keys in brackets after it. `end` is where all that ends."""

    name: str
    operands: tuple["Node", ...]
    at: int
    end: int


@frozen(eq=False)
class Operation:
    """A function by its English name, a comparison, a sign or a percentage."""

    name: str
    operands: tuple["Node", ...]
    at: int
    end: int


@frozen(eq=False)
class Chain:
    """Arithmetic of one precedence, worked from left to right. However long, it is one level."""

    signs: tuple[str, ...]
    operands: tuple["Node", ...]
    at: int
    end: int


Node = Literal | Name | Operation | Chain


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
        raise FormulaError(message, next(mark for mark in marks if mark == ",").start_pos or 0)
    return _node(tree, text)


def nodes_in(node: Node, *, closed: tuple[str, ...] = ()) -> Iterator[Node]:
    """Every part of a formula, but for what is inside the `closed` functions."""
    waiting = [node]
    while waiting:
        yield (part := waiting.pop())
        if not (isinstance(part, Literal) or (isinstance(part, Operation) and part.name in closed)):
            waiting += reversed(part.operands)


def names_in(node: Node, *, closed: tuple[str, ...] = ()) -> Iterator[Name]:
    return (part for part in nodes_in(node, closed=closed) if isinstance(part, Name))


@cache
def _parser() -> Lark:
    """The parser. Lark caches its tables beside the bytecode, since they are slow to build."""
    kept = Path(__file__).with_name("__pycache__") / "formulas.lark"
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
    return Lark(_GRAMMAR, parser="lalr", cache=str(kept))


def _refuse_deep(tree: Tree[Token]) -> None:
    waiting = [(tree, 0, 0)]
    while waiting:
        branch, brackets, depth = waiting.pop()
        if brackets > MAX_DEPTH or depth > _MAX_BRANCHING:
            message = tr(
                "the formula is nested past the limit of {max_depth} levels.", max_depth=MAX_DEPTH
            )
            raise FormulaError(message, 0)
        brackets += branch.data in ("call", "bracket", "name")
        waiting += [(c, brackets, depth + 1) for c in branch.children if isinstance(c, Tree)]


def _node(tree: Tree[Token], text: str) -> Node:
    tokens = [child for child in tree.children if isinstance(child, Token)]
    operands = tuple([_node(child, text) for child in tree.children if isinstance(child, Tree)])
    word, at, end = str(tokens[0]), tokens[0].start_pos or 0, tokens[-1].end_pos or 0
    match tree.data:
        case "number" if not math.isfinite(float(word)):
            raise FormulaError(tr("{word} is too large a number.", word=word), at)
        case "number":
            return Literal(float(word), at, end)
        case "text":
            return Literal(word[1:-1].replace('""', '"'), at, end)
        case "name" if word.upper() in _TRUTHS and not operands:
            return Literal(_TRUTHS[word.upper()], at, end)
        case "name":
            return Name(word, operands, at, end)
        case "bracket":
            return operands[0]
        case "call":
            return Operation(_function(word, len(operands), text[at:end], at), operands, at, end)
        case "compare" | "unary":
            return Operation(word, operands, at, end)
    return Chain(tuple(map(str, tokens)), operands, at, end)


def _function(word: str, count: int, call: str, at: int) -> str:
    plain = word.upper().replace("Í", "I")
    name = _SPANISH.get(plain, plain)
    if name not in FUNCTIONS:
        hint = suggest(_INSTEAD.get(name, word), [*FUNCTIONS, *_SPANISH])
        raise FormulaError(tr("unknown function '{word}'. {hint}", word=word, hint=hint), at)
    least, most = FUNCTIONS[name]
    if not least <= count <= most:
        wanted = tr("{least} or more", least=least) if most > least + 1 else least
        if most == least + 1:
            wanted = tr("{least} or {most}", least=least, most=most)
        message = tr("{word} is given {count} arguments, and takes {wanted}.").filled(
            word=word, count=count, wanted=wanted
        )
        if count > most and re.search("[0-9],[0-9]", call):
            message += Text(" ") + tr("Decimals take a point.")
        raise FormulaError(message, at)
    return name
