"""The table of options against countries, with each expected change, range and verdict."""

from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from merrules.bundles.parties import TOTAL
from merrules.kernel.text import Text, tr
from merrules.report.conclusions import gains, scope
from merrules.report.conclusions.assessment.reading import Assessment, Row
from merrules.report.drawing.page import Cell, Point, Section, Table
from merrules.report.wording import naming
from merrules.report.wording.words import MILLION, Say, number, rough, rounded

VERDICTS: dict[str, tuple[Text, Literal["", "gain", "loss", "doubt"]]] = {
    "gains": (tr("Gains"), "gain"),
    "loses": (tr("Loses"), "loss"),
    "depends": (tr("Depends"), "doubt"),
    "unsure": (tr("Unsure"), "doubt"),
    "unchanged": (tr("No change"), ""),
}
_MARKS = "abcdef"
_CHANGES_NAMED = 3


@frozen
class Unit:
    """The unit that all of an assessment's tables share, so that their cells can be compared."""

    size: float

    @classmethod
    def of(cls, study: Assessment) -> "Unit":
        rows = (row for areas in study.verdicts.values() for row in areas.values())
        largest = max((abs(row["expected_usd"]) for row in rows), default=0)
        totals = (abs(study.changes(option)[TOTAL]) for option in study.verdicts)
        # In millions, a small option beside a large one could not be read.
        has_small = any(gains.ROUNDING_USD < total < MILLION / 100 for total in totals)
        return cls(MILLION if largest >= 2 * MILLION and not has_small else 1)

    def name(self, say: Say) -> str:
        return "USD" if self.size == 1 else say("millions of USD")

    def __call__(self, usd: float, signed: bool = True) -> str:
        if abs(usd) <= gains.ROUNDING_USD:
            return "0"
        if self.size == 1:
            return rough(usd, signed)
        scaled = rounded(usd) / self.size
        # A small amount keeps two figures, since one that reads as 0 would belie its verdict.
        return (
            number(scaled, 2, signed)
            if abs(scaled) >= 0.1
            else number(float(f"{scaled:.2g}"), 8, signed)
        )


def sections(study: Assessment, abreast: int) -> Iterator[Section]:
    """A table for each `abreast` options."""
    say, unit, options = study.say, Unit.of(study), list(study.verdicts)
    areas = sorted({area for rows in study.verdicts.values() for area in rows}, key=gains.in_order)
    causes = _causes(study)
    title = say("Change in surplus {over}, in {unit}", over=study.over, unit=unit.name(say))
    for start in range(0, len(options), abreast):
        shown = options[start : start + abreast]
        rows: list[tuple[str | Cell, ...]] = [
            (
                gains.area_name(area, say),
                *(_cell(study, option, area, unit, causes) for option in shown),
            )
            for area in areas
        ]
        headings = "", *(numbered(study, option) for option in shown)
        yield Section(
            "" if start else title,
            table=Table(headings, rows, range(1, len(headings)), has_total=True),
            note=_key(study, causes) if shown[-1] == options[-1] else "",
            rank="answer",
        )


def of_options(study: Assessment) -> Section:
    """What each option changes, in a few words, since its title is whatever the user typed."""
    stored, say, rows = study.stored, study.say, []
    for option in study.options:
        own = stored.table("option_differences").filter(option=option)
        named = scope.changes(naming.of_changes(stored, say, own), own)
        words = "; ".join(scope.first_few(named, say, _CHANGES_NAMED)) or say(
            "None that this case uses."
        )
        rows.append(Point(say("Option {number}", number=study.number(option)), words))
    return Section(say("What each option changes"), lines=rows, rank="answer")


def numbered(study: Assessment, option: str) -> str:
    return f"{study.number(option)}. {study.options[option]}"


def verdict_of(row: Row) -> str:
    """A row's verdict. One that only the cents of rounding decide is shown as no change."""
    size = max(abs(row["least_usd"]), abs(row["most_usd"]), row.get("margin_usd") or 0)
    return str(row["verdict"]) if size > gains.ROUNDING_USD else "unchanged"


def _depends_on(row: Row) -> list[str]:
    return (
        row["depends_on"].split(";") if verdict_of(row) != "unchanged" and row["depends_on"] else []
    )


def _causes(study: Assessment) -> dict[str, str]:
    """A footnote's letter for all that a verdict depends on. Beyond a few, they share one."""
    named = [n for rows in study.verdicts.values() for r in rows.values() for n in _depends_on(r)]
    ranked = sorted(set(named), key=lambda n: (n not in study.scenarios, -named.count(n), n))
    return {name: _MARKS[min(k, len(_MARKS) - 1)] for k, name in enumerate(ranked)}


def _cell(study: Assessment, option: str, area: str, unit: Unit, causes: dict[str, str]) -> Cell:
    say, row = study.say, study.verdicts[option].get(area)
    if row is None or verdict_of(row) == "unchanged":
        return Cell(say(VERDICTS["unchanged"][0]))
    word, tone = VERDICTS[row["verdict"]]
    marks = ", ".join(sorted({causes[name] for name in _depends_on(row)}))
    text = unit(row["expected_usd"])
    if margin := row.get("margin_usd"):
        text += f" ± {unit(margin, signed=False)}"
    least, most = unit(row["least_usd"]), unit(row["most_usd"])
    details = [say.span(least, most)] if least != most else []
    if area == TOTAL and study.responds(option):
        details.append(f"{say('If agents respond')}: {unit(study.responded_total(option))}")
    return Cell(text, "\n".join(details), tone, f"{say(word)} ({marks})" if marks else say(word))


def _key(study: Assessment, causes: dict[str, str]) -> str:
    say, notes = study.say, {mark: study.cause(name) for name, mark in causes.items()}
    if len(causes) > len(_MARKS):
        notes[_MARKS[-1]] = say("something else, named in the table of verdicts")
    key = say(
        "Each cell has the expected change against the rules in force, and the range of all "
        "cases tested."
    )
    if notes:
        listed = (f"({mark}) {words}" for mark, words in notes.items())
        key += f" {say('What could reverse a sign:')} {'; '.join(listed)}."
    return key
