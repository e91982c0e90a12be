"""The records and sections of a PSS/E RAW file, revisions 29 to 36."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from attrs import frozen

from merrules.grid.files.case import number, read_lines
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr

REVISIONS = range(29, 37)

_FIELD = re.compile(r"""\s*+(?:'([^']*)'|"([^"]*)"|([^\s,'"/]*+))\s*+(,?)""")
# A name may hold an apostrophe. Where commas part the fields, only one before a comma closes it.
_NAME = re.compile(r"""\s*+'((?:[^']|'(?=[^\W\d]))*+)'()()(?![^\s,/])\s*+(,?)""")
_NAME_AMONG_COMMAS = re.compile(r"""\s*+'([^']*+(?:'[^',/]*+)+?)'()()\s*+(,|$|(?=/))""")
_REVISION_IN_COMMENT = re.compile(r"PSS[^0-9]{0,8}E[- ]?([0-9]{2})\b|RAWD?([0-9]{2})", re.I)
# Each section in the order of the file, the revisions that have it there, and the words by which
# the comment that ends the section before it announces it.
_SECTIONS = (
    ("bus", REVISIONS, "BUS DATA"),
    ("load", REVISIONS, "LOAD"),
    ("fixed shunt", range(31, 37), "FIXED"),
    ("voltage droop", range(36, 37), "VOLTAGE DROOP"),
    ("generator", REVISIONS, "GENERATOR"),
    ("rating set", range(36, 37), "SWITCHING DEVICE RATING"),
    ("branch", REVISIONS, "BRANCH|NON-?TRANSFORMER"),
    ("switching device", range(34, 37), "SYSTEM SWITCHING"),
    ("transformer", REVISIONS, "TRANSFORMER (DATA|BRANCH)"),
    ("area", REVISIONS, "AREA"),
    ("two-terminal dc", REVISIONS, "TWO.TERMINAL"),
    ("vsc dc", REVISIONS, "VSC|VOLTAGE SOURCE"),
    ("switched shunt", range(29, 31), "SWITCHED SHUNT"),
    ("impedance correction", REVISIONS, "IMPEDANCE CORRECTION"),
    ("multi-terminal dc", REVISIONS, "MULTI.TERMINAL"),
    ("multi-section line", REVISIONS, "MULTI.SECTION"),
    ("zone", REVISIONS, "ZONE"),
    ("transfer", REVISIONS, "INTER.AREA"),
    ("owner", REVISIONS, "OWNER"),
    ("facts", REVISIONS, "FACTS"),
    ("switched shunt", range(31, 37), "SWITCHED SHUNT"),
    ("gne", range(32, 37), "GNE"),
    ("induction machine", range(33, 37), "INDUCTION"),
    ("substation", range(34, 37), "SUBSTATION"),
)


@frozen
class Record:
    """One line's fields, counted from 0. One that is empty or absent takes its default."""

    file: str
    line: int
    fields: list[str]
    comment: str

    def refusal(self, message: Text | str) -> InputError:
        return InputError(Fault(message, self.file, self.line))

    def text(self, at: int, default: str = "") -> str:
        return (self.fields[at] if at < len(self.fields) else "") or default

    def number(self, at: int, name: Text | str, default: float | None = 0.0) -> float:
        text = self.text(at)
        value = number(text) if text else default
        if value is None:
            found = tr("'{text}', which is not a number", text=text[:40]) if text else tr("missing")
            message = tr(
                "field {at}, {name}, is {found}. Mend it, or the revision on the first line."
            ).filled(at=at + 1, name=name, found=found)
            raise self.refusal(message)
        return value

    def whole(
        self, at: int, name: Text | str, default: int | None, among: range | None = None
    ) -> int:
        value = self.number(at, name, default)
        if value != int(value) or (among and int(value) not in among):
            allowed = (
                tr("from {among} to {other_among}", among=among[0], other_among=among[-1])
                if among
                else tr("a whole number")
            )
            message = tr(
                "field {at}, {name}, is {value:g}, and must be {allowed}. Mend it, or the "
                "revision on the first line."
            ).filled(at=at + 1, name=name, value=value, allowed=allowed)
            raise self.refusal(message)
        return int(value)

    def pair(self, at: int, names: str) -> complex:
        """Two fields, as the real and the imaginary part of one quantity."""
        real, imaginary = names.split()
        return complex(self.number(at, real), self.number(at + 1, imaginary))

    def is_on(self, at: int) -> bool:
        return self.whole(at, tr("the status"), 1, range(2)) == 1


@frozen
class RawFile:
    revision: int
    base_mva: float
    sections: dict[str, list[Record]]

    def __getitem__(self, section: str) -> list[Record]:
        return self.sections.get(section, [])


def read_raw(path: Path) -> RawFile:
    lines = [(k, line) for k, line in enumerate(read_lines(path), 1) if line.lstrip()[:2] != "@!"]
    while lines and not lines[-1][1].strip():
        lines.pop()
    first = _record(str(path), *next(iter(lines), (1, "")))
    revision = _revision(first)
    is_change = first.whole(0, "IC", 0, range(2)) == 1
    if (base := first.number(1, "SBASE", 100.0)) <= 0:
        raise first.refusal(tr("SBASE must be above 0."))
    body = lines[3:]  # Two lines of title follow the first.
    if revision >= 34:
        body = _past_system_data(body)
    sections = _sections((_record(str(path), *b) for b in body), revision, path)
    raw = RawFile(revision, base, sections)
    if is_change and not _is_whole(raw):
        raise first.refusal(tr("holds changes to another case (IC is 1). Save the whole case."))
    return raw


def _is_whole(raw: RawFile) -> bool:
    """Whether the file is a whole case despite IC = 1: it has a slack bus and each line's ends."""
    buses = {record.text(0) for record in raw["bus"]}
    ends = {record.text(at).lstrip("-") for record in raw["branch"] for at in (0, 1)}
    return ends <= buses and any(record.text(3) == "3" for record in raw["bus"])


def ends_section(record: Record) -> bool:
    return record.text(0) == "0" and not any(record.fields[1:])


def _revision(first: Record) -> int:
    remarked = _REVISION_IN_COMMENT.search(first.comment)
    stated = number(first.text(2) or (remarked[1] or remarked[2] if remarked else ""))
    span = tr(
        "{revisions} to {other_revisions}", revisions=REVISIONS[0], other_revisions=REVISIONS[-1]
    )
    if stated is None:
        message = tr(
            "is not a PSS/E RAW file, or does not state its revision ({span}). Put that in "
            "the third field of this line, as in `0, 100.0, 33`.",
            span=span,
        )
        raise first.refusal(message)
    if int(stated) not in REVISIONS:
        message = tr("is of revision {stated:g}. Save it as a revision from {span}.").filled(
            stated=stated, span=span
        )
        raise first.refusal(message)
    return int(stated)


def _past_system_data(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Skip the solution settings that may stand before the buses. Each starts with a word."""
    for at, (_, line) in enumerate(lines):
        if line.strip() and not line.lstrip()[0].isalpha():
            return lines[at + bool(re.match(r"\s*0\s*(/|$)", line)) :]
    return lines


def _record(file: str, line: int, text: str) -> Record:
    fields, at, text = [], 0, text.rstrip()
    while at < len(text) and text[at] != "/":
        found = _FIELD.match(text, at)
        if found and found[1] is not None and not found[4] and text[found.end() :][:1] not in "/":
            among_commas = text[:at].endswith(",") and _NAME_AMONG_COMMAS.match(text, at)
            found = among_commas or _NAME.match(text, at) or found
        if not found or found.end() == at:
            raise InputError(Fault(tr("a quote is not closed. Close it."), file, line))
        fields.append((found[1] or found[2] or found[3] or "").strip())
        at = found.end()
    return Record(file, line, fields, text[at:])


def _sections(records: Iterator[Record], revision: int, path: Path) -> dict[str, list[Record]]:
    order = [(name, words) for name, revisions, words in _SECTIONS if revision in revisions]
    sections: dict[str, list[Record]] = {}
    at = 0
    for record in records:
        if record.text(0).upper() == "Q":
            return sections
        if order[at][0] == "substation":
            # Its own parts end as sections do, so all the rest is kept, ends included.
            rest = takewhile(lambda each: each.text(0).upper() != "Q", records)
            return sections | {"substation": [r for r in (record, *rest) if any(r.fields)]}
        if ends_section(record):
            # Other programs leave out a section that they do not know, and their comments say so.
            ahead = (k for k in range(at + 1, len(order)) if _announces(record, order[k][1]))
            if (at := next(ahead, at + 1)) == len(order):
                return sections
        elif any(record.fields):
            name = order[at][0]
            sections.setdefault(name, []).append(record)
            if name == "transformer":
                further = 4 if record.whole(2, "K", 0) else 3
                sections[name] += [r for _, r in zip(range(further), records, strict=False)]
    if at <= [name for name, _ in order].index("transformer"):
        message = tr(
            "is cut short: it ends inside its {order} data. Save or copy it again.",
            order=order[at][0],
        )
        raise InputError(Fault(message, str(path)))
    return sections


def _announces(record: Record, words: str) -> bool:
    return bool(re.search(f"BEGIN ({words})", record.comment[:200], re.I))
