"""Lays a stored folder beside its replay, table by table."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import polars as pl
from attrs import frozen

from merrules.kernel.text import Text, tr
from merrules.studies import record
from merrules.studies.corrections import Correction
from merrules.studies.stored import Stored

_ROWS_SHOWN = 3
_TOGETHER = 200_000
# Another machine may round the sixth decimal the other way. A cent is never let pass.
_TOLERANCE = 1.5e-6
_LAST_DIGITS, _LAST_CENTS = 1e-3, 0.025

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
    for correction in list(needed):
        if not allowing(fewer := [c for c in needed if c is not correction]):
            needed = fewer
    return [], needed


def _all(stored: Stored, again: Stored, excuses: dict[Stored, _Excuse]) -> list[Difference]:
    pairs = dict(zip((*stored.sides, stored), (*again.sides, again), strict=True))
    return [
        ((old.folder / what).relative_to(stored.folder).as_posix(), why)
        for old, new in pairs.items()
        for what, why in (*_parameters(old, new), *_tables(old, new, excuses.get(old, _Excuse())))
    ]


def _parameters(old: Stored, new: Stored) -> Iterator[Difference]:
    values = [
        [{n: p["value"] for n, p in used["parameters"].items()} for used in rulesets]
        for rulesets in (side.record.get("rulesets", ()) for side in (old, new))
    ]
    for then, now in zip(*values, strict=False):
        for name in then.keys() & now.keys():
            if then[name] != now[name]:
                yield record.FILE, _disagreement(name, then[name], now[name])


def _tables(old: Stored, new: Stored, excuse: _Excuse) -> Iterator[Difference]:
    same_release = old.record["versions"].get("merrules") == new.record["versions"]["merrules"]
    for name in old.record["tables"]:
        file = old.folder / f"{name}.{old.record['options']['format']}"
        is_same = file.is_file() and record.sha256(file) == new.record["files"].get(file.name)
        if is_same or name in excuse.totals:
            continue
        if name == "trace" and not same_release:
            # A later release may give a hook to what the procedure once did by itself.
            then, now = old.table(name), new.table(name)
            for row in then.join(now, then.columns, "anti", nulls_equal=True).head(1).to_dicts():
                yield name, _disagreement(row["hook"], spell_row(row), None)
        elif name != "notices":
            yield from ((name, why) for why in _compare(old, new, name, excuse))
        elif same_release:
            # Those about the user's own files and their spelling are not given for the copies.
            codes = set(new.table(name)["code"]) - set(old.table(name)["code"])
            yield from ((name, _disagreement("code", None, code)) for code in sorted(codes))


def _compare(old: Stored, new: Stored, name: str, excuse: _Excuse) -> Iterator[Text]:
    key, shown, first_row = list(old.schema(name).key), 0, 2
    sides = (_even(excuse.rest_of(side.blocks(name))) for side in (old, new))
    for a, b in zip_longest(*sides, fillvalue=pl.DataFrame()):
        if len(a) != len(b):
            yield tr("It has more or fewer rows than the replay gives.")
            return
        for column in a.columns:
            given = b[column] if column in b.columns else pl.Series([None] * len(b))
            is_money = "usd" in column or name in ("summary", "figures", "sweep_figures")
            rough = _LAST_CENTS if is_money else _LAST_DIGITS
            unequal = _unequal(a[column], given, rough if excuse.last_digits else _TOLERANCE)
            for at in unequal.arg_true().head(_ROWS_SHOWN - shown):
                shown += 1
                row = spell_row({k: a[k][at] for k in key if k in a.columns})
                what = f"{row or f'#{first_row + at}'}: {column}"
                yield _disagreement(what, a[column][at], given[at])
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
