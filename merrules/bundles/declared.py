"""The tables and columns that bundles declare, as schemas."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from attrs import evolve

from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.days import parse_month
from merrules.kernel.text import Text
from merrules.tables.schema import Column, TableSchema, table_names, table_schema


def in_reach(catalogue: Catalogue, asked: Iterable[Bundle]) -> list[Bundle]:
    """The bundles that can apply: all except the proposals that nobody asked for."""
    wanted = {relative for bundle in asked for relative in (bundle, *catalogue.ancestors(bundle))}
    reached = (bundle for bundle in catalogue if bundle in wanted or not bundle.is_proposal)
    return sorted(reached, key=lambda bundle: len(catalogue.ancestors(bundle)))


def input_tables(
    bundles: Iterable[Bundle], known: Mapping[str, TableSchema] | None = None
) -> dict[str, TableSchema]:
    """Each table that the bundles add or widen."""
    found: dict[str, TableSchema] = {}
    for bundle in bundles:
        for name, entry in bundle.tables.items():
            own = _table(name, entry, bundle)
            base = found.get(name) or (known or {}).get(name)
            base = base or (table_schema(name) if name in table_names() else None)
            found[name] = widened(base, own.columns) if base else own
    return found


def widened(schema: TableSchema, columns: Mapping[str, Column]) -> TableSchema:
    new = {name: column for name, column in columns.items() if name not in schema.columns}
    return evolve(schema, columns={**schema.columns, **new})


def result_entries(bundles: Iterable[Bundle], table: str) -> list[tuple[str, Any]]:
    """The columns that the bundles add to a result table, in order, as their YAML has them."""
    return [item for bundle in bundles for item in bundle.results.get(table, {}).items()]


def result_column(name: str, entry: Mapping[str, Any], kind: str) -> Column:
    unit = entry.get("unit", "USD" if name.endswith("_usd") else "")
    source = {"columns": {name: {**entry, "type": kind, "unit": unit}}}
    return _table(name, source, None).columns[name]


def key_of(entry: Mapping[str, Any]) -> list[str]:
    key = entry.get("key", [])
    return [key] if isinstance(key, str) else list(key)


def _table(name: str, entry: Mapping[str, Any], bundle: Bundle | None) -> TableSchema:
    columns = entry["columns"]
    required = [own for own, column in columns.items() if column.get("required")]
    source = {
        "title": name,
        "x-key": key_of(entry),
        "x-one-row": "key" not in entry,
        "required": [*key_of(entry), *required],
        "properties": {own: _property(column) for own, column in columns.items()},
        **_described(entry),
    }
    return evolve(TableSchema.from_json(source), added_by=bundle.id if bundle else "")


def _property(column: Mapping[str, Any]) -> dict[str, Any]:
    kind = column["type"]
    names = {
        "unit": "x-unit",
        "above": "exclusiveMinimum",
        "minimum": "minimum",
        "maximum": "maximum",
    }
    found = {theirs: column[ours] for ours, theirs in names.items() if ours in column}
    is_text = kind in ("text", "date", "month")
    found |= {"type": "string", "format": kind} if is_text else {"type": kind}
    if "choices" in column:
        found["enum"] = [str(choice) for choice in column["choices"]]
    if "default" in column:
        found["default"] = _default(column["default"], kind)
    return found | _described(column)


def _default(given: Any, kind: str) -> Any:
    """A default, spelled as a cell may be. One that cannot be read stays for `validate` to tell."""
    if kind in ("text", "month"):
        return (kind == "month" and parse_month(str(given))) or str(given)
    if isinstance(given, str) or kind == "date":
        with suppress(ValueError):
            return Parameter("", kind, "", Text("")).single(str(given))
    return given


def _described(entry: Mapping[str, Any]) -> dict[str, Any]:
    words = entry.get("description", "")
    if not isinstance(words, Mapping):
        return {"description": str(words)}
    spanish = words.get("es", "")
    return {"description": words.get("en", spanish), "x-es": {"description": spanish}}
