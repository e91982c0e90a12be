"""Plain text for the terminal."""

from collections.abc import Mapping, Sequence


def columns(rows: Sequence[Mapping[str, object]], names: Sequence[str]) -> str:
    """Rows under their headings. A column with nothing in it is left out."""
    cells = {name: [_cell(row[name]) for row in rows] for name in names}
    table = [[name, *column] for name, column in cells.items() if any(column)]
    widths = [max(map(len, column)) for column in table]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in zip(*table, strict=True)
    )


def _cell(value: object) -> str:
    return "yes" if value is True else str(value or "")
