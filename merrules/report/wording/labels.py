"""Puts a parameter's value into words, for the report and the workbench."""

from merrules.bundles.discovery import built_in
from merrules.kernel.bundle.parameters import Parameter, Value
from merrules.kernel.text import Text, tr
from merrules.report.wording.words import value_of

_SWITCH = {"true": tr("yes"), "false": tr("no")}


def choices(parameter: Parameter) -> dict[str, Text]:
    """The words for each value of a parameter that is picked from a list."""
    if parameter.type == "boolean":
        return _SWITCH
    names = parameter.choices if parameter.type == "text" else ()
    # The copies of built-in bundles in an older result folder have no labels.
    namesakes = (bundle.definitions.get(parameter.name) for bundle in built_in())
    for each in (parameter, *namesakes):
        if each and each.labels and each.choices == names:
            return dict(zip(names, each.labels, strict=True))
    return {name: Text(name) for name in names}


def in_words(parameter: Parameter, value: Value) -> Text:
    if parameter.unit == "share" and isinstance(value, int | float):
        return Text(f"{value_of(100.0 * value)}%")
    return choices(parameter).get(value_of(value), Text(value_of(value)))
