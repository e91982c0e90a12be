"""Writes the reference pages from the schemas and the source: python tests/reference.py"""

import inspect
from pathlib import Path

import attrs

from merrules import api, procedures
from merrules.studies import registry
from merrules.tables.schema import table_names, table_schema

DOCS = Path(__file__).parents[1] / "docs"

TABLES = """# Tables

Made from `schemas/tables/` by `python tests/reference.py`. [Files](files.md) has the forms in which
tables are read.

Money is in US dollars, a period is an hour, and `_pu` is on 100 MVA. Ids are text. A `?` marks an
optional table or column, and **bold** columns are the key. A table in a later path of a case
replaces the same table in an earlier one, so one procedure's results can be the next one's input.
"""

HOOKS = """# Hooks and the rule author's API

Made from the source by `python tests/reference.py`. [Writing a bundle and a rule](bundles.md) shows
their use. A rule takes, by name, any of its hook's arguments, `params` and `notify`.
"""


def grid(heads, rows):
    lines = [heads, *rows]
    cells = ["| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines]
    return "\n".join([cells[0], "|" + "---|" * len(heads), *cells[1:]])


def links(schemas, mark=""):
    return [f"[`{schema.name}`](#table-{schema.name}){mark}" for schema in schemas]


def column_row(column, key):
    name = f"**{column.name}**" if column.name in key else column.name
    kind = ", ".join(column.choices) or column.unit or column.type
    default = (
        {True: "yes", False: "no"}[column.default]
        if column.type == "boolean" and column.default is not None
        else column.default
    )
    about = column.description.en + ("" if default is None else f" (default {default})")
    return name + "?" * (not column.required), "".join(column.spanish[:1]), kind, about


def tables():
    parts = [TABLES.rstrip()]
    for each in map(registry.built_in, procedures.NAMES):
        inputs = ", ".join(links(each.inputs) + links(each.optional, "?"))
        parts += [
            f"## {each.name}",
            f"Inputs: {inputs}",
            f"Results: {', '.join(links(each.results))}",
        ]
    parts.append("## Every table")
    for schema in map(table_schema, table_names()):
        rows = [column_row(column, schema.key) for column in schema.columns.values()]
        spanish = f" In Spanish: `{schema.spanish[0]}`." if schema.spanish else ""
        about = f"{schema.description.en}.{' One row.' * schema.one_row}{spanish}"
        parts += [
            f"### Table {schema.name}",
            about,
            grid(("Column", "Spanish", "Holds", "Meaning"), rows),
        ]
    return "\n\n".join(parts) + "\n"


def summary(thing):
    text = (
        inspect.cleandoc(vars(thing).get("__doc__") or "")
        if inspect.isclass(thing)
        else inspect.getdoc(thing)
    )
    return " ".join((text or "").split())


def members(kind):
    """What a class offers: its fields, then its properties and methods."""
    fields = [field.name for field in attrs.fields(kind)] if attrs.has(kind) else []
    names = dict.fromkeys(name for name in (*fields, *vars(kind)) if not name.startswith("_"))
    found = {name: None if name in fields else getattr(kind, name) for name in names}
    return [
        f"{name}({arguments(it)})" if inspect.isroutine(it) and callable(it) else name
        for name, it in found.items()
    ]


def arguments(function):
    """Names, with `=` after one that has a default and `*` before those that are keyword-only."""
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY and not any(w[0] == "*" for w in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        words += [stars + name + "=" * (parameter.default is not parameter.empty)] * (
            name != "self"
        )
    return ", ".join(words)


def is_own_class(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("merrules")


def hooks():
    parts = [HOOKS.rstrip()]
    for name in procedures.NAMES:
        rows = []
        for hook in procedures.hooks_of(name):
            signature = str(inspect.signature(hook.signature)).replace("'", "")
            rules = "list" if hook.many else "one"
            rows.append((f"`{hook.name}`", rules, f"`{signature}`", summary(hook.signature)))
        parts += [f"## {name}", grid(("Hook", "Rules", "Signature", "Asks for"), rows)]
    rows = []
    for name in api.__all__:
        thing = getattr(api, name)
        if is_own_class(thing):
            rows.append((f"`{name}`", summary(thing), ", ".join(f"`{m}`" for m in members(thing))))
        elif inspect.isfunction(thing):
            rows.append((f"`{name}({arguments(thing)})`", summary(thing), ""))
        else:
            rows.append((f"`{name}`", "A type, for annotations.", ""))
    parts += ["## merrules.api", grid(("Name", "What it is", "Members"), rows)]
    return "\n\n".join(parts) + "\n"


PAGES = {"tables.md": tables, "hooks.md": hooks}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (DOCS / name).write_bytes(make().encode())
