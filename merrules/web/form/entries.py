"""A form's entries as they were typed, and how its numbers and ranges are read."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from merrules.kernel.bundle.parameters import Parameter, Value
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, joined, tr
from merrules.report.wording.labels import in_words
from merrules.web.workspace import Form

# These fields say which page sent the form, and are no part of what was typed.
_OF_THE_PAGE = ("proposal", "procedure", "lang", "turn", "drawn", "once", "source")
# These hold for all the proposals of a case, so that an assessment compares like with like.
_SETTINGS = ("on", "sample")
_UNTOUCHED = {"operation": ["*="]}
_MOST_SHOWN = 6
_OF_A_LIST = ("shown", "order", "keep")
# 1,500 may be a thousand and a half, so it is left to be refused.
_DECIMAL_COMMA = re.compile(r"\s*[-+]?(?![1-9]\d{0,2},\d{3}(?!\d))\d+,\d+\s*%?\s*")


def first(form: Form, name: str) -> str:
    return next(iter(form.get(name, ())), "").strip()


def one_line(form: Form, name: str) -> str:
    return " ".join(first(form, name).split())


def rows(form: Form, names: Iterable[str]) -> list[tuple[str, ...]]:
    """The values of fields that repeat together."""
    columns = ([text.strip() for text in form.get(name, ())] for name in names)
    return list(zip_longest(*columns, fillvalue=""))


def named(form: Form, kind: str) -> dict[str, list[str]]:
    """The entries whose names are `KIND:NAME`, by that name."""
    prefix = f"{kind}:"
    return {name.removeprefix(prefix): form[name] for name in form if name.startswith(prefix)}


def as_kept(sent: Form) -> Form:
    """What a page sent, in a form that holds on any date.

    A list of rules differs from date to date, so it is kept as the rules that were unticked
    (`drop:HOOK`), and as an order only if one was moved (`moved:HOOK`).
    """
    kept = {
        name: texts
        for name, texts in sent.items()
        if name not in _OF_THE_PAGE
        and name.partition(":")[0] not in _OF_A_LIST
        and texts not in ([""], _UNTOUCHED.get(name))
    }
    for hook, listed in named(sent, "order").items():
        if unticked := [name for name in listed if name not in sent.get(f"keep:{hook}", ())]:
            kept[f"drop:{hook}"] = [*kept.get(f"drop:{hook}", ()), *unticked]
        if listed != sent.get(f"shown:{hook}", listed):  # The form of release 1.1.0.
            kept[f"moved:{hook}"] = [" ".join(listed)]
    return kept


def apart(form: Form) -> tuple[Form, Form]:
    """A form without the case's settings, and those settings."""
    own = {name: texts for name, texts in form.items() if name not in _SETTINGS}
    return own, {name: form[name] for name in _SETTINGS if name in form}


def reordered(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The names, with those that are `wanted` in that order, and each other in its own place."""
    turns = (name for name in dict.fromkeys(wanted) if name in names)
    return [next(turns) if name in wanted else name for name in names]


def with_points(text: str) -> str:
    """A value, list or range whose decimals may be written with a comma."""
    parts = re.split("([:;])", text)
    return "".join(p.replace(",", ".") if _DECIMAL_COMMA.fullmatch(p) else p for p in parts)


def value_of(parameter: Parameter, text: str) -> Value:
    """A typed value. A share with no upper bound would take 70 for 7,000%, so that is refused."""
    value = parameter.single(text)
    if parameter.unit == "share" and isinstance(value, float) and value > 1 and "%" not in text:
        message = tr("{text} would be {meant}. Write the share with its percent sign.")
        raise InputError(message.filled(text=text, meant=in_words(parameter, value)))
    return value


def is_range(text: str) -> bool:
    """Whether text is a range or a list. A comma makes no list, since 0,8 may be a decimal."""
    return ":" in text or ";" in text


def in_brief(values: Sequence[Text | str]) -> Text:
    """The values of a range, so that the page shows how it was read."""
    if len(values) <= _MOST_SHOWN:
        return joined(values, "; ")
    some = joined([*values[:2], "…", values[-1]], "; ")
    return tr("{some} ({count:,} values)", some=some, count=len(values))
