"""run.json: what a run used and wrote, and the copies that let it be replayed."""

import hashlib
import json
import os
import platform
import shutil
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import merrules
from merrules.kernel import progress
from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import spell
from merrules.kernel.context import Use
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, tr
from merrules.studies.case.cases import Inputs
from merrules.studies.folder import outline, recipe, wording
from merrules.tables.read import checked
from merrules.tables.read.listing import Entry
from merrules.tables.write.folder import ELSEWHERE

FORMAT = 1
FILE = "run.json"
REPORT = "report.html"
# What reads the inputs and the bundles, computes, and writes the results.
_LIBRARIES = (
    "numpy", "scipy", "highspy", "clarabel", "polars", "pluggy", "holidays", "fastexcel", "pyyaml",
    "lark", "jsonschema", "xlsxwriter",
)  # fmt: skip
_EXTRAS = ("pypower",)
_HASHING_THREADS = 4
DISPOSABLE = {".DS_Store", "Thumbs.db", "desktop.ini"}

Record = dict[str, Any]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe(ruleset: Ruleset, use: Use) -> Record:
    """The bundles of a ruleset, and those of its parameters and rules that a run used."""
    settings = [s for name, s in ruleset.parameters.items() if name in use.parameters]
    asked = [rule for hook in use.hooks for rule in ruleset.hooks.get(hook, ())]
    ran = {rule.bundle for rule in asked if not rule.formulas}
    return {
        "first_date": str(min(use.days)),
        "last_date": str(max(use.days)),
        "bundles": [
            describe_bundle(b) | (_brought(b) if b.id in ran else {}) for b in ruleset.bundles
        ],
        "parameters": {
            s.parameter.name: {
                "value": s.value if isinstance(s.value, int | float) else spell(s.value),
                "unit": s.parameter.unit,
                "bundle": s.bundle,
                "clause": s.clause,
                "assumed": s.assumed,
            }
            for s in settings
        },
        "hooks": list(use.hooks),
        "rules": [
            {
                **wording.cited(rule),
                "result": gives,
                "parameters": sorted(_read_by(rule, use) & ruleset.parameters.keys()),
                **wording.of_rule(rule, ruleset),
            }
            for hook, gives in use.hooks.items()
            for rule in ruleset.hooks.get(hook, ())
        ],
        "fingerprint": _fingerprint(ruleset),
    }


def _brought(bundle: Bundle) -> Record:
    return {"procedures": outline.of_bundle(bundle)} if bundle.procedures else {}


def _read_by(rule: Rule, use: Use) -> set[str]:
    """The parameters that a rule read, with those read by the rules that it builds on."""
    return use.reads.get(rule, set()) | (_read_by(rule.displaced, use) if rule.displaced else set())


def _fingerprint(ruleset: Ruleset) -> str:
    values = [(name, s.value, s.bundle, s.clause) for name, s in ruleset.parameters.items()]
    rules = [(r.hook, r.bundle, r.name, r.clause) for rs in ruleset.hooks.values() for r in rs]
    bundles = [bundle.id for bundle in ruleset.bundles]
    return hashlib.sha256(repr((bundles, values, rules)).encode()).hexdigest()[:16]


def describe_bundle(bundle: Bundle) -> Record:
    return {
        "id": bundle.id,
        "version": bundle.version,
        "status": bundle.status,
        "built_in": bundle.built_in,
        "file": f"rules/{bundle.id}/bundle.yaml",
        "sha256": sha256(bundle.path),
        "plugins": {source.path.name: sha256(source.path) for source in code.sources(bundle)},
    }


def merge(descriptions: Iterable[Record]) -> list[Record]:
    """One description for each ruleset, however many parts used it."""
    merged: dict[str, Record] = {}
    for new in descriptions:
        old = merged.get(new["fingerprint"], new)
        rules: dict[tuple[str, ...], Record] = {}
        for rule in old["rules"] + new["rules"]:
            key = rule["hook"], rule["code_from"], rule["rule"]
            read = {*rule["parameters"], *rules.get(key, rule)["parameters"]}
            rules[key] = rule | {"parameters": sorted(read)}
        merged[new["fingerprint"]] = old | {
            "bundles": list(({b["id"]: b for b in old["bundles"]} | _outlined(new)).values()),
            "first_date": min(old["first_date"], new["first_date"]),
            "last_date": max(old["last_date"], new["last_date"]),
            "parameters": dict(sorted((old["parameters"] | new["parameters"]).items())),
            "hooks": list(dict.fromkeys(old["hooks"] + new["hooks"])),
            "rules": list(rules.values()),
        }
    return list(merged.values())


def _outlined(used: Record) -> dict[str, Record]:
    return {bundle["id"]: bundle for bundle in used["bundles"] if "procedures" in bundle}


def trace(rulesets: Iterable[Record]) -> Iterator[tuple[Any, ...]]:
    for used in rulesets:
        days = date.fromisoformat(used["first_date"]), date.fromisoformat(used["last_date"])
        for rule in used["rules"]:
            values = (f"{n}={spell(used['parameters'][n]['value'])}" for n in rule["parameters"])
            cited = (rule[key] for key in ("result", "hook", "rule", "bundle", "clause"))
            yield *days, *cited, "; ".join(values)


def keep(folder: Path, selection: Selection, inputs: Inputs) -> Record:
    """Store the case and every bundle that could be chosen. Gives the keys for the record."""
    copy_into(folder, recipe.files(selection.catalogue))
    copies, index = keep_tables(folder, "inputs", inputs)
    return {"case": list(inputs.names), "inputs": copies, "checked": index}


def keep_tables(folder: Path, under: str, inputs: Inputs) -> tuple[dict[str, str], Record]:
    """Copy each table's file, and store the table as checked. Gives the copies and the index."""
    copies: dict[str, str] = {}
    originals: dict[str, Path] = {}
    for name, source in inputs.sources.items():
        place, file = f"{under}/{source.place + 1}", source.file
        copies[name] = f"{place}/{file.name}"
        # A list of tables may name two files of one name, from different folders.
        if originals.setdefault(copies[name].casefold(), file) != file:
            copies[name] = f"{place}/{name}/{file.name}"
    copy_into(folder, {copies[name]: source.file for name, source in inputs.sources.items()})
    entries = {name: Entry(Path(copies[name]), s.sheet) for name, s in inputs.sources.items()}
    return copies, checked.store(folder, inputs.parts, entries, inputs.notices)


def copy_into(folder: Path, originals: Mapping[str, Path]) -> None:
    for name, original in originals.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, folder / name)


def seal(folder: Path, kind: str, details: Record, sealed: Iterable[str] = ()) -> None:
    """Write the folder's record, with the hash of every file in it.

    The subfolders in `sealed` have just been given their own, whose hashes are taken over.
    """
    progress.begin(progress.WRITING)
    files = _hashes(folder, sealed)
    copies = {digest: name for name, digest in files.items() if recipe.is_bundle(name)}
    for bundle in (b for used in details.get("rulesets", ()) for b in used["bundles"]):
        bundle["file"] = copies.get(bundle["sha256"], bundle["file"])
    record = {"format": FORMAT, "kind": kind, **details, "files": files, "versions": _versions()}
    _write(folder, record)


def _hashes(folder: Path, sealed: Iterable[str]) -> dict[str, str]:
    known = {
        f"{inner}/{name}": digest
        for inner in sealed
        for name, digest in json.loads((folder / inner / FILE).read_bytes())["files"].items()
    }
    names = files_in(folder)
    with ThreadPoolExecutor(_HASHING_THREADS) as threads:
        digests = threads.map(lambda name: known.get(name) or sha256(folder / name), names)
        return dict(zip(names, digests, strict=True))


def add_report(folder: Path, html: str) -> None:
    """Write the report and add its hash. It is made from the record, so it comes last."""
    (folder / REPORT).write_bytes(html.encode())
    record = json.loads((folder / FILE).read_bytes())
    record["files"][REPORT] = sha256(folder / REPORT)
    _write(folder, record)


def _write(folder: Path, record: Record) -> None:
    (folder / FILE).write_bytes((json.dumps(record, indent=1, ensure_ascii=False) + "\n").encode())


def objection(folder: Path) -> Text | None:
    """Why a folder must not be replaced, or nothing if it is just an earlier result."""
    try:
        recorded = dict(json.loads((folder / FILE).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return tr(
            "is not empty, and is not an earlier result of merrules. {elsewhere}",
            elsewhere=ELSEWHERE,
        )
    for name in files_in(folder):
        file = folder / name
        if name == FILE or file.name in DISPOSABLE:
            continue
        if file.name.startswith("~$"):
            return tr("has a workbook open in Excel. Close it, or else delete {name}.", name=name)
        if name not in recorded or file.is_symlink() or not file.is_file():
            return tr(
                "holds {name}, which merrules did not write and would be lost. {elsewhere}"
            ).filled(name=name, elsewhere=ELSEWHERE)
        if sha256(file) != recorded[name]:
            return tr("holds {name}, which has been edited and would be lost. {elsewhere}").filled(
                name=name, elsewhere=ELSEWHERE
            )
    return None


def refuse_own_input(out: Path, inputs: Iterable[Path]) -> None:
    """Replacing `out` must not take away what the run reads, or a link by which it gets there."""
    if not Path(out).is_dir():
        return
    for given in inputs:
        spelt, real = Path(os.path.normpath(Path.cwd() / given)), Path(os.path.realpath(given))
        places = (spelt, *spelt.parents, real, *real.parents)
        if any(_is_same(place, out) for place in places):
            message = tr(
                "is an input of this run ({given}), which would be lost. {elsewhere}"
            ).filled(given=given, elsewhere=ELSEWHERE)
            raise InputError(Fault(message, str(out)))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def files_in(folder: Path) -> list[str]:
    """Every file in a folder. A link is listed, and not followed."""
    return sorted(_files_below(folder, ""))


def _files_below(folder: str | Path, start: str) -> Iterator[str]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _files_below(entry.path, f"{start}{entry.name}/")
            else:
                yield start + entry.name


@cache
def libraries() -> dict[str, str]:
    """The installed versions of all that can bear on a figure."""
    return {name: metadata.version(name) for name in _LIBRARIES}


def _versions() -> dict[str, str]:
    found = {"merrules": merrules.__version__, "python": platform.python_version(), **libraries()}
    for name in _EXTRAS:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
