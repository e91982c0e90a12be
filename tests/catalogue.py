"""Brings merrules/locale/es.po up to date with the source: `python tests/catalogue.py`.

A new message gets an empty translation, and one that is no longer used is removed.
"""

import ast
import json
from functools import cache
from pathlib import Path

import phrases
from babel.messages import Catalog, pofile
from jinja2 import Environment, nodes

from merrules.locale import SHOWN, foreign

ROOT = Path(__file__).parents[1]
FILE = ROOT / "merrules" / "locale" / "es.po"
# Which argument of each function is a message.
SPEAKERS = {"tr": 0, "say": 0, "self": 0, "count": 1}


@cache
def entries():
    """Each message in the source and its context, with the files that use it."""
    found = {}
    for pattern, read in (
        ("merrules/**/*.py", _of_python),
        ("plugins/**/*.py", _of_python),
        ("merrules/**/*.jinja", _of_template),
        ("schemas/bundle.json", _of_schema),
        ("schemas/example.json", _of_schema),
    ):
        for path in sorted(set(ROOT.glob(pattern)) - set(FILE.parent.iterdir())):
            for entry in read(path.read_text("utf-8")):
                if entry[0] not in ("", "es", "en"):
                    found.setdefault(entry, {})[path.relative_to(ROOT).as_posix()] = None
    for phrase in (*foreign.CLICK, *foreign.SYSTEM, *foreign.PARSERS, *foreign.WORDS):
        found.setdefault((phrase, SHOWN), {})["merrules/locale/foreign.py"] = None
    return found


def messages():
    return {message: files for (message, _), files in entries().items()}


def _of_python(source):
    tree, spoken = ast.parse(source), {}
    for call in ast.walk(tree):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
            for text in call.args[SPEAKERS[name] :][:1] if name in SPEAKERS else ():
                for each in (text.body, text.orelse) if isinstance(text, ast.IfExp) else [text]:
                    if isinstance(each, ast.Constant) and isinstance(each.value, str):
                        spoken[each] = each.value
    yield from ((message, None) for message in spoken.values())
    yield from ((phrase, SHOWN) for phrase in phrases.of_python(tree, spoken))


def _of_template(source):
    for call in Environment().parse(source).find_all(nodes.Call):
        name = getattr(call.node, "name", None) or getattr(call.node, "attr", "")
        for text in call.args[SPEAKERS[name] :][:1] if name in SPEAKERS else ():
            for each in (text.expr1, text.expr2) if isinstance(text, nodes.CondExpr) else [text]:
                if isinstance(each, nodes.Const) and isinstance(each.value, str):
                    yield each.value, None


def _of_schema(source):
    return ((phrase, SHOWN) for phrase in phrases.of_schema(json.loads(source)))


def translations():
    with FILE.open("rb") as file:
        return {entry.id: entry.string for entry in pofile.read_po(file) if entry.id}


def write(spanish):
    catalogue = Catalog(locale="es", charset="utf-8")
    for (message, context), files in entries().items():
        places = [(name, None) for name in files]
        catalogue.add(message, spanish.get(message, ""), places, context=context).flags.clear()
    with FILE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        pofile.write_po(file, catalogue, width=100, omit_header=True)


if __name__ == "__main__":
    write(translations())
