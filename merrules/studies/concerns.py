"""Says how large each of a procedure's concerns is, and whether a change makes it worse."""

from collections.abc import Callable, Iterator

import polars as pl

from merrules.bundles.behaviour import Concern
from merrules.bundles.procedure import Procedure
from merrules.kernel.text import Notice, Text, tr

Spell = Callable[[float, str], Text]


def _to_the_cent(value: float, unit: str) -> Text:
    return Text(f"{value:,.2f} {unit}")


def said(procedure: Procedure, figures: pl.DataFrame, spell: Spell = _to_the_cent) -> list[Notice]:
    """A sentence for each concern that arises, from a run's `summary` or a trial's `figures`."""
    rows = {row["figure"]: row for row in figures.to_dicts()}
    # A levy may make up for what a concern measures, but it is charged afterwards.
    remark = (
        tr(" That is before any levy.") if any(each.sources for each in procedure.levies) else ""
    )
    return [
        Notice(concern.code, "", words + remark)
        for concern in procedure.concerns
        if concern.figure in rows
        for words in _sentence(concern, rows[concern.figure], spell)
    ]


def _sentence(concern: Concern, row: dict[str, float], spell: Spell) -> Iterator[Text]:
    def amount(value: float) -> Text:
        return spell(value, concern.unit)

    if "value" in row:
        if size := round(row["value"], 2):
            yield concern.words.filled(amount=amount(size))
        return
    before, after = round(row["baseline"], 2), round(row["trial"], 2)
    if not (before or after):
        return
    if not after:
        template = tr("{concern} That is in the baseline. It gets better: the change ends it.")
    elif not before:
        template = tr("{concern} It gets worse: the baseline has none of that.")
    elif after > before:
        template = tr("{concern} It gets worse: the baseline has {before}.")
    elif after < before:
        template = tr("{concern} It gets better: the baseline has {before}.")
    else:
        template = tr("{concern} The change makes that neither better nor worse.")
    words = concern.words.filled(amount=amount(after or before))
    yield template.filled(concern=words, before=amount(before))
