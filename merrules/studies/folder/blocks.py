"""Reads a long result table in blocks, exactly as merrules wrote it and guessing nothing."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import polars as pl

from merrules.tables.schema import TableSchema
from merrules.tables.table import dtypes

_BLOCK_BYTES = 2_000_000
_GUARDED = r"^'(['=+@\-\t\r])"
# Finding a line in Python costs about as much as parsing this many bytes.
_BYTES_A_LINE_COSTS = 120
_MOST_TEXTS = 8


def csv_blocks(
    path: Path, schema: TableSchema, naming: Sequence[str] = (), needed: Collection[str] = ()
) -> Iterator[pl.DataFrame]:
    """A CSV file in blocks. Unknown columns stay text. `Stored.blocks` tells of the rest."""
    types = dtypes(schema)
    texts = [text.encode() for text in naming] if len(naming) <= _MOST_TEXTS else []
    with path.open("rb") as file:
        header = file.readline()
        names = next(csv.reader([header.decode("utf-8-sig", "replace")]), [])
        parsed = [name for name in names if name in needed] or names
        flags = [name for name in parsed if types.get(name) == pl.Boolean]
        columns = {n: pl.String if n in flags else types.get(n, pl.String) for n in names}
        some = parsed if parsed != names else None
        while True:
            block = file.read(_BLOCK_BYTES) + file.readline()
            if b'"' in block:
                # A quoted cell may hold the end of a line, so here a line need not be a row.
                while block.count(b'"') % 2 and (line := file.readline()):
                    block += line
            elif texts and all(texts):
                block = _lines_with(texts, block)
            is_last = not file.peek(1)
            if block or is_last:
                frame = pl.read_csv(io.BytesIO(header + block), schema=columns, columns=some)
                if b"'" in block:
                    frame = frame.with_columns(pl.col(pl.String).str.replace(_GUARDED, "$1"))
                yield frame.with_columns(pl.col(flags) == "yes") if flags else frame
            if is_last:
                return


def _lines_with(cells: Sequence[bytes], block: bytes) -> bytes:
    """The lines in which a cell ends in any of these, or the whole block if there are too many."""
    most = len(block) // _BYTES_A_LINE_COSTS
    finders = (re.finditer(re.escape(cell) + rb"(?![^,\r\n]).*\n?", block) for cell in cells)
    found = list(islice(chain(*finders), most + 1))
    if len(found) > most:
        return block
    spans = {(block.rfind(b"\n", 0, each.start()) + 1, each.end()) for each in found}
    return b"".join(block[start:end] for start, end in sorted(spans))
