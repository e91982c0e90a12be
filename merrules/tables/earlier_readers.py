"""What releases 1.0.0 and 1.1.0 read differently, so that their result folders still replay.

Those folders hold only the user's files, which must be read again as they were read then. A reader
marks each function that has been mended since with `@mended`, and `MENDS` says what it did before.
Later folders store their checked tables, and need nothing from this module.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from attrs import frozen

from merrules.kernel.meaning import meaning
from merrules.kernel.text import Text, tr

P = ParamSpec("P")
T = TypeVar("T")


@frozen(eq=False)
class Mend:
    """What one release changed in the readers.

    `before` has the earlier behaviour of each function, by `module.name`. It is called with today's
    function, and then with that function's own arguments.
    """

    release: str
    about: Text
    before: Mapping[str, Callable[..., Any]]


def _always(answer: object) -> Callable[..., Any]:
    return lambda *_: answer


def _without_interfaces(today: Any, text: str) -> Any:
    return [found for found in today(text) if not found[1].startswith("if.")]


def _lacks_a_number(_: Any, kind: Any, value: Any, uncalculated: bool) -> Any:
    return (value.is_null() & (kind == "n")) | ((value == "0") & uncalculated)


MENDS = (
    Mend(
        "1.1.0",
        tr("an input file that was misread is now read rightly or refused"),
        {
            "codepages.likeliest": _always("cp1252"),
            "csvfile._is_regular": _always(True),
            "csvfile._swallows_rows": _always(False),
            "csvfile._short_rows": _always(()),
            "names._lost_headings": _always(()),
            "totals.row_of_units": _always(()),
            "totals.rows_of_totals": _always(()),
            "convert._marks_of_no_value": _always(("",)),
            "numbers.in_thousands": lambda _, cells, digits, column: digits,
            "numbers.third_decimals": _always(()),
            "checks.stray_marks": _always(()),
            "sheetscan._is_stale": _lacks_a_number,
            "sheetscan._is_time": _always(False),
            "sheetscan._counts_from_1904": _always(False),
            "workbook._filled_across": lambda _, cells, *others: cells,
            "mcode.first_change": _always(None),
            "matpower._assignments": _without_interfaces,
            "substations.apply_switches": _always(None),
            "psse._lacks_twelve_ratings": _always(False),
        },
    ),
    Mend(
        "1.2.0",
        tr("an array formula that was never calculated is now refused, and not read as blank"),
        {"sheetscan._arrays": lambda today, cells: today(cells.clear())},
    ),
    Mend(
        "1.2.0",
        tr("a file or a sheet whose name says nothing is now known by its columns"),
        {"recognition.tables_like": _always(())},
    ),
)

_UNDONE: ContextVar[tuple[Mend, ...]] = ContextVar("undone", default=())


def mended(today: Callable[P, T]) -> Callable[P, T]:
    """Mark a function that `MENDS` lists. Its callers must give their arguments by position."""
    name = f"{today.__module__.rpartition('.')[2]}.{today.__name__}"

    @wraps(today)
    def chosen(*args: P.args, **kwargs: P.kwargs) -> T:
        for mend in _UNDONE.get():
            if name in mend.before:
                return cast("T", mend.before[name](today, *args))
        return today(*args, **kwargs)

    return chosen


def is_before(release: str, other: str) -> bool:
    first, second = ([int(n) for n in r.split(".") if n.isdecimal()] for r in (release, other))
    return bool(first) and first < second


def mends_since(release: str) -> tuple[Mend, ...]:
    return tuple(mend for mend in MENDS if is_before(release, mend.release))


@contextmanager
def reading_as(release: str, but_for: Mend | None = None) -> Iterator[None]:
    """In the block, files and formulas are read as that release read them, but for one mend."""
    token = _UNDONE.set(tuple(mend for mend in mends_since(release) if mend is not but_for))
    try:
        with meaning(earlier=is_before(release, "1.2.0")):
            yield
    finally:
        _UNDONE.reset(token)
