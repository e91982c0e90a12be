"""Plain text for the terminal."""

import codecs
import io
import re
import sys
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from contextvars import ContextVar
from typing import TextIO

# What a terminal obeys: C0, DEL and C1, and the marks that reorder or break a line.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SPELLED_OUT = "merrules.spelled_out"
_STAND_INS = {
    "→": "->", "←": "<-", "↔": "<->", "−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "≠": "<>",
    "≈": "~", "×": "x", "÷": "/", "±": "+/-", "·": "*", "•": "*", "√": "sqrt", "“": '"', "”": '"',
    "«": '"', "»": '"', "‘": "'", "’": "'", "Σ": "Sum", "Δ": "Delta", "α": "alpha", "β": "beta",
    "δ": "delta", "ε": "epsilon", "θ": "theta", "λ": "lambda", "ρ": "rho", "σ": "sigma", "φ": "phi",
    "ψ": "psi",
}  # fmt: skip

# The language of whoever is at the terminal, where it may differ from that of the files.
reader: ContextVar[str] = ContextVar("reader", default="")


def visible(text: str, keep: str = "") -> str:
    """With each control character spelled out, as \\x1b, apart from those in `keep`."""
    return _CONTROLS.sub(lambda c: c[0] if c[0] in keep else ascii(c[0])[1:-1], text)


class Guarded(io.TextIOBase):
    """A stream that lets no control character through but the end of a line."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(visible(text, keep="\n"))
        return len(text)

    def flush(self) -> None:
        self.stream.flush()

    def close(self) -> None:
        """Do nothing, since the stream belongs to whoever opened it."""

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """Stand-ins for what an encoding lacks. Output that Windows redirects has only a code page."""
    assert isinstance(error, UnicodeEncodeError)
    plain = (
        _STAND_INS.get(sign)
        or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
        for sign in error.object[error.start : error.end]
    )
    return "".join(each or "?" for each in plain), error.end


codecs.register_error(_SPELLED_OUT, _spelled_out)


@contextmanager
def guarded() -> Iterator[None]:
    """Within the block, strip control characters from whatever anyone prints."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED_OUT)
    out, err = (stream and Guarded(stream) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def aligned(
    rows: Sequence[Sequence[str]], left: Collection[int] = (0,), indent: str = "  "
) -> Iterator[str]:
    """Rows in columns. Those that are not in `left` stand to the right."""
    rows = [list(map(visible, row)) for row in rows]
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
    return "yes" if value is True else str(value or "").strip().replace("\n", " ")
