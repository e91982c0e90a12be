"""A selection of rules as plain data: to keep in a result folder, or to send to a worker."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from merrules.bundles.discovery import built_in
from merrules.bundles.loading import load
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import tr
from merrules.tables.write.windows import is_device


def options(selection: Selection) -> dict[str, Any]:
    return {
        "on": str(selection.on) if selection.on else None,
        "with": [bundle.id for bundle in selection.asked],
        "set": dict(selection.overrides),
        **({"within": list(selection.within)} if selection.within else {}),
        **({"chained": True} if selection.chained and selection.within else {}),
    }


def among_others(selection: Selection) -> dict[str, Any]:
    """One of the several selections of a folder, with the ids of the bundles that it may choose."""
    return options(selection) | {"bundles": sorted(selection.catalogue.bundles)}


def narrowed(everything: Catalogue, described: Mapping[str, Any]) -> Selection:
    """The selection that `among_others` described, from a catalogue of all the folder's bundles."""
    own = {name: b for name, b in everything.bundles.items() if name in described["bundles"]}
    return restore(Path(), (), described, Catalogue(own))


def files(bundles: Iterable[Bundle]) -> dict[str, Path]:
    """Each file of these bundles, by its name in a result folder."""
    found, by_id = {}, {bundle.id: bundle for bundle in bundles}
    alike = Counter(name.casefold() for name in by_id)
    for bundle in by_id.values():
        folder = f"rules/{_folder_of(bundle, alike[bundle.id.casefold()] > 1)}"
        found[f"{folder}/bundle.yaml"] = bundle.path
        if bundle.python:
            inside = bundle.python.relative_to(bundle.path.parent).as_posix()
            found[f"{folder}/{inside}"] = bundle.python
    return found


def _folder_of(bundle: Bundle, has_twin: bool) -> str:
    """A bundle's id, changed only if Windows would refuse it or take it for its twin's."""
    # Earlier releases changed no id, and their copies are still checked where they are.
    is_kept = bundle.built_in or bundle.path.parent.parts[-2:] == ("rules", bundle.id)
    if is_kept or not (has_twin or is_device(bundle.id) or bundle.id.endswith(".")):
        return bundle.id
    return f"~{bundle.id}~{hashlib.sha256(bundle.id.encode()).hexdigest()[:6]}"


def is_bundle(name: str) -> bool:
    """Whether one of those names is that of a bundle's YAML."""
    return name.startswith("rules/") and name.split("/")[2:] == ["bundle.yaml"]


def restore(
    folder: Path, names: Iterable[str], options: Mapping[str, Any], catalogue: Catalogue
) -> Selection:
    """The selection again, from the copies of its `files` added to a catalogue."""
    for name in names:
        if is_bundle(name):
            catalogue = catalogue.add(_load(folder / name))
    if missing := [name for name in options["with"] if name not in catalogue.bundles]:
        message = tr("{folder} has no copy of the bundle {missing}. Restore it.").filled(
            folder=folder, missing=missing[0]
        )
        raise InputError(message)
    asked = tuple(catalogue.bundles[name] for name in options["with"])
    on = date.fromisoformat(options["on"]) if options["on"] else None
    within = tuple(name for name in options.get("within", ()) if name in catalogue.bundles)
    return Selection(catalogue, on, asked, options["set"], within or None, "chained" in options)


def _load(copy: Path) -> Bundle:
    """Load a bundle's copy. An exact copy of a built-in one need not be checked again."""
    installed = built_in().bundles.get(copy.parent.name)
    if installed and installed.path.read_bytes() == copy.read_bytes():
        return installed
    bundle = load(copy)
    refuse(bundle.faults)
    return bundle
