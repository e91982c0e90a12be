"""Checks of a rule's answer, for a hook to declare. Each returns it or raises ValueError.

A size is a function that takes, by name, some of the hook's arguments.
"""

import math
from collections.abc import Callable, Collection, Mapping
from datetime import date, datetime, timedelta
from numbers import Integral, Real
from typing import Any

from merrules.kernel.errors import suggest
from merrules.kernel.hooks.model import Check
from merrules.kernel.text import tr, without_stop

Given = Mapping[str, Any]

_EPOCH = datetime(1970, 1, 1)


def number(least: float = -math.inf, most: float = math.inf, endless: bool = False) -> Check:
    """Check for a finite number within bounds. `endless` also allows infinity."""

    def check(answer: Any, given: Given) -> Any:
        if isinstance(answer, bool) or not isinstance(answer, Real):
            raise ValueError(tr("{brief} is not a number", brief=_brief(answer)))
        if endless and answer == math.inf:
            return answer
        if not math.isfinite(answer):
            raise ValueError(tr("{answer} is not a finite number", answer=answer))
        if not least - 1e-9 <= float(answer) <= most + 1e-9:
            bound = (
                tr("below {least:g}", least=least)
                if float(answer) < least
                else tr("above {most:g}", most=most)
            )
            raise ValueError(tr("{answer:g} is {bound}", answer=float(answer), bound=bound))
        return answer

    return check


def whole_cents(answer: Any, given: Given) -> int:
    if not isinstance(number()(answer, given), Integral) and answer != round(answer):
        raise ValueError(tr("{answer} is not a whole number of cents", answer=answer))
    return int(answer)


def yes_or_no(answer: Any, given: Given) -> bool:
    if not (isinstance(answer, Integral) or type(answer).__name__.startswith("bool")):
        raise ValueError(tr("{brief} is neither True nor False", brief=_brief(answer)))
    return bool(answer)


def rank(answer: Any, given: Given) -> float:
    """A place in an order, as a number. A date counts its days from 1970, and a blank is last."""
    if type(answer).__name__ == "datetime64":
        answer = answer.astype("datetime64[us]").item()
    if isinstance(answer, datetime):
        return (answer.replace(tzinfo=None) - _EPOCH) / timedelta(days=1)
    if isinstance(answer, date):
        return answer.toordinal() - _EPOCH.toordinal()
    if answer is None or (isinstance(answer, Real) and math.isnan(answer)):
        return math.inf
    return float(number(endless=True)(answer, given))


def instance(kind: str, **fields: Check) -> Check:
    """An object of the class with this name, whose fields pass their own checks."""

    def check(answer: Any, given: Given) -> Any:
        if kind not in (each.__name__ for each in type(answer).__mro__):
            raise ValueError(tr("{brief} is not a {kind}", brief=_brief(answer), kind=kind))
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

        values, size = np.asarray(answer), _sized(shape, given)
        wanted = list(size) if isinstance(size, tuple | list) else [size]
        if values.dtype.kind not in "biuf":
            raise ValueError(tr("{brief} is not an array of numbers", brief=_brief(answer)))
        if list(values.shape) != wanted:
            message = tr("its shape is {list}, where {wanted} is needed").filled(
                list=list(values.shape), wanted=wanted
            )
            raise ValueError(message)
        if not values.size or least - 1e-5 < values.min() <= values.max() < math.inf:
            return values
        wrong = (np.isinf(values) if blanks else ~np.isfinite(values)) | (values < least - 1e-5)
        wrong &= ~(endless & (values == math.inf))
        if wrong.any():
            message = tr("it holds {values} at {tolist}").filled(
                values=values[wrong][0], tolist=np.argwhere(wrong)[0].tolist()
            )
            raise ValueError(message)
        return values

    return check


def each(item: Check, length: Callable[..., int] | None = None) -> Check:
    def check(answer: Any, given: Given) -> list[Any]:
        if isinstance(answer, str | Mapping) or not hasattr(answer, "__iter__"):
            raise ValueError(tr("{brief} is not a list", brief=_brief(answer)))
        items = [item(one, given) for one in answer]
        if length and len(items) != (wanted := _sized(length, given)):
            message = tr("it has {count} items, where {wanted} are needed").filled(
                count=len(items), wanted=wanted
            )
            raise ValueError(message)
        return items

    return check


def by_id(
    item: Check, ids: Callable[..., Collection[str]] | None = None, whole: bool = False
) -> Check:
    """A mapping whose keys are among `ids`, or with `whole` are all of them."""

    def check(answer: Any, given: Given) -> dict[str, Any]:
        if not isinstance(answer, Mapping):
            raise ValueError(tr("{brief} is not a dict", brief=_brief(answer)))
        known = set(_sized(ids, given) if ids else answer)
        for key in answer.keys() - known:
            message = tr("there is no '{key}'. {hint}").filled(
                key=key, hint=without_stop(suggest(str(key), known))
            )
            raise ValueError(message)
        for key in known - answer.keys() if whole else ():
            raise ValueError(tr("it lacks '{key}'", key=key))
        return {key: _within(key, item, value, given) for key, value in answer.items()}

    return check


def table(*columns: str, rows: Callable[..., int] | None = None) -> Check:
    """A polars frame with these columns, whose numbers are finite or null."""

    def check(answer: Any, given: Given) -> Any:
        instance("DataFrame")(answer, given)
        if rows and len(answer) != (wanted := _sized(rows, given)):
            message = tr("it has {count} rows, where {wanted} are needed").filled(
                count=len(answer), wanted=wanted
            )
            raise ValueError(message)
        for name in columns:
            if name not in answer.columns:
                raise ValueError(tr("it has no column '{name}'", name=name))
            if answer[name].dtype.is_float() and not answer[name].is_finite().all():
                raise ValueError(
                    tr("its column '{name}' holds a value that is not finite", name=name)
                )
        return answer

    return check


def _sized(size: Callable[..., Any], given: Given) -> Any:
    names = size.__code__.co_varnames[: size.__code__.co_argcount]
    return size(*(given[name] for name in names))


def _within(place: str, check: Check, value: Any, given: Given) -> Any:
    try:
        return check(value, given)
    except ValueError as error:
        raise ValueError(tr("in {place}, {error}", place=place, error=error)) from None


def _brief(answer: Any) -> str:
    return " ".join(repr(answer).split())[:60]
