"""Parameters: what they may be, and what a bundle sets them to."""

import operator
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from attrs import frozen

from merrules.kernel.bundle.yamlfile import number
from merrules.kernel.dates import Span, parse_date
from merrules.kernel.errors import UnknownNameError, suggest
from merrules.kernel.meaning import KEYS, has_earlier_meaning
from merrules.kernel.text import AND, Text, joined, tr

OTHERS = "*"


def key_of(spelled: object) -> object:
    """What all spellings of a key share."""
    if has_earlier_meaning(KEYS):
        return spelled
    value = number(str(spelled))
    return str(spelled).lower() if value is None else value


class Keyed(Mapping[str, Any]):
    """The value of a keyed parameter. The key `*` answers for any that is not listed.

    Keys match without regard to case, and numbers by value.
    """

    def __init__(self, name: str, entries: Mapping[str, Any]) -> None:
        self._name, self._entries = name, dict(entries)

    def __getitem__(self, key: str) -> Any:
        if (found := self._entries.get(self.listed_as(key), self._entries.get(OTHERS))) is None:
            message = tr("{name} has no value for '{key}'. {hint}").filled(
                name=self._name, key=key, hint=suggest(key, self)
            )
            raise UnknownNameError(message)
        return found

    def listed_as(self, key: str) -> str:
        """A key as it is spelled here, or as it is given if it is not listed."""
        if key in self._entries:
            return key
        return next((own for own in self._entries if key_of(own) == key_of(key)), key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return spell(self)


Value = float | int | bool | str | date | tuple[str, ...] | Keyed
# A value as YAML or the command line spells it: text, a list, or a mapping.
Spelling = str | tuple[str, ...] | Mapping[str, Any]

BOUNDS = {
    "minimum": (operator.ge, tr("at least {bound:g}")),
    "maximum": (operator.le, tr("at most {bound:g}")),
    "above": (operator.gt, tr("above {bound:g}")),
    "below": (operator.lt, tr("below {bound:g}")),
}
_BOOLEANS = {"true": True, "yes": True, "si": True, "sí": True, "false": False, "no": False}


@frozen
class Parameter:
    """A parameter's definition. Only the bundle that introduces it gives one.

    `labels` puts each of the `choices` into words, if the bundle does.
    """

    name: str
    type: str
    unit: str
    description: Text
    bounds: tuple[tuple[str, float], ...] = ()
    choices: tuple[str, ...] = ()
    by: str = ""
    labels: tuple[Text, ...] = ()

    def parse(self, spelling: Spelling, earlier: Value | None = None) -> Value:
        """The value that is spelled. A keyed one keeps the other keys of the `earlier` value.

        Raises ValueError with the remedy.
        """
        if not isinstance(spelling, Mapping):
            if self.by:
                message = tr(
                    "it has a value for each {by}. Write {{KEY: VALUE}} in a bundle, or "
                    "{name}[KEY]=VALUE on the command line."
                ).filled(by=self.by, name=self.name)
                raise ValueError(message)
            return self.single(spelling)
        if not self.by:
            raise ValueError(tr("it takes one value, with no keys. A keyed parameter needs `by`."))
        entries = {key: self.single(each) for key, each in spelling.items()}
        if isinstance(earlier, Keyed):
            entries = {**earlier, **{earlier.listed_as(key): each for key, each in entries.items()}}
        return Keyed(self.name, entries)

    def single(self, spelling: str | tuple[str, ...]) -> Value:
        if not isinstance(spelling, str) and self.type != "list":
            raise ValueError(tr("it takes one value, not a list. Take away the brackets."))
        text = (spelling if isinstance(spelling, str) else ",".join(spelling)).strip()
        if self.type == "date":
            return parse_date(text)
        if self.type == "boolean":
            if text.lower() not in _BOOLEANS:
                raise ValueError(
                    tr("'{text}' is neither true nor false. Write one of them.", text=text)
                )
            return _BOOLEANS[text.lower()]
        if self.type == "list":
            return tuple(self._choice(item.strip()) for item in text.split(",") if item.strip())
        return self._choice(text) if self.type == "text" else self._number(text)

    def ends(self, spelled: tuple[str, ...]) -> tuple[float, ...]:
        """The low and high end of a plausible range, if one is spelled.

        Raises ValueError with the remedy.
        """
        if spelled and (self.by or self.type not in ("number", "integer")):
            raise ValueError(tr("only a single number has a range. Take away `plausible`."))
        ends = tuple(map(self._number, spelled))
        if ends and ends[0] >= ends[1]:
            raise ValueError(tr("write the range as [low, high], with low below high."))
        return ends

    @property
    def allowed(self) -> Text:
        """Its bounds, in words."""
        return joined((BOUNDS[kind][1].filled(bound=bound) for kind, bound in self.bounds), AND)

    def _choice(self, text: str) -> str:
        if self.choices and text not in self.choices:
            raise ValueError(
                tr("'{text}' is not a choice. {hint}", text=text, hint=suggest(text, self.choices))
            )
        return text

    def _number(self, text: str) -> float:
        percent = self.unit == "share" and text.endswith("%")
        value = number(text[:-1].strip() if percent else text)
        if value is None:
            raise ValueError(
                tr("'{text}' is not a finite number. Write it as 12, 0.8 or 1e-3.", text=text)
            )
        if percent:
            value = float(Decimal(repr(value)) / 100)
        if self.type == "integer" and not value.is_integer():
            raise ValueError(tr("{text} is not a whole number.", text=text))
        if not all(BOUNDS[kind][0](value, bound) for kind, bound in self.bounds):
            allowed = self.allowed
            hint = tr(" A share is written as 0.8 or 80%.") if self.unit == "share" else ""
            message = tr("{text} is out of bounds: it must be {allowed}.{hint}").filled(
                text=text, allowed=allowed, hint=hint
            )
            raise ValueError(message)
        return int(value) if self.type == "integer" else value


@frozen
class DatedValue:
    """A value as a bundle spells it, with its dates and its source."""

    text: Spelling
    span: Span
    clause: str
    assumed: bool
    line: int
    plausible: tuple[str, ...] = ()
    range_line: int = 0


@frozen
class Setting:
    """A parameter's value in a ruleset, and where it comes from.

    `plausible` is the lowest and highest value that could be defended, or empty if none is given.
    """

    parameter: Parameter
    value: Value
    bundle: str
    clause: str
    assumed: bool
    plausible: tuple[float, ...] = ()


def setting_of(
    parameter: Parameter, dated: DatedValue, bundle: str, earlier: Setting | None = None
) -> Setting:
    """What a bundle's value sets. An assumed one with no range of its own keeps the earlier range.

    Raises ValueError with the remedy.
    """
    value = parameter.parse(dated.text, earlier.value if earlier else None)
    kept = earlier.plausible if earlier and dated.assumed else ()
    plausible = parameter.ends(dated.plausible) or kept
    return Setting(parameter, value, bundle, dated.clause, dated.assumed, plausible)


def spell(value: Value) -> str:
    """Spell a value as a user would type it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Keyed):
        return ", ".join(f"{key}: {spell(each)}" for key, each in value.items())
    return ",".join(value) if isinstance(value, tuple) else str(value)


def split_key(name: str) -> tuple[str, str | None]:
    """`NAME[KEY]` as its two parts."""
    base, bracket, key = name.removesuffix("]").partition("[")
    return (base.strip(), key.strip().strip('"')) if bracket else (name, None)
