"""Checks a YAML document against one of the JSON Schemas, in words that say what to mend."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from merrules.kernel.errors import Fault, suggest
from merrules.kernel.yamlfile import Document, Key


@cache
def load(*path: str) -> dict[str, Any]:
    schema: dict[str, Any] = json.loads(files("merrules.schemas").joinpath(*path).read_bytes())
    return schema


def errors_in(data: Any, name: str) -> Iterator[Any]:
    """Most files are valid, which jsonschema-rs sees before jsonschema could even be imported.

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


def _explain(error: Any) -> Iterator[tuple[Key, str]]:
    key = tuple(error.absolute_path)
    place = " > ".join(part for part in key if isinstance(part, str)) or "the file"
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for name in error.instance:
            if name.isdigit() and error.instance[name] is None:
                yield (*key, name), f"{place}: write decimals with a point, as 0.{name}."
            elif name not in known:
                yield (*key, name), f"{place}: unknown key '{name}'. {suggest(name, known)}"
    elif error.validator == "enum":
        options = map(str, error.validator_value)
        yield key, f"{place}: {_brief(error)} is not allowed. {suggest(_brief(error), options)}"
    elif error.validator in ("required", "dependentRequired"):
        yield key, f"{place}: {error.message}. Add it."
    else:
        remedy = error.schema.get("description", error.message[-200:])
        yield key, f"{place}: {_brief(error)} is not valid here. {remedy}"


def _brief(error: Any) -> str:
    return "an empty value" if error.instance is None else repr(error.instance)[:60]
