"""Gives a bundle's Python its own copy of its arguments, so that changing them harms nothing."""

import copy
import inspect
from collections.abc import Mapping
from typing import Any

import attrs


class Copies:
    """Arrays, tables and containers are copied, and so is whatever holds them in a public field.

    A class with `for_a_rule(copies)` says for itself what stands in for it.
    """

    def __init__(self) -> None:
        self._made: dict[int, tuple[Any, Any]] = {}
        self._originals: dict[int, Any] = {}

    def of(self, value: Any) -> Any:
        if id(value) not in self._made:
            made = self._copy(value)
            self._made[id(value)], self._originals[id(made)] = (value, made), value
        return self._made[id(value)][1]

    def restored(self, record: Any) -> Any:
        """Swap the copies inside a rule's answer, such as its hour, back for the originals."""
        if type(record) is tuple:
            return tuple(map(self.restored, record))
        if not attrs.has(type(record)):
            return record
        if id(record) in self._originals and _equal(record, self._originals[id(record)]):
            return self._originals[id(record)]
        inner = copy.copy(record)
        for name, value in _public(record).items():
            if id(value) in self._originals and _public(value):
                object.__setattr__(inner, name, self._originals[id(value)])
            else:
                object.__setattr__(inner, name, copy.copy(value) if _is_data(value) else value)
        self._made[id(inner)], self._originals[id(record)] = (inner, record), inner
        return inner

    def _copy(self, value: Any) -> Any:
        if hasattr(type(value), "for_a_rule"):
            return value.for_a_rule(self)
        if isinstance(value, Mapping):
            return {key: self.of(each) for key, each in value.items()}
        if isinstance(value, tuple) and _is_immutable(value[:1]):
            return value
        if type(value) in (list, tuple, set):
            return type(value)(map(self.of, value))
        if _is_data(value):
            return copy.copy(value)
        return self.fields_of(value) if attrs.has(type(value)) else value

    def fields_of(self, record: Any) -> Any:
        made = copy.copy(record)
        for name, value in _public(record).items():
            object.__setattr__(made, name, self.of(value))
        return made


@attrs.frozen
class Guarded:
    """A proxy that copies what an object returns, and restores the originals in its arguments."""

    _worker: Any
    _copies: Copies

    def __getattr__(self, name: str) -> Any:
        member, copies = getattr(self._worker, name), self._copies

        def call(*args: Any, **kwargs: Any) -> Any:
            named = {key: copies.restored(value) for key, value in kwargs.items()}
            return copies.of(member(*copies.restored(args), **named))

        return call if callable(member) else member


def _is_data(value: Any) -> bool:
    return type(value).__module__.partition(".")[0] in ("numpy", "polars")


def _equal(made: Any, original: Any) -> bool:
    """Whether a record's own arrays are as they were. Records within it are not looked into."""
    return all(
        value.tobytes() == getattr(original, name).tobytes()
        for name, value in _public(made).items()
        if hasattr(value, "tobytes")
    )


def _public(record: Any) -> dict[str, Any]:
    if attrs.has(type(record)):
        names = [field.name for field in attrs.fields(type(record))]
    else:
        names = list(vars(record)) if hasattr(type(record), "for_a_rule") else []
    return {name: getattr(record, name) for name in names if not name.startswith("_")}


def _is_immutable(values: tuple[Any, ...]) -> bool:
    """Whether these values are immutable, to judge by whether they are hashed by value."""
    return all(inspect.getattr_static(v, "__hash__") not in (object.__hash__, None) for v in values)
