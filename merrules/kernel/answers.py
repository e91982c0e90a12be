"""Checks of a rule's answer, for a hook to declare. Each returns it or raises ValueError.

A size is a function that takes, by name, some of the hook's arguments.
"""

import math
from collections.abc import Callable, Collection, Mapping
from numbers import Integral, Real
from typing import Any

from merrules.kernel.errors import suggest
from merrules.kernel.hooks import Check

Given = Mapping[str, Any]


def number(least: float = -math.inf, most: float = math.inf, endless: bool = False) -> Check:
    """`endless` allows infinity."""

    def check(answer: Any, given: Given) -> Any:
        if isinstance(answer, bool) or not isinstance(answer, Real):
            raise ValueError(f"{_brief(answer)} is not a number")
        if endless and answer == math.inf:
            return answer
        if not math.isfinite(answer):
            raise ValueError(f"{answer} is not a finite number")
        if not least - 1e-9 <= float(answer) <= most + 1e-9:
            bound = f"below {least:g}" if float(answer) < least else f"above {most:g}"
            raise ValueError(f"{float(answer):g} is {bound}")
        return answer

    return check


def whole_cents(answer: Any, given: Given) -> int:
    if not isinstance(number()(answer, given), Integral) and answer != round(answer):
        raise ValueError(f"{answer} is not a whole number of cents")
    return int(answer)


def yes_or_no(answer: Any, given: Given) -> bool:
    if not (isinstance(answer, Integral) or type(answer).__name__.startswith("bool")):
        raise ValueError(f"{_brief(answer)} is neither True nor False")
    return bool(answer)


def instance(kind: str, **fields: Check) -> Check:
    """An object of the class with this name, whose fields pass their own checks."""

    def check(answer: Any, given: Given) -> Any:
        if kind not in (each.__name__ for each in type(answer).__mro__):
            raise ValueError(f"{_brief(answer)} is not a {kind}")
        for name, of_field in fields.items():
            object.__setattr__(answer, name, _within(name, of_field, getattr(answer, name), given))
        return answer

    return check


def array(
    shape: Callable[..., Any], least: float = -math.inf, blanks: bool = False, endless: bool = False
) -> Check:
    """Finite numbers, or booleans. `blanks` allows NaN, and `endless` infinity."""

    def check(answer: Any, given: Given) -> Any:
        import numpy as np

        values, wanted = np.asarray(answer), np.atleast_1d(_sized(shape, given)).tolist()
        if values.dtype.kind not in "biuf":
            raise ValueError(f"{_brief(answer)} is not an array of numbers")
        if list(values.shape) != wanted:
            raise ValueError(f"its shape is {list(values.shape)}, where {wanted} is needed")
        if not values.size or least - 1e-5 < values.min() <= values.max() < math.inf:
            return values
        wrong = (np.isinf(values) if blanks else ~np.isfinite(values)) | (values < least - 1e-5)
        wrong &= ~(endless & (values == math.inf))
        if wrong.any():
            raise ValueError(f"it holds {values[wrong][0]} at {np.argwhere(wrong)[0].tolist()}")
        return values

    return check


def each(item: Check, length: Callable[..., int] | None = None) -> Check:
    def check(answer: Any, given: Given) -> list[Any]:
        if isinstance(answer, str | Mapping) or not hasattr(answer, "__iter__"):
            raise ValueError(f"{_brief(answer)} is not a list")
        items = [item(one, given) for one in answer]
        if length and len(items) != (wanted := _sized(length, given)):
            raise ValueError(f"it has {len(items)} items, where {wanted} are needed")
        return items

    return check


def by_id(
    item: Check, ids: Callable[..., Collection[str]] | None = None, whole: bool = False
) -> Check:
    """A mapping whose keys are among `ids`, or with `whole` are all of them."""

    def check(answer: Any, given: Given) -> dict[str, Any]:
        if not isinstance(answer, Mapping):
            raise ValueError(f"{_brief(answer)} is not a dict")
        known = set(_sized(ids, given) if ids else answer)
        for key in answer.keys() - known:
            raise ValueError(f"there is no '{key}'. {suggest(str(key), known).rstrip('.')}")
        for key in known - answer.keys() if whole else ():
            raise ValueError(f"it lacks '{key}'")
        return {key: _within(key, item, value, given) for key, value in answer.items()}

    return check


def table(*columns: str, rows: Callable[..., int] | None = None) -> Check:
    """A polars frame with these columns, whose numbers are finite or null."""

    def check(answer: Any, given: Given) -> Any:
        instance("DataFrame")(answer, given)
        if rows and len(answer) != (wanted := _sized(rows, given)):
            raise ValueError(f"it has {len(answer)} rows, where {wanted} are needed")
        for name in columns:
            if name not in answer.columns:
                raise ValueError(f"it has no column '{name}'")
            if answer[name].dtype.is_float() and not answer[name].is_finite().all():
                raise ValueError(f"its column '{name}' holds a value that is not finite")
        return answer

    return check


def _sized(size: Callable[..., Any], given: Given) -> Any:
    names = size.__code__.co_varnames[: size.__code__.co_argcount]
    return size(*(given[name] for name in names))


def _within(place: str, check: Check, value: Any, given: Given) -> Any:
    try:
        return check(value, given)
    except ValueError as error:
        raise ValueError(f"in {place}, {error}") from None


def _brief(answer: Any) -> str:
    return " ".join(repr(answer).split())[:60]
