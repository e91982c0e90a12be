"""Finds the bundles that can be chosen: built in, installed, or in a user's own folders."""

import sys
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path

from merrules.bundles.loading import load
from merrules.kernel.bundle import code
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import Fault, InputError, refuse, suggest
from merrules.kernel.text import tr

ENTRY_POINT = "merrules"


def with_bundle(catalogue: Catalogue, reference: str | Path) -> tuple[Catalogue, Bundle]:
    """The bundle that an id or a path names, and a catalogue that holds it."""
    if isinstance(reference, str) and reference in catalogue.bundles:
        return catalogue, catalogue.bundles[reference]
    if not Path(reference).exists():
        _refuse_broken_links([Path(reference)])
        hint = suggest(str(reference), catalogue.bundles)
        message = tr("'{reference}' is neither a bundle's id nor a file. {hint}").filled(
            reference=reference, hint=hint
        )
        raise InputError(message)
    bundle = load(Path(reference))
    catalogue = catalogue.add(bundle)
    return catalogue, catalogue.bundles[bundle.id]


def bundle_files(folder: Path) -> list[Path]:
    """A folder's bundles: itself if it is one, or else its YAML files and bundle folders."""
    if not folder.is_dir():
        raise InputError(
            tr("{folder} is not a folder. Give a folder that holds bundles.", folder=folder)
        )
    if (folder / "bundle.yaml").is_file():
        return [folder / "bundle.yaml"]
    files = sorted([*folder.glob("*.yaml"), *folder.glob("*.yml"), *folder.glob("*/bundle.yaml")])
    _refuse_broken_links(files)
    return files


def _refuse_broken_links(paths: Iterable[Path]) -> None:
    message = tr("is a link that leads nowhere, or back to itself. Mend or remove it.")
    refuse(Fault(message, str(path)) for path in paths if path.is_symlink() and not path.exists())


def installed_folders() -> list[Path]:
    """The packages that entry points name, each a folder of bundles."""
    folders = []
    for point in _entry_points(tuple(map(_as_it_stands, sys.path))):
        folder = code.locate(point.module)
        if folder is None or not folder.is_dir():
            message = tr(
                "The entry point '{point}' names '{module}', which is not an installed "
                "package. Reinstall or remove the package that offers it."
            ).filled(point=point.name, module=point.module)
            raise InputError(message)
        folders.append(folder)
    return folders


@lru_cache(1)
def _entry_points(search_path: object) -> EntryPoints:
    """Cache the entry points, which are slow to find, until a folder of the search path changes."""
    return entry_points(group=ENTRY_POINT)


def _as_it_stands(folder: str) -> tuple[str, int]:
    return folder, Path(folder).stat().st_mtime_ns if Path(folder).exists() else 0


@cache
def built_in() -> Catalogue:
    folder = code.locate("merrules.regulations")
    assert folder is not None
    bundles = [load(file, built_in=True) for file in bundle_files(folder)]
    return Catalogue({bundle.id: bundle for bundle in bundles})


def discover(folders: Iterable[Path] = ()) -> Catalogue:
    catalogue = built_in()
    for folder in [*installed_folders(), *folders]:
        for file in bundle_files(folder):
            catalogue = catalogue.add(load(file))
    return catalogue
