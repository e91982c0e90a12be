"""A small subset of MATLAB, enough for case files: statements and plain arithmetic."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator

from merrules.grid.files.case import number
from merrules.tables.earlier_readers import mended

# A quote straight after a value transposes it, and opens no text.
_NOT_CODE = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|\.\.\.[^\n]*\n|#[^\n]*""")
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_END = re.compile(r"[\[\](){};,\n]")
_CASE_NAME = re.compile(r"function\s+\[?\s*(\w+)\s*\]?\s*=")
_INERT = re.compile(
    r"function\b|(?:end|endfunction|return|define_constants|clc)$|(?:disp|fprintf|warning)\s*\("
    r"|(\w+)\s*=\s*(?:toggle_(?:iflims|dcline|reserves|softlims)\(\s*\1\b|struct(?:\(\s*\))?$)"
)
_ASSIGNMENT = re.compile(r"(?!(?:if|elseif|for|while|switch)\b)(.*?)(?<![=~<>])=(?!=)\s*(.?)", re.S)
_READ = r"(?:baseMVA|bus|gen|branch|dcline|if\.map|if\.lims)"
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LONGEST = 100


@mended
def first_change(text: str) -> tuple[int, str] | None:
    """The line and the start of the first statement that may change what the matrices say."""
    named = _CASE_NAME.search(text)
    case = named[1] if named else "mpc"
    for start, statement in _statements(text):
        if not (_INERT.match(statement) or _leaves_alone(statement, case)):
            shown = text[start : start + min(len(statement), 60)].partition("\n")[0]
            return text.count("\n", 0, start) + 1, shown
    return None


def _leaves_alone(statement: str, case: str) -> bool:
    """Whether a statement is harmless: it sets a whole matrix, or something that is not read."""
    if not (found := _ASSIGNMENT.match(statement[:5000])):
        return False
    target = found[1].strip()
    if re.fullmatch(rf"(?:{case}\.)?{_READ}", target):
        return True
    targets = re.split(r"[\s,]+", target.strip("[]")) if target[:1] == "[" else [target]
    touched = rf"{case}\b(?!\.\w)|{case}\.if\b|(?:{case}\.)?{_READ}\b"
    return not any(re.match(touched, each) for each in targets)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    code = _NOT_CODE.sub(lambda found: " " * len(found[0]), text) + "\n"
    start = at = depth = 0
    while found := (_BRACKET if depth else _BRACKET_OR_END).search(code, at):
        at = found.end()
        if found[0] in "[({":
            depth += 1
        elif found[0] in "])}":
            depth = max(depth - 1, 0)
        else:
            if statement := code[start : at - 1].lstrip():
                yield at - 1 - len(statement), statement.rstrip()
            start = at


def value_of(text: str) -> float | None:
    """A number, or arithmetic on numbers, such as `50/3` or `12/sqrt(3)`."""
    if (plain := number(text)) is not None or len(text) > _LONGEST:
        return plain
    # Python and MATLAB take a chain of powers in opposite orders.
    if text.count("^") > 1 or not re.fullmatch(r"(?:[-+*/^(). 0-9eE]|sqrt|pi)+", text):
        return None
    try:
        return number(repr(_value(ast.parse(text.replace("^", "**"), mode="eval").body)))
    except (SyntaxError, ValueError, ArithmeticError):
        return None


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.Name(id="pi"):
            return math.pi
        case ast.Call(func=ast.Name(id="sqrt"), args=[inner]):
            return math.sqrt(_value(inner))
        case ast.UnaryOp(op=op, operand=inner) if type(op) in _OPERATIONS:
            return _OPERATIONS[type(op)](_value(inner))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
            return _OPERATIONS[type(op)](_value(left), _value(right))
    raise ValueError
