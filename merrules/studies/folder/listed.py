"""Finds a number that a list's commas have cut in two, as 1,000 is in 500,1,000."""

import re
from itertools import pairwise

from merrules.kernel.bundle.yamlfile import number

# Each way to write a number with a comma, and the same number without it.
_JOININGS = (
    (r"(?<![0-9.])([1-9][0-9]?),([0-9]{3})(?![0-9])", r"\1\2"),
    (r"(?<![0-9.])0,([0-9]+)(?=,1$|,0,)", r"0.\1"),
)
_PADDED = re.compile(r"[-+]?(0|[1-9][0-9]*),0[0-9]+%?")
_TOUCHING = re.compile(r"[-+]?[0-9]+,[0-9]+(\.[0-9]+)?%?")


def split_number(text: str) -> str | None:
    """The first part of a list that a reader would take for one number, if there is any.

    That is one with a padded end, one with no space in a list that has spaces, and one that puts
    the list in order when it is read whole.
    """
    items = text.split(",")
    pairs = [f"{one.lstrip()},{other.rstrip()}" for one, other in pairwise(items)]
    is_spaced = any(item.startswith(" ") for item in items[1:])
    for pair in pairs:
        if _PADDED.fullmatch(pair) or (is_spaced and _TOUCHING.fullmatch(pair)):
            return pair
    if _is_in_order(items):
        return None
    for pattern, joined in _JOININGS:
        whole = re.sub(pattern, joined, text).split(",")
        if (found := re.search(pattern, text)) and len(whole) > 1 and _is_in_order(whole):
            return found[0]
    return None


def _is_in_order(items: list[str]) -> bool:
    values = [value for item in items if (value := number(item.strip())) is not None]
    return values in (sorted(values), sorted(values, reverse=True))
