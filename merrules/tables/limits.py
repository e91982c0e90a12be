"""How large a table's file may be. Each limit is far above real use, and is in docs/files.md."""

from merrules.kernel.errors import Fault, InputError

TEXT_BYTES = 10_000_000_000
WHOLE_JSON_BYTES = 200_000_000
LINE_BYTES = 1_000_000
HOURLY_ROWS = 200_000_000
ROWS = 2_000_000
COLUMNS = 500
TITLE_ROWS = 100
ZIP_BYTES = 1_000_000_000
ZIP_MEMBERS = 2_000
ZIP_DEPTH = 3
UNPACKED_BYTES = 4_000_000_000
UNPACKED_RATIO = 200
SHEET_CELLS = 40_000_000


def check(amount: int, limit: int, what: str, file: str, remedy: str = "Split it.") -> None:
    if amount > limit:
        raise InputError(Fault(f"is over the limit of {limit:,} {what}. {remedy}", file))
