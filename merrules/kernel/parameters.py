"""Parameters: what they may be, and what a bundle sets them to."""

import operator
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from attrs import frozen

from merrules.kernel.dates import Span, parse_date
from merrules.kernel.errors import suggest
from merrules.kernel.text import Text
from merrules.kernel.yamlfile import number

Value = float | int | bool | str | date | tuple[str, ...]

BOUNDS = {
    "minimum": (operator.ge, "at least"),
    "maximum": (operator.le, "at most"),
    "above": (operator.gt, "above"),
    "below": (operator.lt, "below"),
}
_BOOLEANS = {"true": True, "yes": True, "si": True, "sí": True, "false": False, "no": False}


@frozen
class Parameter:
    """A parameter's definition. Only the bundle that introduces it gives one."""

    name: str
    type: str
    unit: str
    description: Text
    bounds: tuple[tuple[str, float], ...] = ()
    choices: tuple[str, ...] = ()

    def parse(self, text: str) -> Value:
        """The value that `text` spells. Raises ValueError with the remedy."""
        text = text.strip()
        if self.type == "date":
            return parse_date(text)
        if self.type == "boolean":
            if text.lower() not in _BOOLEANS:
                raise ValueError(f"'{text}' is neither true nor false. Write one of them.")
            return _BOOLEANS[text.lower()]
        if self.type == "list":
            return tuple(self._choice(item.strip()) for item in text.split(",") if item.strip())
        return self._choice(text) if self.type == "text" else self._number(text)

    def _choice(self, text: str) -> str:
        if self.choices and text not in self.choices:
            raise ValueError(f"'{text}' is not a choice. {suggest(text, self.choices)}")
        return text

    def _number(self, text: str) -> float:
        percent = self.unit == "share" and text.endswith("%")
        value = number(text[:-1].strip() if percent else text)
        if value is None:
            raise ValueError(f"'{text}' is not a finite number. Write it as 12, 0.8 or 1e-3.")
        if percent:
            value = float(Decimal(repr(value)) / 100)
        if self.type == "integer" and not value.is_integer():
            raise ValueError(f"{text} is not a whole number.")
        if not all(BOUNDS[kind][0](value, bound) for kind, bound in self.bounds):
            allowed = " and ".join(f"{BOUNDS[kind][1]} {bound:g}" for kind, bound in self.bounds)
            hint = " A share is written as 0.8 or 80%." if self.unit == "share" else ""
            raise ValueError(f"{text} is out of bounds: it must be {allowed}.{hint}")
        return int(value) if self.type == "integer" else value


@frozen
class DatedValue:
    """A value as a bundle spells it, with its dates and its source."""

    text: str
    span: Span
    clause: str
    assumed: bool
    line: int


@frozen
class Setting:
    """A parameter's value in a ruleset, and where it comes from."""

    parameter: Parameter
    value: Value
    bundle: str
    clause: str
    assumed: bool


def spell(value: Value) -> str:
    """The text that `Parameter.parse` reads back as `value`."""
    if isinstance(value, bool):
        return str(value).lower()
    return ",".join(value) if isinstance(value, tuple) else str(value)


def spell_all(values: Mapping[str, Value]) -> str:
    return "; ".join(f"{name}={spell(values[name])}" for name in sorted(values))
