"""Checks a YAML document against one of the JSON Schemas, in words that say what to mend."""

import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from merrules.kernel.errors import Fault, suggest
from merrules.kernel.yamlfile import Document, Key


@cache
def load(*path: str) -> dict[str, Any]:
    schema: dict[str, Any] = json.loads(files("merrules.schemas").joinpath(*path).read_bytes())
    return schema


def violations(document: Document, name: str) -> list[tuple[Key, Fault]]:
    """Each place where the document departs from the schema, with its fault."""
    from jsonschema import Draft202012Validator  # Slow to import, and most runs never need it.

    errors = Draft202012Validator(load(f"{name}.json")).iter_errors(document.data)
    return [
        (key, document.fault(key, message)) for error in errors for key, message in _explain(error)
    ]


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
