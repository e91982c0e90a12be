"""How large a table's file may be. Each limit is far above real use, and is in docs/files.md."""

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr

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
_SPLIT = tr("Split it.")


def check(amount: int, limit: int, what: Text, file: str, remedy: Text = _SPLIT) -> None:
    if amount > limit:
        message = tr("is over the limit of {limit:,} {what}. {remedy}").filled(
            limit=limit, what=what, remedy=remedy
        )
        raise InputError(Fault(message, file))
