"""What a table holds, as its JSON Schema says."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from attrs import frozen

from merrules.kernel.bundle import schema
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.text import Text, tr

NUMERIC = ("number", "integer")


@frozen(eq=False)
class Column:
    """`type` is text, number, integer, boolean, date or month. A month is `YYYY-MM` text.

    `identifies` is the kind of thing that the column names, where no table has to list them all.
    An `open_ended` column takes other values than its `choices`, since a bundle may add some.

    A size up to `usual` is never implausible, and a larger one is compared with its neighbours,
    for each unit of the column `usual_per` if there is one. A percentage up to `usual_above` looks
    like a share. A column that `sums_to_zero` does so, nearly, in each period. A value must be in
    the table and column that `refers` names, or else in those of `or_refers`.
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
    open_ended: bool = False
    usual: float | None = None
    usual_per: str = ""
    usual_above: float | None = None
    sums_to_zero: bool = False
    or_refers: tuple[str, ...] = ()

    @property
    def called(self) -> Text:
        """Its name for a message: in Spanish, the one that a Spanish template gives it."""
        return Text(self.name, self.spanish[0] if self.spanish else "")


@frozen(eq=False)
class TableSchema:
    """A table's columns, units, key and Spanish names.

    With `every_hour`, a day should have no gap, nor should any value of the columns that it lists.
    The columns in `key_if_given` join the key in a table that has them. In a formula, a row also
    has the columns of the row with its key in the input table that it `extends`.
    """

    name: str
    columns: Mapping[str, Column]
    key: tuple[str, ...]
    one_row: bool
    spanish: tuple[str, ...]
    description: Text
    added_by: str = ""
    every_hour: tuple[str, ...] | None = None
    key_if_given: tuple[str, ...] = ()
    extends: str = ""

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
            every_hour=tuple(source["x-every-hour"]) if "x-every-hour" in source else None,
            key_if_given=tuple(source.get("x-key-if-given", ())),
            extends=source.get("x-extends", ""),
        )

    @property
    def called(self) -> Text:
        """Its name for a message: in Spanish, the one that a Spanish template gives it."""
        return Text(self.name, self.spanish[0] if self.spanish else "")

    @property
    def hourly(self) -> bool:
        """Whether every row has a date and a period, so that a long case can be split by it."""
        return all(n in self.columns and self.columns[n].required for n in ("date", "period"))


def _description(entry: Mapping[str, Any]) -> Text:
    return Text(entry.get("description", ""), entry.get("x-es", {}).get("description", ""))


def _column(name: str, entry: Mapping[str, Any], required: bool) -> Column:
    types = entry["type"] if isinstance(entry["type"], list) else [entry["type"]]
    spanish, choices = entry.get("x-es", {}), entry.get("enum", entry.get("examples", ()))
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
        choices={c: tuple(spanish.get("values", {}).get(c, ())) for c in choices},
        refers=tuple(entry["x-refers"].split(".")) if "x-refers" in entry else (),
        or_refers=tuple(entry["x-or-refers"].split(".")) if "x-or-refers" in entry else (),
        identifies=entry.get("x-identifies", ""),
        spanish=tuple(spanish.get("names", ())),
        description=_description(entry),
        open_ended="examples" in entry,
        usual=entry.get("x-usual"),
        usual_per=entry.get("x-usual-per", ""),
        usual_above=entry.get("x-usual-above"),
        sums_to_zero=entry.get("x-sums-to-zero", False),
    )


@cache
def _folders() -> dict[str, str]:
    """The folder that holds each built-in table's schema: its procedure's, or a shared one."""
    return {
        entry.name.removesuffix(".json"): folder.name
        for folder in files("merrules.schemas").joinpath("tables").iterdir()
        if folder.is_dir()
        for entry in folder.iterdir()
        if entry.name.endswith(".json")
    }


def table_names() -> tuple[str, ...]:
    """Every built-in table, input or result."""
    return tuple(sorted(_folders()))


@cache
def table_schema(name: str) -> TableSchema:
    if name not in _folders():
        message = tr("There is no built-in table '{name}'. {hint}").filled(
            name=name, hint=suggest(name, _folders())
        )
        raise InputError(message)
    return TableSchema.from_json(schema.load("tables", _folders()[name], f"{name}.json"))
