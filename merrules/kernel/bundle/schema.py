"""Checks a YAML document against one of the JSON Schemas, in words that say what to mend."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from merrules.kernel.bundle.yamlfile import Document, Key
from merrules.kernel.errors import Fault, suggest
from merrules.kernel.text import Text, tr


@cache
def load(*path: str) -> dict[str, Any]:
    schema: dict[str, Any] = json.loads(files("merrules.schemas").joinpath(*path).read_bytes())
    return schema


def errors_in(data: Any, name: str) -> Iterator[Any]:
    """The schema errors in some data. The fast jsonschema-rs clears valid files first.

    Only the latter tells which part of the schema an error departs from.
    """
    import jsonschema_rs

    with suppress(ValueError):  # Data that are not JSON.
        if jsonschema_rs.is_valid(load(f"{name}.json"), data):
            return
    from jsonschema import Draft202012Validator

    yield from Draft202012Validator(load(f"{name}.json")).iter_errors(data)


def violations(document: Document, name: str) -> list[tuple[Key, Fault]]:
    """Each place where the document departs from the schema, with its fault."""
    explained = (each for error in errors_in(document.data, name) for each in _explain(error))
    return [(key, document.fault(key, message)) for key, message in explained]


def _explain(error: Any) -> Iterator[tuple[Key, Text]]:
    key = tuple(error.absolute_path)
    place = " > ".join(part for part in key if isinstance(part, str)) or tr("the file")
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for name in error.instance:
            if name.isdigit() and error.instance[name] is None:
                message = tr(
                    "{place}: write decimals with a point, as 0.{name}.", place=place, name=name
                )
                yield ((*key, name), message)
            elif name not in known:
                message = tr("{place}: unknown key '{name}'. {hint}").filled(
                    place=place, name=name, hint=suggest(name, known)
                )
                yield ((*key, name), message)
    elif error.validator == "enum":
        options = map(str, error.validator_value)
        message = tr("{place}: {brief} is not allowed. {hint}").filled(
            place=place, brief=_brief(error), hint=suggest(_brief(error).en, options)
        )
        yield (key, message)
    elif error.validator == "required":
        for name in (name for name in error.validator_value if name not in error.instance):
            yield (
                key,
                tr("{place}: '{name}' is a required property. Add it.", place=place, name=name),
            )
    elif error.validator == "dependentRequired":
        needed, given = error.message.split("'")[1:4:2]
        message = tr("{place}: '{needed}' is a dependency of '{given}'. Add it.")
        yield key, message.filled(place=place, needed=needed, given=given)
    else:
        remedy = tr(error.schema.get("description", error.message[-200:]))
        message = tr("{place}: {brief} is not valid here. {remedy}").filled(
            place=place, brief=_brief(error), remedy=remedy
        )
        yield (key, message)


def _brief(error: Any) -> Text:
    return tr("an empty value") if error.instance is None else Text(repr(error.instance)[:60])
