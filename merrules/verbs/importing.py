"""The verb that turns other programs' files into tables."""

from datetime import date
from pathlib import Path

from merrules.studies.choose import Paths


def import_files(files: Paths, out: str | Path, *, date: date | str | None = None) -> Path:
    """Write EOR's publications or a network file as tables, with a README of what they lack."""
    from merrules.importing import import_files

    return import_files(files, out, day=date).folder
