"""Refuses a comma that a reader would take for part of a number, and not for a separator."""

import re
from itertools import pairwise

from merrules.kernel.formulas.syntax import FormulaError, Literal, Node, Operation, nodes_in
from merrules.kernel.text import tr

_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?")
_DECIMALS = re.compile(r"([0-9]+|[1-9][0-9]{0,2}\.[0-9]{3}),(?!0$)[0-9]+")
_PADDED = re.compile(r"[0-9.]+,0[0-9].*")


def refuse_split_numbers(tree: Node, text: str) -> None:
    numbers = [node for node in nodes_in(tree) if _is_number(node)]
    touching = [(a, b) for a, b in pairwise(numbers) if text[a.end : b.at] == ","]
    is_spaced = bool(re.search(r",\s", re.sub(r'"[^"]*"', "", text)))
    calls = [node for node in nodes_in(tree) if isinstance(node, Operation) and node.name.isalpha()]
    for left, right in touching:
        around = [call for call in calls if call.at < left.at and right.end < call.end]
        written = text[left.at : right.end]
        if around and _reads_as_one(written, around[-1], (left, right), is_spaced):
            message = tr(
                "'{written}' looks like one number, but its comma separates two arguments. Write a "
                "number with no comma, and its decimals after a point. If two are meant, put a "
                "space after the comma.",
                written=written,
            )
            raise FormulaError(message, left.end)


def _is_number(node: Node) -> bool:
    return isinstance(node, Literal) and isinstance(node.value, float)


def _reads_as_one(written: str, call: Operation, sides: tuple[Node, Node], is_spaced: bool) -> bool:
    """`is_spaced` says that the author puts a space after the commas that separate arguments."""
    if call.name == "DATE":
        return False
    is_thousands = bool(_THOUSANDS.fullmatch(written))
    if _PADDED.fullmatch(written) or (is_thousands and is_spaced):
        return True
    # Joining the two must leave a call that makes sense.
    if call.name not in ("MIN", "MAX") or len(call.operands) < 3:
        return False
    if not (is_thousands or _DECIMALS.fullmatch(written)):
        return False
    is_a_list = all(map(_is_number, call.operands))
    return is_spaced or (not is_a_list and any(side in call.operands for side in sides))
