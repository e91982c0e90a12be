"""What a table holds, as its JSON Schema says."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from attrs import frozen

from merrules.kernel import schema
from merrules.kernel.text import Text


@frozen(eq=False)
class Column:
    """`type` is text, number, integer, boolean, date or month. A month is `YYYY-MM` text.

    `identifies` is the kind of thing that the column names, where no table has to list them all.
    """

    name: str
    type: str
    required: bool
    may_be_blank: bool
    default: Any
    unit: str
    minimum: float | None
    maximum: float | None
    above: float | None
    choices: Mapping[str, tuple[str, ...]]
    refers: tuple[str, ...]
    identifies: str
    spanish: tuple[str, ...]
    description: Text


@frozen(eq=False)
class TableSchema:
    """A table's columns, units, key and Spanish names."""

    name: str
    columns: Mapping[str, Column]
    key: tuple[str, ...]
    one_row: bool
    spanish: tuple[str, ...]
    description: Text

    @classmethod
    def from_json(cls, source: Mapping[str, Any]) -> "TableSchema":
        """From the JSON Schema of one row. Its `title` is the table's name."""
        required = source.get("required", ())
        return cls(
            source["title"],
            {n: _column(n, entry, n in required) for n, entry in source["properties"].items()},
            tuple(source.get("x-key", ())),
            source.get("x-one-row", False),
            tuple(source.get("x-es", {}).get("names", ())),
            _description(source),
        )

    @property
    def hourly(self) -> bool:
        """Whether every row has a date and a period, so that a long case can be split by it."""
        return all(n in self.columns and self.columns[n].required for n in ("date", "period"))


def _description(entry: Mapping[str, Any]) -> Text:
    return Text(entry.get("description", ""), entry.get("x-es", {}).get("description", ""))


def _column(name: str, entry: Mapping[str, Any], required: bool) -> Column:
    types = entry["type"] if isinstance(entry["type"], list) else [entry["type"]]
    spanish = entry.get("x-es", {})
    return Column(
        name=name,
        type=entry.get("format", "text") if types[0] == "string" else types[0],
        required=required,
        may_be_blank=not required or "null" in types,
        default=entry.get("default"),
        unit=entry.get("x-unit", ""),
        minimum=entry.get("minimum"),
        maximum=entry.get("maximum"),
        above=entry.get("exclusiveMinimum"),
        choices={c: tuple(spanish.get("values", {}).get(c, ())) for c in entry.get("enum", ())},
        refers=tuple(entry["x-refers"].split(".")) if "x-refers" in entry else (),
        identifies=entry.get("x-identifies", ""),
        spanish=tuple(spanish.get("names", ())),
        description=_description(entry),
    )


@cache
def table_names() -> tuple[str, ...]:
    """Every built-in table, input or result."""
    entries = files("merrules.schemas").joinpath("tables").iterdir()
    return tuple(sorted(entry.name.removesuffix(".json") for entry in entries))


@cache
def table_schema(name: str) -> TableSchema:
    return TableSchema.from_json(schema.load("tables", f"{name}.json"))
