"""What a Python rule says of itself, read from its source so that none of it is run."""

import ast
from collections.abc import Mapping
from functools import lru_cache

from attrs import Factory, frozen

from merrules.kernel.bundle.code import Source
from merrules.kernel.text import Text, tr


@frozen
class Told:
    """`sentence` is what the rule `states`, or else what it `says`, or else its docstring."""

    sentence: Text | None = None
    terms: Mapping[str, Text] = Factory(dict)


def of(source: Source, function: str) -> Told:
    return _scan(source.path.read_bytes()).get(function, Told())


@lru_cache(64)
def _scan(text: bytes) -> dict[str, Told]:
    body = ast.parse(text).body
    constants = {
        ast.unparse(node.targets[0]): node.value for node in body if isinstance(node, ast.Assign)
    }

    def settled(node: ast.expr | None) -> ast.expr | None:
        return constants.get(node.id) if isinstance(node, ast.Name) else node

    def told(function: ast.FunctionDef) -> Told:
        calls = (call for call in function.decorator_list if isinstance(call, ast.Call))
        given = {each.arg: settled(each.value) for call in calls for each in call.keywords}
        doc = " ".join((ast.get_docstring(function) or "").split())
        listed, terms = given.get("terms"), {}
        for key, value in (
            zip(listed.keys, listed.values, strict=True) if isinstance(listed, ast.Dict) else ()
        ):
            if isinstance(name := settled(key), ast.Constant) and (words := _text(settled(value))):
                terms[str(name.value)] = words
        said = _text(given.get("states")) or _text(given.get("says"))
        return Told(said or (Text(doc) if doc else None), terms)

    return {node.name: told(node) for node in body if isinstance(node, ast.FunctionDef)}


def _text(node: ast.expr | None) -> Text | None:
    """The value of `tr("...")` or `Text("...", "...")`, if it is written out."""
    if not isinstance(node, ast.Call):
        return None
    given = [*node.args, *(each.value for each in sorted(node.keywords, key=lambda k: k.arg or ""))]
    words = [str(each.value) for each in given if isinstance(each, ast.Constant)]
    if not words or len(words) != len(given):
        return None
    return tr(words[0]) if ast.unparse(node.func).endswith("tr") else Text(*words[:2])
