"""Turns a user's options into a checked selection of rules."""

import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from pathlib import Path

from merrules.bundles import validation
from merrules.bundles.discovery import discover, with_bundle
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.dates import parse_date
from merrules.kernel.errors import InputError, refuse
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import text_of

Paths = str | Path | Iterable[str | Path]

FOLDERS_VARIABLE = "MERRULES_BUNDLES"


def choose(
    on: date | str | None = None,
    asked: Paths = (),
    overrides: Mapping[str, object] | None = None,
    folders: Paths = (),
) -> Selection:
    """Apply `--on`, `--with`, `--set` and `--bundles`, and validate the user's own bundles."""
    catalogue, bundles = include(discover(own_folders(folders)), listed(asked))
    spelled: dict[str, str] = {}
    for name, value in (overrides or {}).items():
        if isinstance(value, Mapping):
            spelled |= {f"{name}[{key}]": spell(each) for key, each in value.items()}
        else:
            spelled[name] = spell(value)
    return Selection(catalogue, as_date(on) if on else None, bundles, spelled)


def include(
    catalogue: Catalogue, references: Iterable[str | Path]
) -> tuple[Catalogue, tuple[Bundle, ...]]:
    bundles = []
    for reference in references:
        catalogue, bundle = with_bundle(catalogue, reference)
        bundles.append(bundle)
    if outside := [bundle for bundle in catalogue if not bundle.built_in]:
        refuse(validation.check(catalogue, outside))
    return catalogue, tuple(dict.fromkeys(bundles))


def own_folders(folders: Paths) -> list[Path]:
    from_environment = os.environ.get(FOLDERS_VARIABLE, "").split(os.pathsep)
    return [Path(folder) for folder in (*from_environment, *listed(folders)) if folder]


def listed(paths: Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


def as_date(day: date | str) -> date:
    """A date in any form that a table's cell may have."""
    if isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    try:
        return parse_date(day)
    except ValueError as error:
        raise InputError(text_of(error)) from None


def spell(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
