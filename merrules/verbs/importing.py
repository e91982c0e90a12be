"""The verb that turns other programs' files into tables."""

from datetime import date
from pathlib import Path

from merrules.bundles.choose import Paths


def import_files(
    files: Paths,
    out: str | Path,
    *,
    date: date | str | None = None,
    meters: str | Path | None = None,
) -> Path:
    """Write EOR's files or a network file as tables, with a README of what they lack.

    `meters` is a table of meter and node, which a contract declaration needs.

    Example: `merrules.import_files("network.m", "tables")`
    """
    from merrules.importing.importer import import_files

    return import_files(files, out, day=date, meters=meters).folder
