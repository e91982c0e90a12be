"""Makes a case of the example, or of files that were dropped in."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from attrs import astuple
from werkzeug.datastructures import FileStorage

from merrules import verbs
from merrules.bundles import registry
from merrules.bundles.choose import choose
from merrules.bundles.loading import load
from merrules.grid.files.readers import READERS
from merrules.importing.importer import import_files
from merrules.kernel.errors import Fault, InputError
from merrules.report.wording.words import Say
from merrules.tables.read.pieces import WORKBOOKS
from merrules.tables.read.sources import find_tables
from merrules.web.workspace import Case, Workspace

MOST_MEGABYTES = 200
MOST_BYTES = MOST_MEGABYTES * 1_000_000
BUNDLES = (".yaml", ".yml")
KINDS = (*WORKBOOKS, ".csv", ".tsv", ".txt", ".json", *READERS, ".zip", *BUNDLES)

_LONGEST_STEM = 50


def example(workspace: Workspace, procedure: str, say: Say) -> int:
    with _new_case(workspace) as (number, folder):
        file = verbs.example(procedure, folder / f"{say('example')}.xlsx", lang=say.lang)
        names = [workspace.name(file)]
        workspace.keep_case(number, Case(procedure, names, names, [], is_example=True))
    return number


def receive(
    workspace: Workspace,
    uploads: Sequence[FileStorage],
    say: Say,
    earlier: Case | None = None,
    without: str = "",
) -> int:
    """A new case: the earlier one's files, less one, and then the uploads."""
    arrivals = {_safe_name(each.filename, say): each for each in uploads if each.filename}
    kept = [workspace.path(name) for name in (earlier.files if earlier else ())]
    kept = [file for file in kept if file.name not in (without, *arrivals)]
    if not (kept or arrivals):
        raise InputError(say("A case needs at least one file. Choose one."))
    with _new_case(workspace) as (number, folder):
        files = [shutil.copyfile(file, folder / file.name) for file in kept]
        for name, upload in arrivals.items():
            upload.save(folder / name)
            files.append(folder / name)
        bundles = [file for file in files if file.suffix.lower() in BUNDLES]
        for bundle in bundles:
            _admit(bundle, say)
        published = [file for file in files if _is_publication(file)]
        tables, to_supply = [file for file in files if file not in (*bundles, *published)], []
        if published:
            imported = import_files(published, folder.with_name("eor"))
            tables.insert(0, imported.folder)
            to_supply = [list(astuple(text)) for text in (*imported.to_supply, *imported.notes)]
        keeps_example = earlier and earlier.is_example and workspace.path(earlier.files[0]) in kept
        case = Case(
            earlier.procedure if earlier and without else _likeliest(tables, earlier),
            files=list(map(workspace.name, files)),
            tables=list(map(workspace.name, tables)),
            bundles=list(map(workspace.name, bundles)),
            is_example=bool(keeps_example),
            to_supply=to_supply,
        )
        workspace.keep_case(number, case)
    return number


@contextmanager
def _new_case(workspace: Workspace) -> Iterator[tuple[int, Path]]:
    number = workspace.claim("cases")
    folder = workspace.path(f"cases/{number}/files")
    folder.mkdir()
    try:
        yield number, folder
    except BaseException:
        shutil.rmtree(folder.parent, ignore_errors=True)
        raise


def _safe_name(given: str, say: Say) -> str:
    """A safe name for an upload. Accents are kept, since the name may be that of a table."""
    name = PureWindowsPath(given)
    if name.suffix.lower() not in KINDS:
        message = say("cannot be read. Give one of: {kinds}.", kinds=", ".join(KINDS))
        raise InputError(Fault(message, name.name))
    stem = re.sub(r"[^\w .()\u0300-\u036f-]", "_", name.stem).strip(" .")[:_LONGEST_STEM]
    is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", stem)
    return ("_" if is_device or not stem else "") + stem + name.suffix


def _admit(file: Path, say: Say) -> None:
    bundle = load(file)
    if bundle.python or bundle.module or bundle.procedures:
        message = say(
            "has Python, which the workbench never runs. If you trust it, use it with --with on "
            "the command line."
        )
        raise InputError(Fault(message, str(file)))
    choose(asked=file)


def _is_publication(file: Path) -> bool:
    return file.suffix.lower() == ".zip" or file.name.upper().startswith("PUB004")


def _likeliest(paths: Sequence[Path], earlier: Case | None) -> str:
    """The procedure that lacks fewest tables and reads most. The page shows it, to be changed."""
    procedures = list(map(registry.built_in, registry.NAMES))
    schemas = {s.name: s for each in procedures for s in (*each.inputs, *each.optional)}
    found: set[str] = set()
    for path in paths:
        with suppress(InputError):  # The case's page tells of it.
            found.update(find_tables([path], schemas, READERS, []))

    def fit(name: str) -> tuple[bool, int, bool, int]:
        procedure = registry.built_in(name)
        needed = {schema.name for schema in procedure.inputs}
        optional = {schema.name for schema in procedure.optional}
        is_same = earlier is not None and earlier.procedure == name
        return needed <= found, len(found & (needed | optional)), is_same, -len(procedure.hooks)

    return max(registry.NAMES, key=fit)
