"""A strict YAML reader that remembers each value's line and spelling.

Only `true`, `false`, `null` and decimal numbers are interpreted, so `no` and dates stay text,
`010` is ten and `1e-3` is a number. `Document.text` gives `1.10` back as it was typed.
"""

import math
import re
from typing import Any

import yaml
from attrs import Factory, define

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr

MAX_DEPTH = 30
MAX_VALUES = 100_000

Key = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TOO_DEEP = tr("is nested past the limit of {max_depth} levels.", max_depth=MAX_DEPTH)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


@define
class Document:
    """The data of one file. `faults` holds what did not stop the reading: keys given twice."""

    file: str
    data: Any = None
    faults: list[Fault] = Factory(list)
    lines: dict[Key, int] = Factory(dict)
    spellings: dict[Key, str] = Factory(dict)

    def text(self, *key: str | int) -> str:
        """The scalar at `key` as it was typed, or nothing."""
        return self.spellings.get(key, "")

    def line(self, *key: str | int) -> int:
        return self.lines.get(key) or (self.line(*key[:-1]) if key else 1)

    def fault(self, key: Key, message: Text | str) -> Fault:
        return Fault(message, self.file, self.line(*key))


def number(text: str) -> float | None:
    """A finite decimal number, or None."""
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else None


def parse(text: str, file: str) -> Document:
    builder = _Builder(Document(file))
    try:
        builder.take(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        message = tr(
            "is not valid YAML: {problem}. Indent with spaces, not tabs, and put quotes around "
            "text that holds a colon.",
            problem=tr(str(problem)),
        )
        if "nesting depth" in str(problem):  # The parser looks ahead, and may get there first.
            message = _TOO_DEEP
        raise InputError(Fault(message, file, mark.line + 1 if mark else None)) from None
    if builder.events:
        builder.document.data, _ = builder.node(0, ())
    return builder.document


def _scalar(event: Any) -> Any:
    if event.style or event.tag:
        return event.value
    if event.value.lower() in _WORDS:
        return _WORDS[event.value.lower()]
    value = number(event.value)
    if value is None:
        return event.value
    return int(value) if event.value.lstrip("+-").isdigit() else value


@define
class _Builder:
    document: Document
    events: list[Any] = Factory(list)
    targets: dict[int, int] = Factory(dict)
    values: int = 0

    def refusal(self, event: Any, message: Text) -> InputError:
        return InputError(Fault(message, self.document.file, event.start_mark.line + 1))

    def take(self, text: str) -> None:
        anchors: dict[str, int] = {}
        depth = 0
        for event in yaml.parse(text, Loader=_LOADER):
            if isinstance(event, yaml.DocumentStartEvent) and self.events:
                raise self.refusal(event, tr("holds a second document. Keep one to a file."))
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise self.refusal(
                        event, tr("*{anchor} has no &{anchor} before it.", anchor=event.anchor)
                    )
                self.targets[len(self.events)] = anchors[event.anchor]
            elif isinstance(event, yaml.NodeEvent) and event.anchor:
                anchors[event.anchor] = len(self.events)
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            self.check_limits(event, depth, len(self.events))
            if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
                self.events.append(event)

    def check_limits(self, event: Any, depth: int, values: int) -> None:
        if depth > MAX_DEPTH:
            raise self.refusal(event, _TOO_DEEP)
        if values > MAX_VALUES:
            message = tr(
                "is past the limit of {max_values:,} values, with aliases.", max_values=MAX_VALUES
            )
            raise self.refusal(event, message)

    def node(self, at: int, key: Key) -> tuple[Any, int]:
        """The value that starts at event `at`, and the event that follows it."""
        event = self.events[at]
        self.values += 1
        self.check_limits(event, len(key), self.values)
        self.document.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self.node(self.targets[at], key)[0], at + 1
        if isinstance(event, yaml.ScalarEvent):
            self.document.spellings[key] = event.value
            return _scalar(event), at + 1
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(at + 1, key)
        items: list[Any] = []
        at += 1
        while not isinstance(self.events[at], yaml.SequenceEndEvent):
            item, at = self.node(at, (*key, len(items)))
            items.append(item)
        return items, at + 1

    def mapping(self, at: int, key: Key) -> tuple[dict[str, Any], int]:
        entries: dict[str, Any] = {}
        while not isinstance(event := self.events[at], yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refusal(event, tr("a key must be plain text, as in `name: value`."))
            if event.value in entries:
                first = self.document.line(*key, event.value)
                message = tr("'{value}' is given twice, first on line {first}. Keep one.").filled(
                    value=event.value, first=first
                )
                self.document.faults.extend(self.refusal(event, message).faults)
                _, at = self.node(at + 1, (*key, at))
                continue
            self.document.lines[(*key, event.value)] = self.events[at].start_mark.line + 1
            entries[event.value], at = self.node(at + 1, (*key, event.value))
        return entries, at + 1
