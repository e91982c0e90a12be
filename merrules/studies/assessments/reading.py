"""Reads a plan, and finds every fault that it has whatever the case."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import yaml
from attrs import define, evolve

from merrules.bundles import registry
from merrules.bundles.amended import find_procedure
from merrules.bundles.choose import Paths, as_date, choose
from merrules.bundles.loading import MAX_BYTES
from merrules.bundles.procedure import schemas_of
from merrules.kernel.bundle import schema, yamlfile
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.parameters import split_key
from merrules.kernel.bundle.yamlfile import Document, Key
from merrules.kernel.errors import Fault, InputError, gathering, nearest, refuse, suggest
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, joined, tr
from merrules.studies.assessments.plan import OPTIONS, SCENARIOS, Option, Plan, Scenario, Source
from merrules.studies.case.edits import Edit
from merrules.studies.trials.trial import sides
from merrules.tables.formats.textfile import read_text
from merrules.tables.schema import TableSchema

FORMAT = 1
BASE = "base"
_A_SLIP = 0.9
_CHANGES = ("with", "set", "versus", "data", "edit")

Given = str | Path | Mapping[str, Any]


def read_plan(given: Given, procedure: str, on: date | str | None, folders: Paths) -> Plan:
    """Read a plan from its file, or from a mapping of the same form.

    With no `procedure`, an edit passes if it suits any of those that are built in.
    """
    if isinstance(given, Mapping):
        plain = json.loads(json.dumps(given, default=str))
        text, file = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True), Path("plan")
    else:
        text = _text_of(file := Path(given))
    document = yamlfile.parse(text, str(file))
    if isinstance(given, Mapping):
        document.lines.clear()
    source = Source(text, str(file), document.lines)
    return _Reader(document, source, file.parent, procedure, choose(on, folders=folders)).plan(
        on, folders
    )


def _text_of(file: Path) -> str:
    if not file.is_file():
        raise InputError(_missing(file, str(file)))
    return read_text(file, MAX_BYTES, Text("YAML"))


def _missing(path: Path, typed: str, others: Iterable[str] = ()) -> Text:
    """Say that a file is not there, with the nearest name among those beside it."""
    beside = path.parent.iterdir() if path.parent.is_dir() else ()
    names = [(Path(typed).parent / each.name).as_posix() for each in beside]
    match = nearest(typed, [*names, *others])
    hint = suggest(typed, [match]) if match else tr("It was looked for at {path}.", path=path)
    return tr("there is no file '{typed}'. {hint}", typed=typed, hint=hint)


@define
class _Reader:
    document: Document
    source: Source
    folder: Path
    procedure: str
    baseline: Selection

    @property
    def faults(self) -> list[Fault]:
        return self.document.faults

    def plan(self, on: date | str | None, folders: Paths) -> Plan:
        flawed = self.check_schema()
        found = {name: self.option(name, flawed, on, folders) for name in self.at(OPTIONS) or ()}
        options = {name: option for name, option in found.items() if option}
        names = self.at(SCENARIOS) or [BASE]
        scenarios = {name: self.scenario(name) for name in names}
        if not any(scenario.weight for scenario in scenarios.values()):
            self.fault((SCENARIOS,), tr("every weight is 0. Give some scenario more."))
        doubts = self.texts("doubts") if self.at("doubts") is not None else None
        listed = None if doubts is None else list(dict.fromkeys(doubts.values()))
        plan = Plan(self.title(""), self.baseline, options, scenarios, listed, self.source)
        plan = evolve(plan, sample=self.at("sample"))
        with gathering(self.faults):
            catalogue = plan.catalogue
            self.check_doubts(doubts or {}, catalogue, is_whole=len(options) == len(found))
            self.check_edits(plan, is_whole=len(options) == len(found))
        if not self.source.lines:
            refuse(evolve(f, line=None) if f.file == self.source.file else f for f in self.faults)
        refuse(sorted(self.faults, key=lambda f: (f.file != self.source.file, f.file, f.line or 0)))
        return plan

    def check_schema(self) -> list[Key]:
        """Note what breaks the schema and leave it out, so that the rest can be checked too."""
        version = self.at("format")
        if isinstance(version, int) and version > FORMAT:
            message = tr("format {version} is newer than this merrules reads. Upgrade merrules.")
            raise InputError(self.document.fault(("format",), message.filled(version=version)))
        violations = schema.violations(self.document, "plan")
        self.faults.extend(fault for _, fault in violations)
        if not isinstance(self.document.data, dict):
            refuse(self.faults)
        for key, _ in violations:
            place = key[:4] if key[2:3] == ("set",) else key[: 3 if len(key) > 2 else None]
            place = place[:1] if key[:1] == ("doubts",) else place
            if place and isinstance(owner := self.at(*place[:-1]), dict):
                owner.pop(place[-1], None)
        return [key for key, _ in violations]

    def at(self, *key: str | int) -> Any:
        found = self.document.data
        for part in key:
            found = found.get(part) if isinstance(found, dict) else None
        return found

    def fault(self, key: Key, message: Text) -> None:
        self.faults.append(self.source.fault(key, message))

    def title(self, otherwise: str, *entry: str) -> Text:
        text, key = self.document.text, (*entry, "title")
        english = text(*key) or text(*key, "en") or text(*key, "es") or otherwise
        return Text(english, text(*key, "es"))

    def texts(self, *key: str) -> dict[Key, str]:
        """One text or a list of them, each by its own key."""
        if (given := self.at(*key)) is None:
            return {}
        keys: list[Key] = (
            [(*key, k) for k in range(len(given))] if isinstance(given, list) else [key]
        )
        return {each: self.document.text(*each) for each in keys}

    def option(
        self, name: str, flawed: list[Key], on: date | str | None, folders: Paths
    ) -> Option | None:
        entry, versus = (OPTIONS, name), self.at(OPTIONS, name, "versus")
        is_flawed = any(key[:2] == entry for key in flawed)
        if not (is_flawed or any(self.at(*entry, change) for change in _CHANGES)):
            message = tr(
                "it changes nothing. Give it with, set, versus, data or edit. Every option is "
                "already compared with leaving things as they are."
            )
            self.fault(entry, message)
        data, count = self.data(*entry), len(self.faults)
        asked = [self.bundle(*each) for each in self.texts(*entry, "with").items()]
        with self.source.blamed(self.faults, *entry, "versus"):
            versus = str(as_date(versus)) if versus else None
        if len(self.faults) > count:
            return None
        with self.source.blamed(self.faults, *entry, "with"):
            baseline, chosen = sides(self.procedure, on, asked, {}, versus, folders, True)
            # The baseline needs the bundle that brings the procedure, if an option has it.
            self.baseline = baseline if baseline.asked else self.baseline
            chosen = evolve(chosen, overrides=self.overrides(chosen.catalogue, *entry))
            edits = list(self.texts(*entry, "edit").values())
            return Option(self.title(name, *entry), chosen, versus, data, edits)
        return None

    def scenario(self, name: str) -> Scenario:
        entry, weight = (SCENARIOS, name), self.at(SCENARIOS, name, "weight")
        return Scenario(
            self.title(name, *entry),
            1.0 if weight is None else float(weight),
            self.overrides(self.baseline.catalogue, *entry),
            self.data(*entry),
            list(self.texts(*entry, "edit").values()),
        )

    def bundle(self, key: Key, typed: str) -> str | Path:
        known, path = self.baseline.catalogue.bundles, self.folder / typed
        if typed not in known and not path.exists():
            self.fault(key, _missing(path, typed, known))
        return typed if typed in known else path

    def data(self, *entry: str) -> list[Path]:
        paths = self.texts(*entry, "data")
        for key, typed in paths.items():
            if not (self.folder / typed).exists():
                self.fault(key, _missing(self.folder / typed, typed))
        return [self.folder / typed for typed in paths.values()]

    def overrides(self, catalogue: Catalogue, *entry: str) -> dict[str, str]:
        """The values of `set`, spelled as on the command line."""
        spelled: dict[Key, tuple[str, str]] = {}
        for name, value in (self.at(*entry, "set") or {}).items():
            key = (*entry, "set", name)
            if isinstance(value, dict):
                spelled |= {(*key, k): (f"{name}[{k}]", self.document.text(*key, k)) for k in value}
            else:
                spelled[key] = name, ",".join(self.texts(*key).values())
        for key, (name, text) in spelled.items():
            with self.source.blamed(self.faults, *key):
                _check_value(catalogue, name, text)
        return dict(spelled.values())

    def check_doubts(self, doubts: Mapping[Key, str], catalogue: Catalogue, is_whole: bool) -> None:
        known = [name for bundle in catalogue for name in bundle.definitions]
        for key, name in doubts.items():
            # An option that could not be read may bring it, unless it is plainly a slip.
            if is_whole or nearest(name, known, _A_SLIP):
                with self.source.blamed(self.faults, *key):
                    _definitions(catalogue, name)

    def check_edits(self, plan: Plan, is_whole: bool) -> None:
        entries = [(OPTIONS, name) for name in plan.options]
        entries += [(SCENARIOS, name) for name in plan.scenarios]
        edits = [each for entry in entries for each in self.texts(*entry, "edit").items()]
        is_own = any(bundle.procedures for bundle in plan.catalogue)
        # A bundle's own procedure tells its tables only by running its Python.
        if not edits or (is_own and not (self.procedure and is_whole)):
            return
        schemas: dict[str, TableSchema] = {}
        for name in [self.procedure] if self.procedure else registry.NAMES:
            schemas |= schemas_of(find_procedure(name, *plan.selections))
        for key, text in edits:
            with self.source.blamed(self.faults, *key):
                Edit.parse(text, schemas)


def _definitions(catalogue: Catalogue, name: str) -> list[Any]:
    if found := [b.definitions[name] for b in catalogue if name in b.definitions]:
        return found
    hint = suggest(name, (known for bundle in catalogue for known in bundle.definitions))
    raise InputError(tr("unknown parameter '{name}'. {hint}", name=name, hint=hint))


def _check_value(catalogue: Catalogue, given: str, text: str) -> None:
    """Refuse a value that suits no bundle's parameter of that name."""
    (name, key), errors = split_key(given), []
    for parameter in _definitions(catalogue, name):
        try:
            parameter.parse(text if key is None else {key: text})
        except ValueError as error:
            errors.append(error)
        else:
            return
    raise InputError(joined([name, errors[-1]], ": "))
