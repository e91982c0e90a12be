"""Finds the English of errors and help, which is translated where it is shown.

A remedy may travel through any variable or table on its way to an error, so every string that
reads as English counts, wherever it stands. Each sentence is one phrase, with {0}, {1}... for
its values.
"""

import ast
import re
from inspect import cleandoc
from itertools import count, product

VALUE = "\0"
# Calls whose strings are for people, even with none of the words in ENGLISH.
TELLING = re.compile(r".*Error|Fault|faults?|refus(e|al)|blame|check|BadParameter|add_note|echo")
# Calls whose strings are for programs, or are written to results.
SILENT = re.compile(
    r"table|hook|Markup|compile|search|(full)?match|sub|findall|finditer|split|replace|encode|Lark"
    r"|AttributeError|AssertionError|Deadline|(starts|ends)with|remove(pre|suf)fix|Text|\w*Logger"
)
ENGLISH = re.compile(
    r"(?<![\w.'`-])(the|an?|is|are|of|to|no|not|has|have|for|in|its?|with|and|or|on|at|from|as|by"
    r"|than|that|which|was|does|unknown|after|below|above|sheet|row|column|line|cell)(?![\w=-])",
    re.IGNORECASE,
)
CODE = re.compile(
    r"^\s*(<|\^)|merrules \w+ \"|^[\s\0]*--\w+ [\0\"]+( --|$)|\\[sdwb]|\(\?|\?start|'self'"
)
FIELDS = re.compile(r"(\0|\{[\w\0]*(:[^ {}]+|!r)?\})+")
SENTENCE_END = re.compile(r"(?<=[.?])(?:\s+(?=[A-Z\0`-])|(?=\0$)|  (?=\[))|\n")


def of_python(tree, spoken):
    """`spoken` holds the strings that are given to `tr` or `say`."""
    for text, telling in _strings(tree, False, spoken):
        if not CODE.search(text) and (telling or _is_english(text)):
            yield from sentences(text)


def of_schema(node):
    """The descriptions that `schema.violations` gives as remedies."""
    if isinstance(node, dict):
        if isinstance(node.get("description"), str):
            yield from sentences(node["description"])
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from of_schema(child)


def sentences(text):
    # A piece that starts or ends with a space is joined to something else.
    text = re.sub(r"^(?=[,;]? [a-z(])|(?<=[a-z]) $", lambda gap: gap[0] + VALUE, text)
    for sentence in SENTENCE_END.split(FIELDS.sub(VALUE, text)):
        sentence = re.sub(r"^(\0: )+", "", sentence.strip(" #"))
        if re.search("[A-Za-z]{2}", sentence.removeprefix("the ")):
            numbers = count()
            escaped = sentence.replace("{", "{{").replace("}", "}}")
            yield "".join(f"{{{next(numbers)}}}" if c == VALUE else c for c in escaped)


def _is_english(text):
    return " " in text and bool(ENGLISH.search(text) or re.search(r"[a-z\0'][.?]\s*\0?$", text))


def _strings(node, telling, spoken):
    if node in spoken or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.FunctionDef) and _is_command(node):
        for paragraph in cleandoc(ast.get_docstring(node) or "").split("\n\n"):
            yield " ".join(paragraph.split()), True
    if _is_text(node):
        values = []
        for text in _spellings(node, values):
            yield text, telling and " " in text
        for value in values:
            yield from _strings(value, False, spoken)
        return
    if isinstance(node, ast.Call):
        name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if SILENT.fullmatch(name):
            return
        telling = bool(TELLING.fullmatch(name))
    elif isinstance(node, ast.keyword) and node.arg == "help":
        telling = True
    for field, children in ast.iter_fields(node):
        for child in children if isinstance(children, list) else [children]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns", "test"):
                yield from _strings(child, telling, spoken)


def _is_command(function):
    return any(re.match(r"click\.(command|group)", ast.unparse(d)) for d in function.decorator_list)


def _is_text(node):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return _is_text(node.left) or _is_text(node.right)
    return isinstance(node, ast.JoinedStr) or (
        isinstance(node, ast.Constant) and isinstance(node.value, str)
    )


def _spellings(node, values):
    """Each way in which the text can come out. What is filled in is added to `values`."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.FormattedValue(inner):
            return _spellings(inner, values)
        case ast.IfExp(_, one, other) if _is_text(one) or _is_text(other):
            return _spellings(one, values) + _spellings(other, values)
        case ast.BinOp(left, ast.Mult()) if _is_text(left):
            return ["", *_spellings(left, values)]
        case ast.JoinedStr() | ast.BinOp() if _is_text(node):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node.left, node.right]
            return list(map("".join, product(*[_spellings(part, values) for part in parts])))
    values.append(node)
    return [VALUE]
