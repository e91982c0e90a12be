"""Brings merrules/locale/es.po up to date with the source: `python tests/catalogue.py`.

A new message gets an empty translation, and one that is no longer used is removed.
"""

import ast
from pathlib import Path

from babel.messages import Catalog, pofile

ROOT = Path(__file__).parents[1]
FILE = ROOT / "merrules" / "locale" / "es.po"
# Which argument of each function is a message.
SPEAKERS = {"tr": 0, "say": 0, "self": 0, "count": 1}


def messages():
    """Each message in the source, with the files that use it."""
    found = {}
    for path in sorted([*ROOT.glob("merrules/**/*.py"), *ROOT.glob("plugins/**/*.py")]):
        for call in ast.walk(ast.parse(path.read_bytes())):
            name = ast.unparse(call.func).rpartition(".")[2] if isinstance(call, ast.Call) else ""
            for text in call.args[SPEAKERS[name] :][:1] if name in SPEAKERS else ():
                if isinstance(getattr(text, "value", None), str) and text.value not in (
                    "",
                    "es",
                    "en",
                ):
                    found.setdefault(text.value, {})[path.relative_to(ROOT).as_posix()] = None
    return found


def translations():
    with FILE.open("rb") as file:
        return {entry.id: entry.string for entry in pofile.read_po(file) if entry.id}


def write(spanish):
    catalogue = Catalog(locale="es", charset="utf-8")
    for message, files in messages().items():
        catalogue.add(
            message, spanish.get(message, ""), [(name, None) for name in files]
        ).flags.clear()
    with FILE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n')
        pofile.write_po(file, catalogue, width=100, omit_header=True)


if __name__ == "__main__":
    write(translations())
