"""The kinds of value that each operation takes and gives, and how text is read as another kind."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from attrs import evolve

from merrules.kernel.errors import nearest, suggest
from merrules.kernel.formulas.model import DATE, MONTH, Field, Spelling, Term
from merrules.kernel.formulas.syntax import Chain, FormulaError, Operation
from merrules.kernel.meaning import CHOICES, DATES, has_earlier_meaning
from merrules.kernel.text import Text, tr

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
DATED = (DATE, MONTH)
# As in Excel, true and false count as 1 and 0 in arithmetic.
NUMERIC = ("number", "boolean")
ORDERED = ("number", *DATED)
_WORDS = {
    "number": tr("a number"),
    "text": tr("text"),
    "boolean": tr("true or false"),
    "date": tr("a date"),
    "month": tr("a month"),
    "order": tr("a number or a date"),
}
_EPOCH = date(1970, 1, 1)


def day_number(day: date | str) -> float:
    """A date, or a month's first day, as the count of days that a formula holds it as."""
    whole = date.fromisoformat(f"{day}-01") if isinstance(day, str) else day
    return float((whole - _EPOCH).days)


def number(value: Any) -> float:
    """A value of any kind but text, as a formula holds it. A blank is NaN."""
    if isinstance(value, date | str):
        return day_number(value)
    return math.nan if value is None else float(value)


def read_as(text: str, kind: str, field: Field | None, spelling: Spelling) -> float | str | None:
    """Text as a date, a month or one of a column's choices. None if it is not one."""
    if field and field.choices:
        same = [choice for choice in field.choices.values() if choice.lower() == text.lower()]
        return same[0] if same else field.choices.get(spelling.fold(text))
    found = (spelling.day if kind == DATE else spelling.month)(text.strip())
    return None if found is None else day_number(found)


def unreadable(text: str, kind: str, field: Field | None) -> Text:
    if field and field.choices:
        choices = list(field.choices.values())
        match = nearest(text, choices) or nearest(text, field.choices)
        return tr("'{text}' is not a choice of {column}. {hint}").filled(
            text=text, column=field.called, hint=suggest(text, [match] if match else choices)
        )
    if kind == MONTH:
        return tr("'{text}' is not a month. Write it as 2025-07.", text=text)
    return tr("'{text}' is not a date. Write it as 2025-07-31 or 31/07/2025.", text=text)


def require(term: Term, wanted: str, *others: str) -> Term:
    if term.kind not in (*(ORDERED if wanted == "order" else (wanted,)), *others):
        message = tr("this gives {words}, where {other_words} is needed.").filled(
            words=_WORDS[term.kind], other_words=_WORDS[wanted]
        )
        if wanted in DATED and term.kind == "number":
            message += tr(' Write a date between double quotes, as "2025-07-31", or with DATE.')
        raise FormulaError(message, term.node.at)
    return term


def chain(node: Chain, operands: Sequence[Term]) -> Term:
    """Days may be added to a date or taken from it, and one date taken from another."""
    kind = "number"
    for sign, term in zip(("+", *node.signs), operands, strict=True):
        is_sum = node.signs[0] in "+-"
        if is_sum and term.kind == DATE and (kind == DATE) == (sign == "-"):
            kind = "number" if kind == DATE else DATE
        else:
            require(term, *NUMERIC)
    return Term("chain", kind, node, tuple(operands), node.signs)


def operation(node: Operation, operands: Sequence[Term], spelling: Spelling) -> Term:
    name, first = node.name, operands[0]

    def giving(kind: str, terms: Sequence[Term]) -> Term:
        return Term(name, kind, node, tuple(terms))

    if name in COMPARISONS:
        return _comparison(node, first, operands[1], spelling)
    if name == "IF":
        branches = _alike(operands[1:], spelling)
        return giving(branches[0].kind, [require(first, "boolean"), *branches])
    if name == "ISBLANK":
        if first.op not in ("column", "lookup", "parameter"):
            raise FormulaError(tr("ISBLANK takes the name of a column."), first.node.at)
        return giving("boolean", operands)
    if name in ("AND", "OR", "NOT"):
        return giving("boolean", [require(term, "boolean") for term in operands])
    if name in ("YEAR", "MONTH", "DAY", "WEEKDAY"):
        day = _converted(first, DATE, None, spelling) if first.kind == "text" else first
        require(day, *(DATED if name in ("YEAR", "MONTH") else (DATE,)))
        return giving("number", [day, *(require(term, "number") for term in operands[1:])])
    if name in ("MIN", "MAX") and any(term.kind in DATED for term in operands):
        days = _alike(operands, spelling)
        return giving(days[0].kind, days)
    if name == "-" and first.kind in DATED:  # It turns an order round.
        return giving("number", operands)
    numbers = [require(term, *NUMERIC) for term in operands]
    return giving(DATE if name == "DATE" else "number", numbers)


def _comparison(node: Operation, left: Term, right: Term, spelling: Spelling) -> Term:
    sides = [left, right]
    if has_earlier_meaning(DATES):
        left, right = sides = [_as_text(side) for side in sides]
    if node.name in ("=", "<>") and (_is_empty(left) or _is_empty(right)):
        blank = Term("ISBLANK", "boolean", node, (right if _is_empty(left) else left,))
        return blank if node.name == "=" else Term("NOT", "boolean", node, (blank,))
    if {left.kind, right.kind} == set(DATED):
        sides = [_converted(side, MONTH, None, spelling) for side in sides]
    elif left.kind == right.kind == "text" and not has_earlier_meaning(CHOICES):
        sides = [_as_choice(left, right, spelling), _as_choice(right, left, spelling)]
    elif left.kind == DATE and node.name in (">=", "<") and _is_month(right, spelling):
        sides = [left, evolve(_converted(right, MONTH, None, spelling), kind=DATE)]
    return Term(node.name, "boolean", node, tuple(_alike(sides, spelling)))


def _alike(terms: Sequence[Term], spelling: Spelling) -> list[Term]:
    """The terms as one kind. Text beside a date is read as a date, and "" is a blank."""
    if has_earlier_meaning(DATES):
        terms = [_as_text(term) for term in terms]
    kinds = [term.kind for term in terms if not _is_empty(term)] or ["text"]
    kind = next((each for each in kinds if each in DATED), kinds[0])

    def taken(term: Term) -> Term:
        if kind != "text" and _is_empty(term):
            return Term("literal", kind, term.node)
        if kind in DATED and term.kind == "text":
            return _converted(term, kind, None, spelling)
        return require(term, kind)

    return [taken(term) for term in terms]


def _is_empty(term: Term) -> bool:
    return term.op == "literal" and term.value == ""


def _is_month(term: Term, spelling: Spelling) -> bool:
    is_text = term.op == "literal" and term.kind == "text"
    return is_text and not spelling.day(term.value) and bool(spelling.month(term.value))


def _as_text(term: Term) -> Term:
    return Term("convert", "text", term.node, (term,)) if term.kind in DATED else term


def _as_choice(term: Term, other: Term, spelling: Spelling) -> Term:
    has_choices = other.field and other.field.choices and not (term.field and term.field.choices)
    if has_choices and (other.op != "parameter" or term.op == "literal"):
        return _converted(term, "text", other.field, spelling)
    return term


def _converted(term: Term, kind: str, field: Field | None, spelling: Spelling) -> Term:
    if term.op != "literal" or term.kind != "text":
        return Term("convert", kind, term.node, (term,), field=field)
    if (value := read_as(term.value, kind, field, spelling)) is None:
        raise FormulaError(unreadable(term.value, kind, field), term.node.at)
    return Term("literal", kind, term.node, value=value)
