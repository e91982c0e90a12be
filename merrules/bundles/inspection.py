"""Looking at bundles: list, show, diff and validate. No numerical library is loaded."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from attrs import frozen

from merrules.bundles import validation
from merrules.bundles.choose import Paths, as_date, include, own_folders
from merrules.bundles.declared import input_tables
from merrules.bundles.discovery import built_in, bundle_files, installed_folders, with_bundle
from merrules.bundles.levies import checks as levies
from merrules.bundles.loading import load
from merrules.kernel.bundle import code, schema
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.levy import DROP, LEVIES
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import Setting, setting_of, spell
from merrules.kernel.errors import Fault, InputError, gathering
from merrules.kernel.hooks import model as hooks
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets import validate as checks
from merrules.kernel.rulesets.links import find_parameter
from merrules.kernel.rulesets.resolve import applying, combine, resolve, standing
from merrules.kernel.rulesets.ruleset import Difference, Ruleset, differences
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, tr

Row = dict[str, object]

LISTING = ("id", "version", "status", "valid_from", "valid_to", "amends", "python", "title")
CONTENTS = (
    "kind", "name", "value", "unit", "dates", "bundle", "clause", "assumed", "description",
    "plausible",
)  # fmt: skip
COMPARISON = ("kind", "name", "before", "after", "clause")


def listing(selection: Selection, lang: str = "en") -> list[Row]:
    catalogue = selection.catalogue
    return [
        _row(
            LISTING,
            bundle.id,
            bundle.version,
            bundle.status,
            None if bundle.span.first == date.min else str(bundle.span.first),
            None if bundle.span.last == date.max else str(bundle.span.last),
            ", ".join(bundle.amends),
            not bundle.built_in and bool(bundle.python or bundle.module),
            bundle.title.say(lang),
        )
        for bundle in (applying(catalogue, selection.on) if selection.on else catalogue)
    ]


@frozen
class Shown:
    """The rules of a `day`, or those of one `bundle` with all that it amends.

    For a bundle by itself, `amended` is the ruleset without it. `settings` are the values to list,
    each with its dates if it has any.
    """

    ruleset: Ruleset
    day: date
    bundle: Bundle | None = None
    amended: Ruleset | None = None
    settings: Sequence[tuple[Setting, Text]] = ()


def shown(selection: Selection, reference: date | str | Path | None) -> Shown:
    """What `show` is asked for: a bundle, a date, or with neither, the selection's day."""
    named = _dated(selection.catalogue, reference) if reference is not None else None
    day = named if isinstance(named, date) else selection.on or date.today()
    if selection.on not in (None, day):
        raise InputError(
            tr("Two dates are given, {day} and {other}. Keep one.", day=day, other=selection.on)
        )
    if named is None or isinstance(named, date):
        if not (ruleset := selection(day)).bundles:
            first = min(b.span.first for b in selection.catalogue if not b.is_proposal)
            message = tr("No rules apply on {day}. The earliest apply from {first}.").filled(
                day=day, first=first
            )
            raise InputError(message)
        return Shown(ruleset, day, settings=[(s, Text("")) for s in ruleset.parameters.values()])
    catalogue, (bundle,) = include(selection.catalogue, [named])
    amended = combine(catalogue, day, standing(catalogue, catalogue.ancestors(bundle)))
    values = list(_dated_values(catalogue, bundle, selection.on))
    return Shown(with_lineage(catalogue, bundle, day), day, bundle, amended, values)


def contents(
    selection: Selection, reference: date | str | Path | None, lang: str = "en"
) -> list[Row]:
    """A bundle's own entries, or the whole ruleset of a day."""
    found = shown(selection, reference)
    own, ruleset = found.bundle, found.ruleset
    values = [_of_setting(setting, dates.say(lang), lang) for setting, dates in found.settings]
    rules = [row for row in _rules(ruleset, lang) if not own or row["name"] in own.hooks]
    return [*values, *rules, *_columns([own] if own else ruleset.bundles, lang)]


def sides(selection: Selection, a: date | str | Path, b: date | str | Path) -> tuple[Shown, Shown]:
    """The two sides of a comparison. Each is a date, or a bundle with all that it amends."""
    a, b = (_dated(selection.catalogue, side) for side in (a, b))
    named = [side for side in (a, b) if not isinstance(side, date)]
    days = [side for side in (a, b) if isinstance(side, date)]
    catalogue, _ = include(selection.catalogue, named)

    def rules_of(side: date | str | Path) -> Shown:
        if isinstance(side, date):
            return Shown(resolve(catalogue, side), side)
        _, bundle = with_bundle(catalogue, side)
        if days:  # Against a date, a bundle is what `--with` would make of that date.
            return Shown(Selection(catalogue, None, (bundle,))(days[0]), days[0], bundle)
        day = selection.on or date.today()
        return Shown(with_lineage(catalogue, bundle, day), day, bundle)

    return rules_of(a), rules_of(b)


def compare(selection: Selection, a: date | str | Path, b: date | str | Path) -> list[Row]:
    """List what differs between two sides."""
    both = [side.ruleset for side in sides(selection, a, b)]
    rows = [
        _row(COMPARISON, _kind(d), d.name, describe(d.before), describe(d.after), cite(d.after))
        for d in differences(*both)
    ]
    old, new = ({r["name"]: r["value"] for r in _columns(side.bundles, "en")} for side in both)
    changed = (name for name in old | new if old.get(name) != new.get(name))
    return rows + [_row(COMPARISON, "column", n, old.get(n), new.get(n), "") for n in changed]


def _kind(difference: Difference) -> str:
    return "levy" if difference.name.startswith(LEVIES) else difference.kind


def _dated(catalogue: Catalogue, side: date | str | Path) -> date | str | Path:
    """Read one side of a comparison as a date, unless it names a bundle."""
    if isinstance(side, date):
        return as_date(side)
    if re.fullmatch(r"[\d/-]{8,10}", str(side)):
        return as_date(str(side))
    if side not in catalogue.bundles and not os.path.lexists(side):
        with suppress(InputError):
            return as_date(str(side))
    return side


def describe(entry: Setting | tuple[Rule, ...] | None) -> str | None:
    """Spell a parameter's value, or a hook's list of rules."""
    if isinstance(entry, tuple):
        return ", ".join(map(_spelled, entry))
    return spell(entry.value) if entry else None


def _spelled(rule: Rule) -> str:
    if rule.levy:
        return rule.written
    if not rule.formulas:
        return rule.name
    return f"={rule.written}" if rule.name == rule.hook else f"{rule.name}: {rule.written}"


def cite(entry: Setting | tuple[Rule, ...] | None) -> str:
    if isinstance(entry, Setting):
        return f"{entry.bundle} {entry.clause}".strip()
    return hooks.cite(*entry or ())


def validate(paths: Sequence[Path], folders: Paths = (), run_python: bool = False) -> list[Fault]:
    """Every fault of the bundles at `paths`, or of all bundles. `run_python` imports their code."""
    catalogue, faults = built_in(), list[Fault]()
    around = [f for d in (*installed_folders(), *own_folders(folders)) for f in bundle_files(d)]
    named = [file for path in paths for file in _files_at(catalogue, path)]
    for file in (*around, *named):
        with gathering(faults):
            catalogue = catalogue.add(load(file))
    wanted = {file.resolve() for file in named}
    bundles = [b for b in catalogue if not paths or b.path.resolve() in wanted]
    for bundle in bundles:
        if bundle.built_in:
            faults += [fault for _, fault in schema.violations(bundle.document, "bundle")]
        if run_python:
            with gathering(faults):
                for source in code.sources(bundle):
                    code.execute(source)
                faults += levies.faults(catalogue, bundle, run_python=True)
    faults += validation.check(catalogue, bundles)
    told = {(fault.file, fault.line) for fault in faults}
    together = checks.check_together(catalogue, [b for b in bundles if b.is_proposal])
    faults += [fault for fault in together if (fault.file, fault.line) not in told]
    return sorted(dict.fromkeys(faults), key=lambda fault: (fault.file, fault.line or 0))


def _files_at(catalogue: Catalogue, path: Path) -> list[Path]:
    if not path.exists():
        return [with_bundle(catalogue, str(path))[1].path]
    files = bundle_files(path) if path.is_dir() else [path]
    if not files:
        raise InputError(Fault(tr("holds no bundle. Give a .yaml file, or its folder."), str(path)))
    return files


def with_lineage(catalogue: Catalogue, bundle: Bundle, day: date | None) -> Ruleset:
    """The rules of a bundle and of what it amends, with no other bundle's."""
    lineage = [bundle, *catalogue.ancestors(bundle)]
    return combine(catalogue, day or date.today(), standing(catalogue, lineage))


def _row(columns: tuple[str, ...], *values: object) -> Row:
    return dict(zip(columns, values, strict=True))


def _of_setting(setting: Setting, dates: str, lang: str) -> Row:
    parameter = setting.parameter
    value = parameter.name, spell(setting.value), parameter.unit, dates
    source = setting.bundle, setting.clause, setting.assumed
    words = parameter.description.say(lang), " … ".join(f"{end:g}" for end in setting.plausible)
    return _row(CONTENTS, "parameter", *value, *source, *words)


def _dated_values(
    catalogue: Catalogue, bundle: Bundle, on: date | None
) -> Iterator[tuple[Setting, Text]]:
    for name, values in bundle.values.items():
        parameter = find_parameter(catalogue, bundle, name)
        for dated in values:
            if on is None or bundle.span.nearest(on) in dated.span:
                dates = dated.span.text if dated.span.is_bounded else Text("")
                yield setting_of(parameter, dated, bundle.id), dates


def _rules(ruleset: Ruleset, lang: str) -> Iterator[Row]:
    for hook, rules in ruleset.hooks.items():
        if hook.startswith(LEVIES):
            yield _of_levy(hook, rules, lang)
            continue
        for rule in rules:
            name = _spelled(rule) if rule.bundle == rule.chosen_by else f"{rule.bundle}/{rule.name}"
            source = rule.chosen_by, rule.clause, False
            yield _row(CONTENTS, "hook", hook, name, "", "", *source, "", "")
        if not rules:
            yield _row(CONTENTS, "hook", hook, "", "", "", "", "", False, "", "")


def _of_levy(hook: str, rules: Sequence[Rule], lang: str) -> Row:
    for rule in rules:
        about = rule.levy.description.say(lang) if rule.levy else ""
        source = rule.chosen_by, rule.clause, False, about
        return _row(CONTENTS, "levy", hook, rule.written, "USD", "", *source, "")
    return _row(CONTENTS, "levy", hook, DROP, "", "", "", "", False, "", "")


def _columns(bundles: Sequence[Bundle], lang: str) -> Iterator[Row]:
    """The input columns that the bundles add."""
    for bundle in bundles:
        for table, declared in input_tables([bundle]).items():
            for column in map(declared.columns.__getitem__, bundle.tables[table]["columns"]):
                kind = " | ".join(column.choices) or column.type
                kind += "" if column.default is None else f" ({column.default})"
                facts = kind, column.unit, "", bundle.id, "", False, column.description.say(lang)
                yield _row(CONTENTS, "column", f"{table}.{column.name}", *facts, "")
