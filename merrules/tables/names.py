"""Names of tables and columns, in either language and however they are typed."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache

from merrules.kernel.errors import Fault, nearest, refuse
from merrules.kernel.text import Notice, Text, joined, tr
from merrules.kernel.text import fold as fold
from merrules.tables.earlier_readers import mended
from merrules.tables.schema import Column, TableSchema
from merrules.tables.table import brief

NEARLY = 0.8
_PARTICLES = {"de", "del", "el", "la", "las", "los", "of"}
_AN_HOUR = re.compile(r"(?:h|he|p|hora|hour|periodo?)?[ _]?[0-2]?[0-9](?::00){0,2}(?:\.0| ?h)?")
_HOURS_ACROSS = 3
_BRACKETED = re.compile(r"(.+?)[(\[]([^()\[\]]+)[)\]]\s*", re.DOTALL)


def words(name: str) -> list[str]:
    spelled = re.sub(r"(\busd? ?)?\$", " usd ", fold(name)).replace("%", " pct ")
    return [word for word in re.findall(r"[^\W_]+", spelled) if word not in _PARTICLES]


@lru_cache(4096)
def key(name: str) -> str:
    """What all spellings of a name share: `Nodo de Inyección` and `nodo_inyeccion` have one key."""
    return "".join(words(name))


def spellings(named: Iterable[Column | TableSchema]) -> dict[str, str]:
    """Each name by the keys of its spellings. An English name wins over another's Spanish one."""
    items = list(named)
    spanish = {key(other): item.name for item in items for other in item.spanish}
    return spanish | {key(item.name): item.name for item in items}


def near_miss(name: str, named: Iterable[Column | TableSchema]) -> str | None:
    """The known spelling that `name` is probably meant for."""
    known = {key(each): each for item in named for each in (*item.spanish, item.name)}
    match = nearest(key(name), known, NEARLY)
    return known[match] if match else None


def column_of(heading: str, schema: TableSchema) -> str | None:
    """The column that a heading names. Its unit may follow, as in `Precio (US$/MWh)`."""
    return _columns(schema).get(key(heading))


def match_headings(
    headings: Sequence[str], schema: TableSchema, source: str, notices: list[Notice]
) -> dict[str, int]:
    """Each column's position. A heading that is unknown gets a notice, and a near miss an error."""
    positions: dict[str, int] = {}
    unknown, faults = [], []
    for at, heading in enumerate(headings):
        if (name := column_of(heading, schema)) in positions:
            both = tr("as '{headings}' and as '{heading}'").filled(
                headings=headings[positions[name]], heading=heading
            )
            faults.append(
                tr("the column '{name}' is given twice, {both}. Keep one.").filled(
                    name=schema.columns[name].called, both=both
                )
            )
        elif name:
            positions[name] = at
        elif heading:
            unknown.append(brief(heading))
    absent = [column for name, column in schema.columns.items() if name not in positions]
    refuse(Fault(message, source) for message in _unusable(unknown, absent))
    for heading in unknown:
        match = near_miss(heading, absent) or _but_for_unit(heading, absent)
        if match := match or _in_part(heading, absent):
            faults.append(
                tr(
                    "unknown column '{heading}'. Did you mean '{match}'? If not, give it a name "
                    "less like that one."
                ).filled(heading=heading, match=match)
            )
        else:
            message = tr("The column '{heading}' of {name} is unknown, and was not read.")
            message = message.filled(heading=heading, name=schema.called)
            notices.append(Notice("unknown_column", f"{schema.name}.{heading}", message))
    faults += [
        tr("the column '{column}' is missing. Add it: {description}.").filled(
            column=column.called, description=column.description
        )
        for column in absent
        if column.required
    ]
    refuse(Fault(message, source) for message in faults)
    return positions


def _unusable(unknown: Sequence[str], absent: Sequence[Column]) -> Iterator[Text]:
    """Headings that show the table to be laid out otherwise, or that hide a column's name."""
    hours = [heading for heading in unknown if _AN_HOUR.fullmatch(fold(heading))]
    lacks_period = any(column.name == "period" for column in absent)
    if len(hours) >= _HOURS_ACROSS and lacks_period and any(c.required for c in absent):
        wanted = joined(c.called for c in absent if c.required or c.name == "period")
        yield (
            tr(
                "has its hours across the columns ('{hours}' to '{other_hours}'). Put one row per "
                "period, with the columns {wanted}. In Excel: Data, From Table/Range, select the "
                "hours, Unpivot Columns."
            ).filled(hours=hours[0], other_hours=hours[-1], wanted=wanted)
        )
    if absent:
        yield from _lost_headings(unknown)


@mended
def _lost_headings(unknown: Sequence[str]) -> Iterator[Text]:
    for heading in unknown:
        if re.search(r"^#(?:UNCALCULATED|N/[AD]|\S+[!?])$", heading):
            yield (
                tr(
                    "a heading is a formula with no usable value ('{heading}'), so its column "
                    "cannot be known. Type the heading, or open the workbook in Excel and save it.",
                    heading=heading,
                )
            )


@cache
def _columns(schema: TableSchema) -> Mapping[str, str]:
    plain = spellings(schema.columns.values())
    with_unit = {each + key(schema.columns[name].unit): name for each, name in plain.items()}
    return with_unit | plain


def _but_for_unit(heading: str, columns: Iterable[Column]) -> str | None:
    """A column that differs only in its unit, as `limit` or `Límite (kW)` does from `limit_mw`."""
    bracketed = _BRACKETED.fullmatch(heading)
    stems = {key(bracketed[1] if bracketed else heading), key(heading).removesuffix("kw")}
    return next((name for stem, name in _stems(columns) if stem in stems), None)


def _in_part(heading: str, columns: Iterable[Column]) -> str | None:
    """A name of several words that the heading holds, or that begins with the heading's words."""
    said = words(heading)
    for name in (each for column in columns for each in (column.name, *column.spanish)):
        known = words(name)
        holds = f" {' '.join(known)} " in f" {' '.join(said)} "
        if min(len(known), len(said)) > 1 and (holds or known[: len(said)] == said):
            return name
    return None


def _stems(columns: Iterable[Column]) -> Iterator[tuple[str, str]]:
    for column in columns:
        for name in (column.name, *column.spanish):
            yield key(name), name
            yield key(name).removesuffix(key(column.unit)) or key(name), name
