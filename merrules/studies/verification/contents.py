"""Checks that a result folder holds what its record says, all of it and nothing else."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import merrules
from merrules.bundles.discovery import built_in
from merrules.grid.files.readers import READERS
from merrules.kernel.context import NOT_CLEARED
from merrules.kernel.text import Text, tr
from merrules.studies.assessments import plan
from merrules.studies.folder import recipe, record
from merrules.studies.folder.stored import Stored
from merrules.studies.verification import releases
from merrules.tables.earlier_readers import is_before
from merrules.tables.names import key, spellings
from merrules.tables.read import checked
from merrules.tables.read.pieces import WORKBOOKS
from merrules.tables.schema import table_names, table_schema
from merrules.tables.write.writer import WORKBOOK

Flaw = tuple[str, Text]

_TABLE_FILES = (".csv", ".tsv", ".json", *WORKBOOKS, *READERS)
_CHECKED_SINCE = "1.2.0"
_MISSING = tr("It is missing.")
_ADDED = tr("The run did not write it, and it could be read as part of a case. Move it elsewhere.")


def links(folder: Path) -> list[str]:
    return [name for name in record.files_in(folder) if (folder / name).is_symlink()]


def altered(stored: Stored) -> Iterator[Flaw]:
    """The files that are not as the record's hashes say, and those that it does not list."""
    folder, files, linked = stored.folder, stored.record["files"], links(stored.folder)
    message = tr("It is a link to another place, and the run wrote none. Put the file itself here.")
    yield from ((name, message) for name in linked)
    for name, digest in files.items():
        if any(PurePosixPath(name).is_relative_to(link) for link in linked):
            continue
        if not (folder / name).is_file():
            yield name, _MISSING
        elif record.sha256(folder / name) != digest:
            yield name, tr("It has been changed since the run.")
    for name in record.files_in(folder):
        if name not in (*files, *linked, record.FILE) and _could_be_read(PurePosixPath(name)):
            yield name, _ADDED


def _could_be_read(path: PurePosixPath) -> bool:
    """Whether a replay could read this file. A note or a PDF beside the results cannot matter."""
    if path.name.startswith(("~$", ".")) or path.name in record.DISPOSABLE:
        return False
    if path.suffix.lower() in _TABLE_FILES or path.name == record.REPORT:
        return True
    if {"inputs", "rules", checked.FOLDER} & set(path.parts[:-1]):
        return "__pycache__" not in path.parts
    tables = spellings(map(table_schema, table_names()))
    return path.suffix.lower() == ".txt" and key(path.name.partition(".")[0]) in tables


def unaccounted(stored: Stored) -> Iterator[Flaw]:
    """Where the record's files are not those of its tables, its inputs and its bundles."""
    files, form = stored.record["files"], stored.record["options"]["format"]
    needed = {_file_of(stored, name, form) for name in stored.record["tables"]}
    if stored.kind == "trial":
        needed |= set(stored.record["options"].get("data", ()))
        for side in stored.sides:
            own = {f"{side.folder.name}/{n}": h for n, h in side.record["files"].items()}
            needed |= {*own, f"{side.folder.name}/{record.FILE}"}
            message = tr("The trial's record and its run's give it different hashes.")
            yield from ((n, message) for n, digest in own.items() if files.get(n, digest) != digest)
    else:
        needed |= {*stored.record["inputs"].values(), *recipe.files(stored.selection.catalogue)}
    for tag, kept in stored.further_data.items():
        copies = [entry["input"] for entry in kept.tables.values()]
        needed |= {f"data/{tag}/{name}" for name in (*copies, *kept.files)}
    if stored.checked:
        needed |= set(stored.checked.files)
    elif _stores_checked(stored):
        yield checked.FOLDER, _MISSING
    if stored.kind == "assessment":
        needed.add(plan.FILE)
    if stored.kind != "run":
        needed.add(record.REPORT)
    yield from ((name, _MISSING) for name in sorted(needed - files.keys()))
    for name in sorted(files.keys() - needed - {record.REPORT}):
        yield name, tr("It is none of the run's tables, inputs or bundles.")
    if form == "xlsx":
        yield from _further_sheets(stored)


def _stores_checked(stored: Stored) -> bool:
    """Whether a folder should have checked tables. A trial has its own only for `--data`."""
    if releases.earlier(stored) and is_before(stored.release, _CHECKED_SINCE):
        return False
    return stored.kind != "trial" or "data" in stored.record["options"]


def _file_of(stored: Stored, table: str, form: str) -> str:
    if form != "xlsx":
        return f"{table}.{form}"
    beside = PurePosixPath(table).with_name(WORKBOOK).as_posix()
    return beside if beside in stored.record["files"] else WORKBOOK


def _further_sheets(stored: Stored) -> Iterator[Flaw]:
    from merrules.tables.formats.workbook import Workbook

    books = [_file_of(stored, name, "xlsx") for name in stored.record["tables"]]
    for name in dict.fromkeys(books):
        sheets = Workbook(stored.folder / name, name).tables
        if len(sheets) != books.count(name):
            yield name, tr("It has more or fewer sheets than the run has tables.")


def lost(stored: Stored) -> Iterator[Flaw]:
    """The tables and columns that such a folder always has, and this one lacks."""
    if NOT_CLEARED in stored.table("notices")["code"]:
        return
    for name, columns in (releases.earlier(stored) or releases.first()).always(stored).items():
        if name not in stored:
            yield name, _MISSING
        elif columns:
            present = next(stored.blocks(name)).columns
            yield from ((name, no_column(each)) for each in columns if each not in present)


def no_column(column: str) -> Text:
    return tr("Its column {column} is missing.", column=column)


def other_rules(stored: Stored) -> Iterator[tuple[bool, Text]]:
    """Check that the folder's copies of built-in bundles are those of its release.

    With each remark goes whether it is harmless.
    """
    release, today = releases.earlier(stored), releases.installed_bundles()
    shipped, copies = release.bundles if release else today, releases.copies(stored)
    claimed = stored.record["versions"].get("merrules")
    used = {b["id"]: b for each in stored.record["rulesets"] for b in each["bundles"]}
    for name, digest in shipped.items():
        then = used.get(name, {"built_in": True, "sha256": digest})
        is_true = then["built_in"] and copies.get(name) == then["sha256"] == digest
        if not is_true and (release or claimed == merrules.__version__):
            message = tr("Its {name} is not the one that came with merrules {release}.")
            yield False, message.filled(name=name, release=claimed)
        elif not is_true or (name in used and _differs_from_installed(then)):
            message = tr(
                "The run used a {name} that is not the one installed (merrules {release} then, "
                "{version} now)."
            ).filled(name=name, release=claimed, version=merrules.__version__)
            yield bool(is_true and release), message
    for name in (name for name, then in used.items() if then["built_in"] and name not in shipped):
        yield False, tr("Its {name} is marked as built in, and is not.", name=name)


def _differs_from_installed(then: record.Record) -> bool:
    bundle = built_in().bundles.get(then["id"])
    now = record.describe_bundle(bundle) if bundle else {}
    return any(then[part] != now.get(part) for part in ("sha256", "plugins"))
