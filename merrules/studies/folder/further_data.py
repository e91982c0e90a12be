"""The changes to the data of a sweep or an assessment, as its folder keeps them.

The tables of each `--data` lie in `data/TAG/`, with `inputs/` and `checked/` as a case has.
"""

from collections.abc import Iterable
from pathlib import Path

from merrules.studies.case.variation import Varied
from merrules.studies.folder import record
from merrules.tables.read.checked import Checked


def keep(folder: Path, varied: Iterable[Varied]) -> record.Record:
    """Store the tables that each variation replaces, before any edit. Gives the record's key."""
    indexes = {
        tag: record.keep_tables(folder / "data" / tag, "inputs", each.data)[1]
        for tag, each in {v.variation.tag: v for v in varied if v.variation.replaced}.items()
    }
    return {"data": indexes} if indexes else {}


def described(varied: Varied, kept: record.Record) -> record.Record:
    """A variation among a record's options: its edits, and its tables with their copies."""
    variation = varied.variation
    tables = kept["data"][variation.tag]["tables"] if variation.replaced else {}
    copies = (f"data/{variation.tag}/{entry['input']}" for entry in tables.values())
    return {
        "edit": [edit.text for edit in variation.edits],
        "data": list(dict.fromkeys(copies)),
        "replaced": list(tables),
    }


def stored(folder: Path, found: record.Record) -> dict[str, Checked]:
    """The checked tables of each `--data` that a record has, by its tag."""
    indexes = found.get("data", {})
    return {tag: Checked(folder / "data" / tag, index) for tag, index in indexes.items()}


def tag_of(options: record.Record) -> str:
    """The tag of the variation that these options describe, if it replaces any table."""
    return str(options["data"][0].split("/")[1]) if options.get("data") else ""
