"""A case as a list that says outright which file, and which sheet, gives each table."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from attrs import frozen

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.formats import limits, textfile

SUFFIX = ".case"
_FORMAT = 1
_EXAMPLE = '{"format": 1, "tables": {"requests": {"file": "bids.xlsx", "sheet": "March"}}}'


@frozen
class Entry:
    """Where one table is. `sheet` may be blank, except in a workbook of several."""

    file: Path
    sheet: str = ""


@frozen(eq=False)
class Listing:
    """Each table's entry. Nothing else in their files is read. `path` is where the list is kept."""

    path: Path
    tables: Mapping[str, Entry]

    @classmethod
    def read(cls, path: Path) -> "Listing":
        text = textfile.read_text(path, limits.LINE_BYTES, tr("a list of tables"))
        try:
            found = json.loads(text)
            entries = {
                name: Entry(path.parent / entry["file"], str(entry.get("sheet", "")))
                for name, entry in found["tables"].items()
            }
            if found["format"] == _FORMAT:
                return cls(path, entries)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            pass
        message = tr("is not a list of tables. Write it as {example}.", example=_EXAMPLE)
        raise InputError(Fault(message, str(path)))

    def text(self) -> str:
        """The list as its file has it. Files are named from its own folder."""
        tables = {
            name: {"file": Path(os.path.relpath(entry.file, self.path.parent)).as_posix()}
            | ({"sheet": entry.sheet} if entry.sheet else {})
            for name, entry in self.tables.items()
        }
        return json.dumps({"format": _FORMAT, "tables": tables}, indent=1, ensure_ascii=False)
