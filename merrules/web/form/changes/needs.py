"""Warns of the columns that a change would read and the case does not give."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from merrules.bundles import declared, scopes
from merrules.bundles.levies import homes
from merrules.bundles.procedure import schemas_of
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.formulas.syntax import FormulaError
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.tables.schema import Column, TableSchema
from merrules.tables.write.translate import choices
from merrules.web.form.offer.contents import Contents


def of_bundle(bundle: Bundle, others: Sequence[Bundle], contents: Contents) -> Iterator[Text]:
    """The columns that a bundle adds or that its formulas read. `others` are those beneath it."""
    steps = ((hook, step) for hook, own in bundle.hooks.items() for step in own)
    formulas = [(hook, text) for hook, step in steps for _, text in step.formulas]
    added = [(name, column) for name, entry in bundle.tables.items() for column in entry["columns"]]
    bundles = [*others, bundle]
    return _missing([*added, *_read(formulas, bundles, contents)], bundles, contents)


def of_formula(
    hook: str, text: str, bundles: Sequence[Bundle], contents: Contents
) -> Iterator[Text]:
    return _missing(_read([(hook, text)], bundles, contents), bundles, contents)


def _read(
    formulas: Iterable[tuple[str, str]], bundles: Sequence[Bundle], contents: Contents
) -> Iterator[tuple[str, str]]:
    """Each table and column that some formulas on these hooks read."""
    served = {hook.name: hook.formula for hook in contents.procedure.hooks}
    for hook, text in formulas:
        with suppress(FormulaError):  # The check of the bundle tells of it.
            if rows := served.get(hook):
                reads = scopes.of_rows(bundles, hook, rows).compile(text).reads
                yield from ((table, name) for table in reads for name in sorted(reads[table]))


def _missing(
    columns: Iterable[tuple[str, str]], bundles: Sequence[Bundle], contents: Contents
) -> Iterator[Text]:
    inputs = schemas_of(contents.procedure)
    computed = homes.written_by(contents.procedure)
    schemas = {n: s for n, s in inputs.items() if n not in computed}
    schemas |= declared.input_tables(bundles, inputs)
    for table, name in columns:
        if not (schema := schemas.get(table)) or not (column := schema.columns.get(name)):
            continue
        is_sure = column.required and table in (found.name for found in contents.found)
        if is_sure or name in contents.values(schema):
            continue
        if column.default is None and not contents.values(schema):
            yield tr("The case has no rows of the table {table}.", table=schema.called)
        else:
            yield _without(column, schema)


def _without(column: Column, schema: TableSchema) -> Text:
    message = tr("The case has no column `{column}` in the table {table}.")
    message = message.filled(column=column.called, table=schema.called)
    if (default := column.default) is None:
        return message
    spelled = Text(*(str(choices(column, lang).get(default, default)) for lang in LANGUAGES))
    return message + " " + tr("Until you add it, every row counts as {default}.", default=spelled)
