"""Reads the rows that change a column of the data, for a proposal or for a scenario."""

import re
from collections.abc import Iterator
from decimal import Decimal

from merrules.bundles.procedure import schemas_of
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.text import LANGUAGES, Text, joined, tr
from merrules.studies.case.edits import Edit
from merrules.studies.folder.axes import values_of
from merrules.tables.schema import TableSchema
from merrules.web.form.changes.drafting import Change
from merrules.web.form.entries import in_brief, is_range, rows, with_points
from merrules.web.form.marks import Marks
from merrules.web.form.offer.contents import Contents
from merrules.web.workspace import Form

CONTROLS = ("column", "where", "operation", "amount")
OPERATIONS = {"*=": tr("Multiply by"), "+=": tr("Add"), "=": tr("Set to")}

_SIGNS = {"*=": "×", "+=": "+", "=": "="}
_MORE_OR_LESS = re.compile(r"[-+]\s*[\d.]+\s*%")


def columns(contents: Contents) -> dict[str, Text]:
    """The columns that can be changed, as `TABLE.COLUMN`, each in words."""
    return {
        f"{schema.name}.{column.name}": joined([schema.called, column.called], " · ")
        for schema in contents.found
        for column in schema.columns.values()
        if column.type == "number"
    }


def changes(form: Form, contents: Contents, marks: Marks, suffix: str = "") -> Iterator[Change]:
    """The rows whose controls' names end in `suffix`. One that the case cannot take is marked."""
    for k, (column, where, operation, amount) in enumerate(edit_rows(form, suffix)):
        with marks.at(place := f"amount{suffix}:{k}"):
            if column and column not in columns(contents):
                marks.remark(place, tr("The case has no such table now, so this row is left out."))
            elif amount:
                yield _change(place, contents, column, where, operation, with_points(amount))
                if caveat := contents.procedure.caveats.get(column):
                    marks.remark(place, caveat)
            elif column or where:
                marks.remark(place, tr("This row has no value yet, so it is left out."))


def edit_rows(form: Form, suffix: str = "") -> list[tuple[str, ...]]:
    found = rows(form, (name + suffix for name in CONTROLS))
    return [(column, where, sign or "*=", amount) for column, where, sign, amount in found]


def _change(
    place: str, contents: Contents, column: str, where: str, operation: str, amount: str
) -> Change:
    if not column or operation not in OPERATIONS:
        raise InputError(tr("Choose what it applies to."))
    schemas = schemas_of(contents.procedure)
    picked = _condition(where, schemas[column.partition(".")[0]], contents) if where else Text("")
    target = f"{column}[{picked.en}]" if where else column
    values = values_of(target, amount) if is_range(amount) else [amount]
    if operation == "*=" and _MORE_OR_LESS.search(amount):
        values = list(map(_factor, values))
        amount = ";".join(values)
    for each in values:
        Edit.parse(target + operation + each, schemas)
    words = Text("{column}{rows} {sign} {amount}").filled(
        column=columns(contents)[column],
        rows=Text(" ({where})").filled(where=picked) if where else "",
        sign=_SIGNS[operation],
        amount=in_brief(values),
    )
    if is_range(amount):
        return Change(place, words, vary={target + operation.removesuffix("="): amount})
    return Change(place, words, edit=target + operation + amount)


def _factor(change: str) -> str:
    """The factor that a rise or fall in percent stands for: 1.3 for +30%."""
    if not re.fullmatch(r"[-+]?\s*\d*\.?\d+\s*%", change):
        raise InputError(tr("Write every value as a percentage, as -10%; +10%, or none of them."))
    return f"{(1 + Decimal(re.sub(r'[ %]', '', change)) / 100).normalize():f}"


def _condition(typed: str, schema: TableSchema, contents: Contents) -> Text:
    """The condition that was typed. A bare value stands for the one column that holds it."""
    if "=" in typed:
        return Text(typed)
    offered = zip(*(contents.conditions(schema, lang) for lang in LANGUAGES), strict=True)
    values = {Text(*each): [words.partition("=")[2] for words in each] for each in offered}
    found = [each for each, own in values.items() if typed.lower() in map(str.lower, own)]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(tr("Choose one from the list: {choices}.", choices=joined(found)))
    message = tr("No row of {table} has '{typed}'. Choose from the list. {hint}")
    hint = suggest(typed, (own[0] for own in values.values()))
    raise InputError(message.filled(table=schema.called, typed=typed, hint=hint))
