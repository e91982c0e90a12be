"""The bundles that can be chosen: the package's, installed ones, and a user's own."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache, cached_property, lru_cache
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from types import MappingProxyType

from attrs import field, frozen

from merrules.kernel import code
from merrules.kernel.bundle import Bundle, load
from merrules.kernel.errors import Fault, InputError, refuse, suggest
from merrules.kernel.text import tr

ENTRY_POINT = "merrules"


def _read_only(bundles: Mapping[str, Bundle]) -> Mapping[str, Bundle]:
    return MappingProxyType(dict(bundles))


@frozen(eq=False)
class Catalogue:
    bundles: Mapping[str, Bundle] = field(converter=_read_only, factory=dict)

    def __iter__(self) -> Iterator[Bundle]:
        return iter(sorted(self.bundles.values(), key=lambda b: (b.span.first, b.id)))

    def add(self, bundle: Bundle) -> "Catalogue":
        other = self.bundles.get(bundle.id)
        if other is None:
            return Catalogue({**self.bundles, bundle.id: bundle})
        if os.path.realpath(other.path) == os.path.realpath(bundle.path):
            return self
        message = tr("the id {id} is taken by {path}. Give this bundle its own.").filled(
            id=bundle.id, path=other.path
        )
        raise InputError(bundle.fault(("id",), message))

    def include(self, reference: str | Path) -> tuple["Catalogue", Bundle]:
        """The bundle that an id or a path names, and a catalogue that holds it."""
        if isinstance(reference, str) and reference in self.bundles:
            return self, self.bundles[reference]
        if not Path(reference).exists():
            _refuse_broken_links([Path(reference)])
            hint = suggest(str(reference), self.bundles)
            message = tr("'{reference}' is neither a bundle's id nor a file. {hint}").filled(
                reference=reference, hint=hint
            )
            raise InputError(message)
        bundle = load(Path(reference))
        catalogue = self.add(bundle)
        return catalogue, catalogue.bundles[bundle.id]

    def ancestors(self, bundle: Bundle) -> list[Bundle]:
        """What a bundle amends or supersedes, nearest first. In a cycle it is its own ancestor."""
        found: list[Bundle] = []
        names = list(bundle.parents)
        for name in names:
            if (parent := self.bundles.get(name)) and parent not in found:
                found.append(parent)
                names.extend(parent.parents)
        return found

    @cached_property
    def defaults(self) -> dict[code.Declaration, Bundle]:
        """The rules that serve a hook which no bundle sets, each with its bundle."""
        return {found: bundle for bundle in self for found in code.defaults(bundle)}

    def turning_points(self) -> list[date]:
        """Every day on which the rules may change."""
        spans = [bundle.span for bundle in self]
        spans += [v.span for bundle in self for values in bundle.values.values() for v in values]
        return sorted({date.min}.union(*(span.edges() for span in spans)))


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
    """They are slow to find, and change only with a folder of the search path."""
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
