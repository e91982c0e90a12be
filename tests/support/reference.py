"""Writes the reference pages from the schemas and the source: python tests/support/reference.py"""

import inspect
import re
import textwrap
from pathlib import Path

import attrs

from merrules import api, procedures
from merrules.bundles import registry
from merrules.tables.schema import table_names, table_schema

DOCS = Path(__file__).parents[2] / "docs"

TABLES = """# Tables

Made from `schemas/tables/` by `python tests/support/reference.py`.
[Files](files.md) has the forms in which
tables are read.

Money is in US dollars, a period is an hour, and `_pu` is on 100 MVA. Ids are text. A `?` marks an
optional table or column, and **bold** columns are the key. A table in a later path of a case
replaces the same table in an earlier one, so one procedure's results can be the next one's input.
"""

HOOKS = """# Hooks and the rule author's API

Made from the source by `python tests/support/reference.py`.
A hook is a question that a procedure asks of
its rules, and [Writing a bundle and a rule](bundles.md) shows how to answer one. A rule takes, by
name, any of its hook's arguments, `params`, `notify` and `previous`.

A hook takes one rule, or an ordered list. Where it says "formula", a [formula](formulas.md) in the
bundle's YAML may stand for a rule, with no Python.
"""

ABBREVIATIONS = {
    "AC": "alternating current",
    "CF": "firm contract",
    "CNFF": "non-firm financial contract",
    "CNFFF": "non-firm physical flexible contract",
    "CRIE": "the regional regulator",
    "CVT": "variable transmission charge",
    "DC": "direct current",
    "DF": "firm right",
    "DFPP": "point-to-point financial right",
    "DTER-DF": "the regional statement of transactions for firm rights",
    "ENFICC": "firm energy for Colombia's reliability charge",
    "EOR": "the regional operator",
    "IVDT": "income from the sale of rights",
    "MER": "the regional electricity market",
    "OEF": "firm energy obligation",
    "PFLP": "long-term firm power",
    "RMER": "the market's rulebook",
    "TPNC": "transaction not committed in contracts",
}

PROCEDURE_FIELDS = {
    "name": "What the commands call it",
    "title": "Its name in words, as a `Text`",
    "run": "Takes a `Case` and the `Context` of its first day, and returns tables by name. Beside "
    "`results` it may give `positions` (party, usd, the `quantity`, and perhaps worth_usd) and "
    "`summary` (figure, value), which are summed over the spans.",
    "hooks": "The hooks that `run` asks",
    "inputs": "The tables that it needs: a name if built in, or else a `TableSchema`",
    "optional": "Further tables that it reads if they are given",
    "results": "The tables that it gives",
    "dated_by": "The tables whose `date` columns give the case's days, and so its rules",
    "span": "How much of the case `run` gets at a time: `day`, `month` or, by default, `case`",
    "quantity": "The physical column of `positions`: `mw`, the default, or `mwh`",
    "figures": "A label for each row of `summary`",
    "months": "A function of a stored folder. It gives the months that the money is for, if those "
    "are not the days of the case.",
    "example": "Gives the tables that `merrules example` writes",
    "remark": "Says where the example's figures come from",
    "example_year": "Gives the tables that `merrules example --year` writes",
    "year_remark": "Says where that year's figures come from",
    "audits": "Each `Audit` that `verify` makes of stored results",
    "corrections": "Bugs corrected since an earlier release, for which `verify` allows",
    "subjects": "Each `Subject` that `explain` tells of step by step",
    "charts": "Takes a stored folder and a `Say`, which words phrases in the reader's language, "
    "and gives each `Section` of the report",
    "highlights": "Takes a result and a `Say`, and gives lines for the terminal",
    "surplus": "Takes the case and the results, and gives rows of party, cash_usd and worth_usd. "
    "Without it, [surplus](surplus.md) comes from `positions`.",
    "effects": "Describes one side of a trial beside the money, such as awards, cuts and flows",
    "directions": "The words for a positive and a negative quantity, as sold and bought",
    "once": "The result tables that are the same for every span",
    "not_headlines": "Figures that would mislead as a headline",
    "check": "Takes a span of the case, and refuses rows that no rules could make sound",
    "caveats": "By `table.column`, what is said to whoever edits that column",
    "concerns": "Each `Concern`: a figure of `summary` that shows the market to be unsound",
    "responses": "Each `Response`: a way in which agents answer a change in a trial",
    "unanswered": "Takes the baseline and the trial after any response, each a `Computed`, and "
    "gives sentences on what else agents might do",
    "closing": "Ends a month after its days. It takes each span's tables that `run` named "
    "`open/...`, with a table `days`, and a `Context`. It yields each span's further results, "
    "and then any of the whole month. In a sample, a span's totals are scaled by `days.weight`, "
    "and the month's must allow for it.",
    "closing_reads": "The input tables that formulas on the closing's results look up",
    "earlier_steps": "Procedures that it runs on dates of their own, as `market` runs `auction`",
    "levying": "A `Levying`: what [levies](levies.md) must know of it beyond its tables",
    "levies": "The levies that bear on it. They are filled in from the bundles.",
}


def use_of(abbreviation):
    """It by itself, and not as part of an id such as CRIE-46-2015, or a range such as X–AC."""
    return re.compile(rf"(?<![\w–-]){abbreviation}(?![\w-])")


def page(opening, parts):
    """The opening ends by spelling out the abbreviations that the parts use."""
    body = "\n\n".join(parts)
    used = (f"{words} ({a})" for a, words in ABBREVIATIONS.items() if use_of(a).search(body))
    terms = textwrap.fill(f"Abbreviated below: {', '.join(used)}.", 100, break_on_hyphens=False)
    return f"{opening}\n{terms}\n\n{body}\n"


def grid(heads, rows):
    lines = [heads, *rows]
    cells = ["| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines]
    return "\n".join([cells[0], "|" + "---|" * len(heads), *cells[1:]])


def links(schemas, mark=""):
    """A step's table, as `auction/awards`, is described under its plain name."""
    return [f"[`{s.name}`](#table-{s.name.rpartition('/')[2]}){mark}" for s in schemas]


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
    parts, listed = [], set()
    for each in map(registry.built_in, procedures.NAMES):
        inputs = ", ".join(links(each.inputs) + links(each.optional, "?"))
        parts += [
            f"## {each.name}",
            f"Inputs: {inputs}",
            f"Results: {', '.join(links(each.results))}",
        ]
        listed |= {schema.name for schema in (*each.inputs, *each.optional, *each.results)}
    common = links(table_schema(name) for name in table_names() if name not in listed)
    parts += [
        "## Runs, trials and sweeps",
        "Written by a [run](results.md#the-folder) or a [study](trials.md) of any procedure: "
        f"{', '.join(common)}",
        "## Every table",
    ]
    for schema in map(table_schema, table_names()):
        rows = [column_row(column, schema.key) for column in schema.columns.values()]
        spanish = f" In Spanish: `{schema.spanish[0]}`." if schema.spanish else ""
        about = f"{schema.description.en}.{' One row.' * schema.one_row}{spanish}"
        parts += [
            f"### Table {schema.name}",
            about,
            grid(("Column", "Spanish", "Holds", "Meaning"), rows),
        ]
    return page(TABLES, parts)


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


def hooks_of(name):
    hooks = procedures.hooks_of(name)
    steps = dict.fromkeys(hook.name.partition(".")[0] for hook in hooks)
    if name not in steps:
        return f"Those of its steps: {', '.join(f'[{step}](#{step})' for step in steps)}."
    rows = []
    for hook in hooks:
        signature = str(inspect.signature(hook.signature)).replace("'", "")
        rules = "list" if hook.many else "one" + " or none" * hook.optional
        rules += ", formula" * bool(hook.formula)
        rows.append((f"`{hook.name}`", rules, f"`{signature}`", summary(hook.signature)))
    return grid(("Hook", "Rules", "Signature", "Asks for"), rows)


def procedure_fields():
    fields = attrs.fields(api.Procedure)
    for heading, is_required in (("Required", True), ("Optional", False)):
        names = [field.name for field in fields if (field.default is attrs.NOTHING) == is_required]
        yield grid((heading, "Is"), [(f"`{name}`", PROCEDURE_FIELDS[name]) for name in names])


def api_row(name):
    thing = getattr(api, name)
    if thing is api.Procedure:
        return f"`{name}`", summary(thing).partition(". ")[0] + ".", "[Above](#procedure)"
    if is_own_class(thing):
        return f"`{name}`", summary(thing), ", ".join(f"`{m}`" for m in members(thing))
    if inspect.isfunction(thing):
        return f"`{name}({arguments(thing)})`", summary(thing), ""
    return f"`{name}`", "A type, for annotations.", ""


def hooks():
    parts = [part for name in procedures.NAMES for part in (f"## {name}", hooks_of(name))]
    parts += [
        "## Procedure",
        "The fields of a [new procedure](bundles.md#a-new-procedure), all given by name.",
        *procedure_fields(),
        "## merrules.api",
        grid(("Name", "What it is", "Members"), map(api_row, api.__all__)),
    ]
    return page(HOOKS, parts)


PAGES = {"tables.md": tables, "hooks.md": hooks}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (DOCS / name).write_bytes(make().encode())
