"""Lays a stored folder beside its replay, table by table."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text, tr
from merrules.studies.compute import notices_table
from merrules.studies.folder import record
from merrules.studies.folder.stored import Stored
from merrules.studies.verification import contents, releases
from merrules.studies.verification.corrections import Correction
from merrules.tables.read.checked import FOLDER, Checked
from merrules.tables.read.sources import REPLACED, UNREAD
from merrules.tables.table import ROW

_ROWS_SHOWN = 3
_TOGETHER = 200_000
# Another machine may round the sixth decimal the other way. A cent is never let pass.
_TOLERANCE = 1.5e-6
# A network file's impedances are converted, and another machine may differ in the last bit.
_INPUT_TOLERANCE = 1e-10
# How far a quantity and a sum of money may move by a correction of the `last_digits`.
_LAST_DIGITS, _LAST_CENTS = 1e-3, 0.025
_OF_FIGURES = ("summary", "figures", "sweep_figures")
# A run gives these notices for its tables before any edit, and its replay for the edited copies.
_OF_CELLS = ("implausible", "similar_ids")
_A_PATH = re.compile(r"(inputs|rules)[/\\]|merrules-")

Difference = tuple[str, Text]


@frozen
class _Excuse:
    """The hours or months that are not compared, with the tables that add them up."""

    keys: Sequence[pl.DataFrame] = ()
    totals: frozenset[str] = frozenset()
    last_digits: bool = False

    def rest_of(self, blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        for block in blocks:
            rest = block
            for keys in self.keys:
                if set(keys.columns) <= set(block.columns):
                    rest = rest.join(keys, keys.columns, "anti", maintain_order="left")
            yield rest


def differences(stored: Stored, again: Stored) -> list[Difference]:
    return _all(stored, again, {})


def unexplained(
    stored: Stored, again: Stored, corrections: Sequence[Correction]
) -> tuple[list[Difference], list[Correction]]:
    """What still differs when these corrections are allowed for, and those that it took."""
    runs = [pair for pair in zip(stored.sides, again.sides, strict=True) if pair[0].kind == "run"]
    places = {c: [c.where(*pair) for pair in runs] for c in corrections if c.where}

    def allowing(allowed: list[Correction]) -> list[Difference]:
        excuses, rough = {}, any(c.last_digits for c in allowed)
        for k, (old, _) in enumerate(runs):
            bearing = [c for c in allowed if c in places and len(places[c][k])]
            totals = frozenset(name for c in bearing for name in c.totals)
            excuses[old] = _Excuse([places[c][k] for c in bearing], totals, rough)
        derived = stored.record["tables"] if any(e.keys for e in excuses.values()) else ()
        excuses.setdefault(stored, _Excuse((), frozenset(derived), rough))
        return _all(stored, again, excuses)

    needed = [c for c in corrections if not c.undo]
    if faults := allowing(needed):
        return faults, []
    # Where either of two would explain a difference, the one that is listed first is named.
    last_first = needed[::-1]
    for correction in sorted(last_first, key=lambda each: not each.where):
        if not allowing(fewer := [c for c in needed if c is not correction]):
            needed = fewer
    return [], needed


def _all(stored: Stored, again: Stored, excuses: dict[Stored, _Excuse]) -> list[Difference]:
    pairs = dict(zip((*stored.sides, stored), (*again.sides, again), strict=True))
    return [
        ((old.folder / what).relative_to(stored.folder).as_posix(), why)
        for old, new in pairs.items()
        for what, why in (*_record(old, new), *_tables(old, new, excuses.get(old, _Excuse())))
    ]


def _record(old: Stored, new: Stored) -> Iterator[Difference]:
    """Compare the record with the replay's, since `explain` and the report quote it."""
    values = list(_parameters(old, new))
    yield from values
    if values or releases.earlier(old):
        return
    # A trial is replayed from its baseline's inputs, so the other side's have yet to be checked.
    for table, copy in old.record.get("inputs", {}).items():
        if not _is_same(old, new, copy, new.record["inputs"].get(table)):
            yield copy, tr("It is not the input that the replay read.")
    if old.checked and new.checked:
        yield from _checked(old.checked, new.checked)
        said = (notices_table(side.notices) for side in (old.checked, new.checked))
        yield from ((record.FILE, why) for why in _notices(old, *said))
    for tag in old.further_data.keys() & new.further_data.keys():
        flaws = _checked(old.further_data[tag], new.further_data[tag])
        yield from ((f"data/{tag}/{name}", why) for name, why in flaws)
    if old.record.get("sample") != new.record.get("sample"):
        yield record.FILE, tr("Its sample is not as in the replay.")
    for part in ("first_date", "last_date", "parameters", "rules"):
        then, now = ([u[part] for u in side.record.get("rulesets", ())] for side in (old, new))
        if then != now:
            yield record.FILE, tr("Its {part} are not as in the replay.", part=f"rulesets.{part}")


def _checked(old: Checked, new: Checked) -> Iterator[Difference]:
    """Compare the checked tables with what the files give, since later releases trust them."""
    for name in dict.fromkeys([*old.tables, *new.tables]):
        if name not in old.tables:
            yield f"{FOLDER}/{name}", tr("The replay gives this table, and the folder has lost it.")
        elif name not in new.tables or not _is_same_table(old, new, name):
            yield f"{FOLDER}/{name}", tr("It is not the table that the input files give.")


def _is_same_table(old: Checked, new: Checked, name: str) -> bool:
    then, now = old.tables[name], new.tables[name]
    if then["columns"] != now["columns"] or len(then["files"]) != len(now["files"]):
        return False
    return all(map(_is_same_frame, old.frames(name), new.frames(name)))


def _is_same_frame(a: pl.DataFrame, b: pl.DataFrame) -> bool:
    if a.schema != b.schema or len(a) != len(b):
        return False
    # The rows of an edited table are numbered afresh in its copy.
    return not any(_unequal(a[n], b[n], _INPUT_TOLERANCE).any() for n in a.columns if n != ROW)


def _parameters(old: Stored, new: Stored) -> Iterator[Difference]:
    rulesets = (side.record.get("rulesets", ()) for side in (old, new))
    for pair in zip(*rulesets, strict=False):
        then, now = (used["parameters"] for used in pair)
        for name in then.keys() & now.keys():
            if then[name]["value"] != now[name]["value"]:
                yield record.FILE, _disagreement(name, then[name]["value"], now[name]["value"])


def _tables(old: Stored, new: Stored, excuse: _Excuse) -> Iterator[Difference]:
    release = releases.earlier(old)
    for name in new.record["tables"]:
        if name not in old and (not release or release.wrote(old, name)):
            yield name, tr("The replay gives this table, and the folder has lost it.")
    for name in old.record["tables"]:
        file = f"{name}.{old.record['options']['format']}"
        if name not in new:
            yield name, tr("The replay gives no such table.")
        elif not _is_same(old, new, file, file):
            flaws = list(_columns(old, new, name))
            rows = () if flaws or name in excuse.totals else _rows(old, new, name, excuse)
            yield from ((name, why) for why in (*flaws, *rows))


def _is_same(old: Stored, new: Stored, file: str, replayed: str | None) -> bool:
    path = old.folder / file
    return path.is_file() and record.sha256(path) == new.record["files"].get(replayed)


def _columns(old: Stored, new: Stored, name: str) -> Iterator[Text]:
    release = releases.earlier(old)
    then, now = (next(side.blocks(name)).columns for side in (old, new))
    for column in now:
        if column not in then and (not release or release.wrote(old, name, column)):
            yield contents.no_column(column)
    for column in then:
        if column not in now:
            yield tr("The replay gives no column {column}.", column=column)


def _rows(old: Stored, new: Stored, name: str, excuse: _Excuse) -> Iterator[Text]:
    release = releases.earlier(old)
    if name.rpartition("/")[2] in ("notices", "side_notices"):
        yield from () if release else _notices(old, old.table(name), new.table(name))
    elif release and name == "trace":
        yield from _earlier_trace(old, new)
    elif release and name in (*_OF_FIGURES, "differences"):
        then, now = old.table(name), new.table(name)
        now = now.filter(_written_by(release, old, then))
        key = ["change", "first_date"] if name == "differences" else old.schema(name).key
        ordered = [rows.sort(key or "figure", maintain_order=True) for rows in (then, now)]
        yield from _compare(old, name, [iter([rows]) for rows in ordered], excuse)
    else:
        yield from _compare(old, name, [old.blocks(name), new.blocks(name)], excuse)


def _written_by(release: releases.Release, old: Stored, rows: pl.DataFrame) -> pl.Expr:
    """Filter a replay's rows to those that an earlier release wrote too."""
    if "figure" in rows.columns:
        figures = release.figures(old)
        return pl.col("figure").is_in([*figures, *rows["figure"]]) if figures else pl.lit(True)
    bundles = [bundle for side in old.sides for bundle in side.selection.catalogue]
    named = [name for bundle in bundles for name in (*bundle.hooks, *bundle.values)]
    target = pl.col("change").str.split("/").list.first()
    return target.is_in(named) | pl.col("change").is_in(rows["change"].to_list())


def _earlier_trace(old: Stored, new: Stored) -> Iterator[Text]:
    """Compare an earlier release's trace. The replay may list more hooks, but no fewer."""
    then, now = old.table("trace"), new.table("trace")
    for row in then.join(now, then.columns, "anti", nulls_equal=True).head(1).to_dicts():
        yield _disagreement(row["hook"], spell_row(row), None)
    if len(then) != sum(len(used["rules"]) for used in old.record["rulesets"]):
        yield tr("It has more or fewer rows than the replay gives.")


def _notices(old: Stored, then: pl.DataFrame, now: pl.DataFrame) -> Iterator[Text]:
    """Compare the notices, except those about the user's files, which differ for the copies."""
    codes, said = set(then["code"]), set(then.rows())
    lacking: dict[str, str] = {}
    # The copy of an edited table replaces the one in a workbook, which the run never did.
    now = now.filter(pl.col("code") != REPLACED)
    if old.kind == "run" and "edit" in old.record["options"]:
        now = now.filter(~pl.col("code").is_in(_OF_CELLS))
    for row, cells in zip(now.rows(), now.to_dicts(), strict=True):
        code, message = cells["code"], cells["message"]
        may_differ = code in UNREAD or _A_PATH.search(f"{cells['subject']} {message}")
        if code not in codes or not (may_differ or row in said):
            lacking.setdefault(code, message)
    yield from (_disagreement(code, None, message) for code, message in lacking.items())


def _compare(
    old: Stored, name: str, tables: Sequence[Iterator[pl.DataFrame]], excuse: _Excuse
) -> Iterator[Text]:
    key, shown, first_row = list(old.schema(name).key), 0, 2
    sides = (_even(excuse.rest_of(blocks)) for blocks in tables)
    for a, b in zip_longest(*sides, fillvalue=pl.DataFrame()):
        if len(a) != len(b):
            yield tr("It has more or fewer rows than the replay gives.")
            return
        for column in a.columns:
            is_money = "usd" in column or name in _OF_FIGURES
            rough = _LAST_CENTS if is_money else _LAST_DIGITS
            unequal = _unequal(a[column], b[column], rough if excuse.last_digits else _TOLERANCE)
            for at in unequal.arg_true().head(_ROWS_SHOWN - shown):
                shown += 1
                row = spell_row({k: a[k][at] for k in key if k in a.columns})
                what = f"{row or f'#{first_row + at}'}: {column}"
                yield _disagreement(what, a[column][at], b[column][at])
        first_row += len(a)


def spell_row(row: dict[str, object]) -> str:
    cells = {name: round(v, 6) if isinstance(v, float) else v for name, v in row.items()}
    return ", ".join(f"{name} {value}" for name, value in cells.items())


def _even(blocks: Iterator[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """The same rows in pieces of one length, so that two tables can be laid side by side."""
    held = next(blocks)
    for block in blocks:
        held = pl.concat([held, block])
        while len(held) > _TOGETHER:
            yield held.head(_TOGETHER)
            held = held.slice(_TOGETHER)
    yield from held.iter_slices(_TOGETHER)


def _unequal(a: pl.Series, b: pl.Series, tolerance: float) -> pl.Series:
    if a.dtype.is_float() and b.dtype.is_float():
        return ((a - b).abs() > tolerance).fill_null(a.is_null() != b.is_null())
    return a.cast(pl.String).ne_missing(b.cast(pl.String))


def _disagreement(what: str, stored: object, replayed: object) -> Text:
    old, new = ("-" if value is None else value for value in (stored, replayed))
    return tr("{what} is {old} here, and {new} in the replay.", what=what, old=old, new=new)
