"""What a release wrote in a result folder, so that a folder is held to its own release."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from attrs import frozen

import merrules
from merrules.bundles.discovery import built_in
from merrules.kernel.bundle import schema
from merrules.studies.folder import recipe, record
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import table_names

Columns = Mapping[str, list[str]]


@frozen(eq=False)
class Release:
    """An entry of schemas/releases.json. `bundles` has the hash of each built-in bundle."""

    bundles: Mapping[str, str]
    studies: Mapping[str, Columns]
    procedures: Mapping[str, Mapping[str, Any]]

    def always(self, stored: Stored) -> Columns:
        """The tables that it wrote in every such folder, with the columns that each always had."""
        own = self._procedure(stored).get("always", {}) if stored.kind == "run" else {}
        return {name: [] for name in self.studies.get(stored.kind, ())} | dict(own)

    def wrote(self, stored: Stored, table: str, column: str = "") -> bool:
        """Whether this release wrote a table or a column. A bundle's own always count."""
        own = self._procedure(stored) if stored.kind == "run" else {}
        known = {
            **self.studies.get(stored.kind, {}),
            **own.get("always", {}),
            **own.get("sometimes", {}),
        }
        if table in known:
            return column in ("", *known[table], *stored.record["options"].get("vary", ()))
        return stored.kind == "run" and not own and table not in table_names()

    def figures(self, stored: Stored) -> list[str] | None:
        """The figures that this release could give, or None for a bundle's own procedure."""
        return self._procedure(stored).get("figures")

    def _procedure(self, stored: Stored) -> Mapping[str, Any]:
        return self.procedures.get(stored.record["procedure"], {})


@cache
def known() -> dict[str, Release]:
    """The earlier releases, oldest first."""
    return {name: Release(**e) for name, e in schema.load("releases.json")["releases"].items()}


def first() -> Release:
    """Later releases only add, so every folder has what this one always wrote."""
    return next(iter(known().values()))


def installed_bundles() -> dict[str, str]:
    return {bundle.id: record.sha256(bundle.path) for bundle in built_in()}


def copies(stored: Stored) -> dict[str, str]:
    """The hash of each bundle that a replay would load, by the name of its folder."""
    files = stored.record["files"]
    return {name.split("/")[1]: files[name] for name in files if recipe.is_bundle(name)}


def earlier(stored: Stored) -> Release | None:
    """The earlier release that wrote it, or None if it is held to today's.

    The version in the record is only a claim. A folder with today's built-in bundles was not
    written by a release that had others.
    """
    release = known().get(stored.release) if stored.release != merrules.__version__ else None
    today = installed_bundles()
    if release and release.bundles != today and today.items() <= copies(stored.sides[-1]).items():
        return None
    return release
