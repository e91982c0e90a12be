"""Reads a bundle from its YAML file."""

from datetime import date
from pathlib import Path
from types import MappingProxyType
from typing import Any

from attrs import define, evolve

from merrules.bundles.parties import IN_ENGLISH
from merrules.kernel.bundle import schema, yamlfile
from merrules.kernel.bundle.levy import DROP, FROM, LEVIES, PARTY, SHARE, TO, USD, Levy, Side
from merrules.kernel.bundle.model import FORMAT, FORMULA_KEYS, RESULTS, Bundle, Step
from merrules.kernel.bundle.parameters import BOUNDS, DatedValue, Parameter, Spelling
from merrules.kernel.bundle.yamlfile import Document, Key
from merrules.kernel.dates import Span, parse_date
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, text_of, tr
from merrules.tables.formats.textfile import read_text

MAX_BYTES = 2_000_000


def read_yaml(path: Path) -> Document:
    return yamlfile.parse(read_text(path, MAX_BYTES, Text("YAML")), str(path))


def load(path: Path, built_in: bool = False) -> Bundle:
    """Read a bundle. Entries that break the schema are left out and listed in its `faults`."""
    if path.is_dir() and not (path := path / "bundle.yaml").exists():
        message = tr("is a folder with no bundle.yaml. Name the bundle's own file, with its .yaml.")
        raise InputError(Fault(message, str(path.parent)))
    document = read_yaml(path)
    if (version := document.text("format")).isdecimal() and float(version) > FORMAT:
        message = tr(
            "format {version} is newer than this merrules reads. Upgrade merrules.", version=version
        )
        raise InputError(document.fault(("format",), message))
    # `validate` checks the built-in bundles against the schema; a run need not wait for that.
    violations = [] if built_in else schema.violations(document, "bundle")
    faults = document.faults + [fault for _, fault in violations]
    if not isinstance(document.data, dict):
        raise InputError(*faults)
    for key, _ in violations:
        _discard(document.data, key)
    return _Reader(document, faults).bundle(path, built_in)


def _discard(data: dict[str, Any], key: Key) -> None:
    if len(key) > 1 and key[0] in ("parameters", "hooks", "tables", "results", "levies"):
        data.get(str(key[0]), {}).pop(key[1], None)
    elif key:
        data.pop(str(key[0]), None)


@define
class _Reader:
    document: Document
    faults: list[Fault]

    def bundle(self, path: Path, built_in: bool) -> Bundle:
        data, text = self.document.data, self.document.text
        parameters = data.get("parameters", {})
        definitions = {n: self.definition(n, p) for n, p in parameters.items() if "type" in p}
        values = {name: self.values(name, entry) for name, entry in parameters.items()}
        hooks = {name: self.steps(name, entry) for name, entry in data.get("hooks", {}).items()}
        for table, columns in data.get("results", {}).items():
            for name in columns:
                hooks[f"{RESULTS}{table}.{name}"] = self.only(("results", table, name))
        hooks |= {LEVIES + name: self.levy(name) for name in data.get("levies", {})}
        span = self.span((), "valid_from", "valid_to")
        return Bundle(
            id=text("id") or path.stem,
            version=text("version") or "1",
            title=self.phrase("title"),
            status=data.get("status", "proposal"),
            span=span,
            unamended_to=self.day(("unamended_to",)),
            amends=self.names("amends") if "amends" in data else (),
            supersedes=self.names("supersedes") if "supersedes" in data else (),
            definitions=MappingProxyType(definitions),
            values=MappingProxyType(values),
            hooks=MappingProxyType(hooks),
            procedures=self.names("procedures") if "procedures" in data else (),
            python=path.parent / data["python"] if "python" in data else None,
            module=data.get("module", ""),
            path=path,
            built_in=built_in,
            document=self.document,
            faults=tuple(self.faults),
            groups={name: self.phrase("groups", name) for name in data.get("groups", {})},
        )

    def data_at(self, key: Key) -> Any:
        data = self.document.data
        for part in key:
            data = data[part]
        return data

    def items(self, *key: str | int) -> list[Key]:
        """Where each item of a list stands. A lone value counts as a list of one."""
        data = self.data_at(key)
        return [(*key, k) for k in range(len(data))] if isinstance(data, list) else [key]

    def names(self, *key: str | int) -> tuple[str, ...]:
        return tuple(self.document.text(*item) for item in self.items(*key))

    def phrase(self, *key: str | int) -> Text:
        text = self.document.text
        return Text(text(*key) or text(*key, "en") or text(*key, "es"), text(*key, "es"))

    def span(self, key: Key, start: str, end: str) -> Span:
        span = Span(self.day((*key, start)) or date.min, self.day((*key, end)) or date.max)
        if span.first > span.last:
            message = tr("'{end}' ({last}) is before '{start}' ({first}). Swap them.").filled(
                end=end, last=span.last, start=start, first=span.first
            )
            self.faults.append(self.document.fault((*key, end), message))
        return span

    def day(self, key: Key) -> date | None:
        try:
            return parse_date(self.document.text(*key)) if key in self.document.spellings else None
        except ValueError as error:
            self.faults.append(self.document.fault(key, text_of(error)))
            return None

    def definition(self, name: str, entry: dict[str, Any]) -> Parameter:
        key, choices = ("parameters", name, "choices"), entry.get("choices")
        labelled = tuple(choices) if isinstance(choices, dict) else ()
        return Parameter(
            name,
            entry["type"],
            entry.get("unit", ""),
            self.phrase("parameters", name, "description"),
            tuple((kind, entry[kind]) for kind in BOUNDS if kind in entry),
            labelled or (self.names(*key) if choices else ()),
            self.document.text("parameters", name, "by"),
            tuple(self.phrase(*key, choice) for choice in labelled),
        )

    def values(self, name: str, entry: dict[str, Any]) -> tuple[DatedValue, ...]:
        key = ("parameters", name)
        return tuple(
            DatedValue(
                self.spelling((*item, "value")),
                self.span(item, "from", "to"),
                self.document.text(*item, "clause") or self.document.text(*key, "clause"),
                (self.document.text(*item, "basis") or entry.get("basis")) == "assumed",
                self.document.line(*item, "value"),
                *self.plausible(item if "plausible" in self.data_at(item) else key),
            )
            for item in (self.items(*key, "values") if "values" in entry else [key])
        )

    def plausible(self, key: Key) -> tuple[tuple[str, ...], int]:
        """The ends of a value's plausible range as they are spelled, and their line."""
        if "plausible" not in self.data_at(key):
            return (), 0
        return self.names(*key, "plausible"), self.document.line(*key, "plausible")

    def spelling(self, key: Key) -> Spelling:
        data = self.data_at(key)
        if isinstance(data, dict):
            return {name: self.spelling((*key, name)) for name in data}
        return self.names(*key) if isinstance(data, list) else self.document.text(*key)

    def only(self, key: Key) -> tuple[Step, ...]:
        clear = Step("clear", "", self.document.line(*key))
        return (clear, *(self.step("add", item) for item in self.items(*key)))

    def levy(self, name: str) -> tuple[Step, ...]:
        key, text = ("levies", name), self.document.text
        clear = Step("clear", "", self.document.line(*key))
        if self.data_at(key) == DROP:
            return (clear,)
        payers, payees = self.side(key, FROM), self.side(key, TO)
        stated, other = (payers, payees) if payers.usd else (payees, payers)
        description = self.phrase(*key, "description")
        levy = Levy(stated, other, text(*key, "per") == "period", description)
        add = Step("add", name, clear.line, text(*key, "clause"), key=key, levy=levy)
        return clear, evolve(add, formulas=tuple(levy.formulas.items()))

    def side(self, key: Key, name: str) -> Side:
        table, party, usd, share = (
            self.document.text(*key, name, part) for part in ("table", PARTY, USD, SHARE)
        )
        named = self.document.text(*key, name).strip()
        return Side(name, party or IN_ENGLISH.get(named, named), table, usd, share)

    def steps(self, name: str, entry: Any) -> tuple[Step, ...]:
        key = ("hooks", name)
        if not isinstance(entry, dict) or entry.keys() & {"rule", *FORMULA_KEYS}:
            return self.only(key)
        steps = []
        for action in ("drop", "replace", "add", "order"):
            if action == "replace":
                steps += [self.step(action, (*key, action, o), o) for o in entry.get(action, {})]
            elif action in entry:
                steps += [self.step(action, item) for item in self.items(*key, action)]
        return tuple(steps)

    def step(self, action: str, key: Key, target: str = "") -> Step:
        text, entry = self.document.text, self.data_at(key)
        given = entry.keys() if isinstance(entry, dict) else ()
        return Step(
            action,
            rule=text(*key) or text(*key, "rule"),
            line=self.document.line(*key),
            clause=text(*key, "clause"),
            target=target or text(*key, "before") or text(*key, "after"),
            after=bool(text(*key, "after")),
            formulas=tuple((name, text(*key, name)) for name in FORMULA_KEYS if name in given),
            for_each=self.names(*key, "for_each") if "for_each" in given else (),
            key=key,
            says=self.phrase(*key, "says") if "says" in given else None,
        )
