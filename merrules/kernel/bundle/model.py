"""A regulation bundle, as the kernel holds it once its YAML has been read."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from attrs import frozen

from merrules.kernel.bundle.levy import Levy
from merrules.kernel.bundle.parameters import DatedValue, Parameter
from merrules.kernel.bundle.yamlfile import Document, Key
from merrules.kernel.dates import Span
from merrules.kernel.errors import Fault
from merrules.kernel.text import Text

FORMAT = 1
FORMULA_KEYS = ("formula", "weight", "at_most")
# A new result column is a formula on a hook of its own, named `results.TABLE.COLUMN`.
RESULTS = "results."


@frozen
class Step:
    """One thing a bundle does to a hook's list of rules: set, drop, replace, add or order."""

    action: str
    rule: str
    line: int
    clause: str = ""
    target: str = ""
    after: bool = False
    formulas: tuple[tuple[str, str], ...] = ()
    for_each: tuple[str, ...] = ()
    key: Key = ()
    says: Text | None = None
    levy: Levy | None = None


@frozen(eq=False)
class Bundle:
    id: str
    version: str
    title: Text
    status: str
    span: Span
    unamended_to: date | None
    amends: tuple[str, ...]
    supersedes: tuple[str, ...]
    definitions: Mapping[str, Parameter]
    values: Mapping[str, tuple[DatedValue, ...]]
    hooks: Mapping[str, tuple[Step, ...]]
    procedures: tuple[str, ...]
    python: Path | None
    module: str
    path: Path
    built_in: bool
    document: Document
    faults: tuple[Fault, ...]
    groups: Mapping[str, Text]

    @property
    def parents(self) -> tuple[str, ...]:
        return self.amends + self.supersedes

    @property
    def is_proposal(self) -> bool:
        return self.status == "proposal"

    @property
    def tables(self) -> Mapping[str, Any]:
        """The input tables and columns that it adds, as its YAML has them."""
        return dict(self.document.data.get("tables", {}))

    @property
    def results(self) -> Mapping[str, Any]:
        return dict(self.document.data.get("results", {}))

    @property
    def levies(self) -> dict[str, Levy]:
        """The levies that it brings or replaces, by name."""
        return {s.rule: s.levy for steps in self.hooks.values() for s in steps if s.levy}

    def in_force(self, day: date) -> bool:
        return not self.is_proposal and day in self.span

    def fault(self, where: Key | int, message: Text | str) -> Fault:
        line = where if isinstance(where, int) else self.document.line(*where)
        return Fault(message, str(self.path), line)
