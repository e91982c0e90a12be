"""Names the keys that a user gave to a parameter of a Python rule, and that the case lacks.

A formula tells of its own keys, since it knows which column it looks them up by.
"""

from collections.abc import Iterator, Mapping

from merrules.kernel.bundle.parameters import OTHERS, Keyed, Setting, key_of
from merrules.kernel.context import Context
from merrules.kernel.meaning import has_earlier_meaning
from merrules.kernel.text import DISPELLED, tr
from merrules.tables.table import Table


def tell_of_unmatched(context: Context, tables: Mapping[str, Table]) -> None:
    for setting in () if has_earlier_meaning() else _read_by_python(context):
        name, by = setting.parameter.name, setting.parameter.by
        having = [table for table in tables.values() if table.has(by)]
        cells = (cell for table in having for cell in table.frame[by].unique().drop_nulls())
        choices = (choice for table in having for choice in table.schema.columns[by].choices)
        known = {key_of(each) for each in (OTHERS, *cells, *choices)}
        for key in setting.value if having and isinstance(setting.value, Keyed) else ():
            if key_of(key) in known:
                context.notify(DISPELLED, f"unmatched_key {name}[{key}]", "")
            else:
                message = tr("The key '{name}' of `{owner}` matches nothing in the case.{hint}")
                message = message.filled(name=key, owner=name, hint="")
                context.notify("unmatched_key", f"{name}[{key}]", message)


def _read_by_python(context: Context) -> Iterator[Setting]:
    for ruleset, use in context.journal.uses.items():
        built_in = {bundle.id for bundle in ruleset.bundles if bundle.built_in}
        read = (names for rule, names in use.reads.items() if not (rule and rule.formulas))
        for name in sorted(set().union(*read) & ruleset.parameters.keys()):
            setting = ruleset.parameters[name]
            if setting.parameter.by and setting.bundle not in built_in:
                yield setting
