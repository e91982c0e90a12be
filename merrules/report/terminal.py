"""Plain text for the terminal."""

from collections.abc import Collection, Iterator, Mapping, Sequence


def aligned(
    rows: Sequence[Sequence[str]], left: Collection[int] = (0,), indent: str = "  "
) -> Iterator[str]:
    """Rows in columns. Those that are not in `left` stand to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (c.ljust(widths[k]) if k in left else c.rjust(widths[k]) for k, c in enumerate(row))
        yield indent + "  ".join(cells).rstrip()


def columns(rows: Sequence[Mapping[str, object]], names: Sequence[str]) -> str:
    """Rows under their headings. A column with nothing in it is left out."""
    filled = [name for name in names if any(_cell(row[name]) for row in rows)]
    lines = [filled, *([_cell(row[name]) for name in filled] for row in rows)]
    return "\n".join(aligned(lines, range(len(filled)), indent=""))


def _cell(value: object) -> str:
    return "yes" if value is True else str(value or "")
