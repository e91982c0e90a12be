"""The parts of a formula that look past its own row: keys, lookups, totals and streaks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from attrs import evolve

from merrules.kernel.bundle.parameters import OTHERS, Keyed
from merrules.kernel.formulas import arithmetic, kinds, matching
from merrules.kernel.formulas.arithmetic import Groups
from merrules.kernel.formulas.cells import (
    BLANK,
    FAULT,
    NO_ROW,
    Cells,
    Gap,
    Unworkable,
    as_text,
    first_gaps,
)
from merrules.kernel.formulas.model import DATE, MONTH, PERIOD, WEIGHT, Link, Term
from merrules.kernel.formulas.syntax import Name
from merrules.kernel.meaning import KEYS, has_earlier_meaning
from merrules.kernel.text import Text, joined, tr

if TYPE_CHECKING:
    from merrules.kernel.formulas.computing import Computation


def parameter(work: "Computation", term: Term) -> Cells:
    given = work.params[term.value]
    if not isinstance(given, Keyed):
        return work.repeated(given, term.kind)
    (key,) = term.operands
    index, names = work.of(key), [name for name in given if name != OTHERS]
    listed = Cells(pl.Series(names, dtype=pl.String))
    found, used = _positions(work, [(listed, None)], [(index, key)], [], [], len(names), term)
    work.doubts.of_keys(term.value, names, used, key)
    entries = [*(given[name] for name in names), given.get(OTHERS)]
    values = pl.Series(entries, dtype=pl.String) if term.kind == "text" else None
    table = Cells(np.array([*map(kinds.number, entries)]) if values is None else values)
    cells = table.taken(found)
    if index.gaps is not None:
        cells = Cells(cells.values, np.where(cells.missing, index.gaps, 0))

    def told(row: int) -> tuple[Text, Text]:
        spelled = as_text(index.values, key.kind)[row]
        why = tr("{cause} has no value for '{key}'", cause=term.value, key=spelled)
        return why, tr('Add that key, or "{others}".', others=OTHERS)

    return work.explained(cells, FAULT, told)


def lookup(work: "Computation", term: Term) -> Cells:
    link, field, (column, *keys) = term.link, term.field, term.operands
    assert link
    assert field
    ours = [(work.of(key), key) for key in keys]
    if (route := _route(term)) not in work.matches:
        other = _other(work, link, False)
        theirs = [(other.of(key), key) for key in link.on]
        times = _times(other, link.times), _times(work, link.times)
        work.matches[route] = other, *_positions(work, theirs, ours, *times, len(other.rows), term)
    other, found, used = work.matches[route]
    count = len(other.rows)
    cells = work.repeated(field.default, term.kind)
    if len(work.rows):
        work.doubts.of_lookup(field, bool(len(used)))
        work.doubts.of_rows(link.sheet, keys)
    if len(used):
        sources = np.minimum(found, count - 1)
        listed = _from_rows(work, other.of(column).taken(sources), sources, other, "")
        cells = listed.where((found < count) & (cells.missing | ~listed.missing), cells)
    # A key that is blank finds no row. One that could not be worked out is a fault of its own.
    if (gaps := first_gaps([cells, *(work.faults_of(key) for key, _ in ours)])) is not None:
        cells = Cells(cells.values, np.where(cells.missing, gaps, 0))

    def told(row: int) -> tuple[Text, Text]:
        spelled = [as_text(key.values, each.kind)[row] for key, each in ours]
        if (blanks := first_gaps([key for key, _ in ours])) is not None and blanks[row]:
            return work.gaps[int(blanks[row])].told(row)
        why = tr("{table} has no row for '{key}'").filled(
            table=link.sheet.called,
            key=" ".join(
                str(each) for each in (*(t[row] for t in _times(work, link.times)), *spelled)
            ),
        )
        cause = joined([link.sheet.called, field.called], ".")
        why += tr(", so {cause} is blank", cause=cause)
        return why, tr("Add that row, or test it with ISBLANK.")

    return work.explained(cells, NO_ROW, told)


def _route(term: Term) -> object:
    """What decides which rows a lookup finds. Only keys that are columns are taken to be alike."""
    if not term.link or has_earlier_meaning(KEYS):
        return term
    keys = (
        key.field.name if key.op == "column" and key.field else key for key in term.operands[1:]
    )
    return term.link.sheet.name, term.link.times, *keys


def total(work: "Computation", term: Term) -> Cells:
    (inner, *by), link, count = term.operands, term.link, len(work.rows)
    if link is None:
        other, keys = work, [matching.folded(_key(work.of(key).values)) for key in by]
        listed = groups = matching.first_alike([*keys, *_times(work, term.value)], count)
    else:
        other = _other(work, link, True)
        sides = zip(link.on, by, strict=True)
        pairs = [_keys(work, (other.of(on), on), (work.of(key), key)) for on, key in sides]
        listed, groups = matching.matched(
            [*(matching.folded(key) for key, _ in pairs), *_times(other, link.times)],
            [*(matching.folded(key) for _, key in pairs), *_times(work, link.times)],
            (len(other.rows), count),
        )
        count += len(other.rows) + 1
        for on in link.on:  # A row with a blank key belongs to none of ours.
            listed = np.where(other.of(on).missing, count - 1, listed)
    cells = other.of(inner)
    values = np.nan_to_num(cells.values)
    if term.op == "TOTAL":
        if WEIGHT in other.rows.columns and not _keeps_to_a_day(term):
            values = values * other.rows[WEIGHT].to_numpy()
        whole = arithmetic.sums(values, listed, count)
    else:
        whole = np.full(count, np.nan if term.kind in kinds.DATED else 0.0)
        whole[listed] = values
        arithmetic.EXTREMES[term.op].at(whole, listed, values)
    found = Cells(whole[groups])
    if cells.gaps is not None:
        lacking, sources = np.flatnonzero(cells.gaps)[::-1], np.full(count, -1)
        sources[listed[lacking]] = lacking
        found = _spread(work, found, cells.gaps, sources[groups], other, term.op)
    if term.op == "TOTAL":
        return work.checked(found, term)
    told = tr("{name} has no rows to choose from", name=term.op), tr("Guard it with IF.")
    return work.explained(found, BLANK, lambda row: told)


def streak(work: "Computation", term: Term) -> Cells:
    holds, *by = map(work.of, term.operands)
    keys = [*(matching.folded(_key(each.values)) for each in by), *_times(work, [DATE])]
    groups, periods = matching.first_alike(keys, len(work.rows)), work.rows[PERIOD]
    alike = matching.first_alike([pl.Series(groups), periods], len(work.rows))
    if len(again := np.flatnonzero(alike != np.arange(len(alike)))):
        message = tr(
            "has a STREAK that takes {one} and {other} for one row of a period. After its "
            "condition, name the columns that tell them apart."
        )
        row = int(again[0])
        raise Unworkable(message.filled(one=work.label(int(alike[row])), other=work.label(row)))
    counts, stops = matching.streaks(holds.values, groups, periods.to_numpy())
    if holds.gaps is None:
        return Cells(counts)
    return _spread(work, Cells(counts), holds.gaps, stops, work, term.op)


def _other(work: "Computation", link: Link, is_total: bool) -> "Computation":
    """The same computation, on the rows of another table that bear on these."""
    is_base = link.sheet is work.sheet.base and len(work.rows) > 0
    frame = work.frame_of(link.sheet, work.sheet if is_base else None)
    if is_total:
        work.doubts.of_table(link.sheet, frame.is_empty())
    rows = matching.in_time_with(frame, link, work.rows)
    return evolve(work, rows=rows, sheet=link.sheet, matches={}, columns={})


def _times(work: "Computation", names: Sequence[str]) -> list[pl.Series]:
    return [matching.column_of(work.rows, name) for name in names]


def _keys(
    work: "Computation", theirs: tuple[Cells, Term | None], ours: tuple[Cells, Term]
) -> tuple[pl.Series, pl.Series]:
    """Two columns of keys as one kind. Text beside a number or a date is read as one."""
    sides = [(cells.values, term.kind if term else "text") for cells, term in (theirs, ours)]
    if has_earlier_meaning(KEYS):
        return _as_spelled(work, theirs), _as_spelled(work, ours)
    fields = [term.field for _, term in (theirs, ours) if term and term.field]
    choices = next((field for field in fields if field.choices), None)
    found = {kind for _, kind in sides}
    kind = next((each for each in (MONTH, DATE, "number", "boolean") if each in found), "text")

    def key(values: Any, own: str) -> pl.Series:
        if own == "text" and kind in kinds.NUMERIC:
            values = values.cast(pl.Float64, strict=False).fill_null(np.inf).to_numpy()
        elif own == "text" and (kind != "text" or choices):
            read = work.read(values, kind, choices)
            return read.fill_null(values if kind == "text" else np.inf)
        elif (own, kind) == (DATE, MONTH):
            values = arithmetic.first_of_month(values)
        return _key(values)

    return key(*sides[0]), key(*sides[1])


def _as_spelled(work: "Computation", side: tuple[Cells, Term | None]) -> pl.Series:
    """A key as earlier releases matched it: 150.0 in a key column, but 150 in brackets."""
    cells, term = side
    is_number = term and term.op == "column" and term.field and term.field.type == "number"
    if term and is_number and isinstance(term.node, Name) and "." in term.node.name:
        return pl.Series(cells.values).cast(pl.String)
    return as_text(cells.values, term.kind if term else "text")


def _positions(
    work: "Computation",
    theirs: Sequence[tuple[Cells, Term | None]],
    ours: Sequence[tuple[Cells, Term]],
    their_times: Sequence[pl.Series],
    our_times: Sequence[pl.Series],
    count: int,
    term: Term,
) -> tuple[Groups, Groups]:
    """The position of each row's match among `count` others, or `count` if it has none.

    A key in the very same letters wins over one in another case. Also gives those used.
    """
    pairs = [_keys(work, *sides) for sides in zip(theirs, ours, strict=True)]
    found = np.full(len(work.rows), count)
    has_text = any(key.dtype == pl.String for key, _ in pairs) and not has_earlier_meaning(KEYS)
    for spelled in (lambda key: key, matching.folded)[: 1 + has_text]:
        listed, wanted = matching.matched(
            [*(spelled(key) for key, _ in pairs), *their_times],
            [*(spelled(key) for _, key in pairs), *our_times],
            (count, len(work.rows)),
        )
        is_new = (found == count) & (wanted < count)
        if (np.bincount(listed, minlength=count)[wanted[is_new]] > 1).any():
            name = work.formula.text[term.node.at : term.node.end]
            table = term.link.sheet.called if term.link else term.value
            message = tr("names '{name}', but {table} has several rows here.")
            raise Unworkable(message.filled(name=name, table=table))
        found[is_new] = wanted[is_new]
        if (found < count).all():
            break
    return found, np.unique(found[found < count])


def _from_rows(
    work: "Computation", cells: Cells, sources: Groups, other: "Computation", name: str
) -> Cells:
    """Retell gaps that arose in other rows. `sources` has that row for each of ours."""
    if cells.gaps is None:
        return cells
    gaps = np.zeros_like(cells.gaps)
    for number in np.unique(cells.gaps[cells.gaps != 0]):

        def told(row: int, inner: Gap = work.gaps[number]) -> tuple[Text, Text]:
            why, remedy = inner.told(source := int(sources[row]))
            if name:
                why += tr(" for {place}, which {name} counts,").filled(
                    name=name, place=other.label(source)
                )
            return why, remedy

        work.gaps.append(Gap(work.gaps[number].kind, told))
        gaps[cells.gaps == number] = len(work.gaps) - 1
    return Cells(cells.values, gaps)


def _spread(
    work: "Computation",
    cells: Cells,
    gaps: Groups,
    sources: Groups,
    other: "Computation",
    name: str,
) -> Cells:
    """Blank each row whose source, if it has one, has a gap."""
    inherited = np.where(sources < 0, 0, gaps[sources])
    blanked = Cells(np.where(inherited != 0, np.nan, cells.values), inherited)
    return _from_rows(work, blanked, sources, other, name)


def _keeps_to_a_day(total: Term) -> bool:
    """Whether a total adds up only rows of one date."""
    times = total.link.times if total.link else total.value
    return DATE in times or any(by.field and by.field.name == DATE for by in total.operands[1:])


def _key(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    keys = np.where(np.isinf(values), values, arithmetic.as_key(values))
    return pl.Series(keys, nan_to_null=True)
