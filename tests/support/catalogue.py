"""Brings merrules/locale/es.po up to date with the source: `python tests/support/catalogue.py`.

A new message gets an empty translation, and one that is no longer used is removed. Messages that
libraries and the operating system write are marked `library`, and are kept as they are.
"""

import ast
import io
import json
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path
from unittest import mock

from babel.messages import Catalog, pofile
from babel.messages.extract import extract
from click.testing import CliRunner

import merrules
from merrules.cli import language, main

ROOT = Path(merrules.__file__).parents[1]
FILE = ROOT / "merrules" / "locale" / "es.po"
LIBRARY = "library"
# Which argument of each function is a message.
KEYWORDS = {"tr": (1,), "say": (1,), "self": (1,), "count": (2,)}
# As in text.say("es").
NO_MESSAGE = ("en", "es")
METHODS = {
    "merrules/**/*.py": "python",
    "plugins/**/*.py": "python",
    "merrules/**/*.jinja": "jinja2.ext:babel_extract",
}


@cache
def messages():
    """Each message, with the files that use it."""
    found = {}
    for message, place in (*_of_the_source(), *_of_the_help(), *_of_the_data()):
        if message:
            found.setdefault(message, {})[place] = None
    return found


def _of_the_source():
    for pattern, method in METHODS.items():
        for path in sorted(ROOT.glob(pattern)):
            source = path.read_bytes() + (_inside_f_strings(path) if method == "python" else b"")
            with redirect_stderr(io.StringIO()):  # Babel warns of each str.count that it meets.
                found = [
                    message for _, message, *_ in extract(method, io.BytesIO(source), KEYWORDS)
                ]
            yield from (
                (m, path.relative_to(ROOT).as_posix()) for m in found if m not in NO_MESSAGE
            )


def _inside_f_strings(path):
    """Before Python 3.12, Babel cannot see a call that stands inside an f-string."""
    nodes = ast.walk(ast.parse(path.read_bytes()))
    return "\n".join(
        ast.unparse(n.value) for n in nodes if isinstance(n, ast.FormattedValue)
    ).encode()


def _of_the_help():
    """Help is written in docstrings and options, so it is found by showing it."""
    spy = mock.patch.object(language, "spanish", side_effect=str)
    with spy as asked, mock.patch.object(language, "reader"):
        for name in ("", *sorted(main.commands)):
            CliRunner().invoke(main, [*name.split(), "--help", "--lang", "es"])
    texts = (call.args[0] for call in asked.call_args_list)
    return [(text, "merrules/cli") for text in texts if not text.startswith("[")]


def _of_the_data():
    """The remedies in the schemas of YAML files."""
    for name in ("schemas/bundle.json", "schemas/example.json", "schemas/plan.json"):
        yield from ((text, name) for text in _descriptions(json.loads((ROOT / name).read_bytes())))


def _descriptions(node):
    if isinstance(node, dict):
        if isinstance(node.get("description"), str):
            yield node["description"]
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from _descriptions(child)


def entries():
    with FILE.open("rb") as file:
        return [entry for entry in pofile.read_po(file) if entry.id]


def translations():
    return {entry.id: entry.string for entry in entries()}


def of_libraries():
    return [entry.id for entry in entries() if LIBRARY in entry.user_comments]


def write(spanish, libraries):
    catalogue = Catalog(locale="es", charset="utf-8")
    for message, files in messages().items():
        catalogue.add(message, spanish.get(message, ""), [(f, None) for f in files]).flags.clear()
    for message in libraries:
        catalogue.add(message, spanish[message], user_comments=[LIBRARY]).flags.clear()
    with FILE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        pofile.write_po(file, catalogue, width=100, omit_header=True)


if __name__ == "__main__":
    write(translations(), of_libraries())
