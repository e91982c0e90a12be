"""Whole cents, shared by largest remainder so that totals balance exactly."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Cents = NDArray[np.int64]

# Digits of a cent past this are the noise of binary arithmetic, and must not decide a rounding.
_NOISE_DECIMALS = 5
_DIGITS = 15


def _without_noise(amounts: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cents to their significant digits, which for a very large sum reach fewer decimals."""
    size = np.abs(amounts)
    if not (size >= 10.0 ** (_DIGITS - _NOISE_DECIMALS)).any():
        return np.round(amounts, _NOISE_DECIMALS)
    decimals = _DIGITS - 1 - np.floor(np.log10(np.maximum(size, 1)))
    scale = 10.0 ** np.clip(decimals, 1, _NOISE_DECIMALS)
    return np.asarray(np.round(amounts * scale) / scale)


def cents(usd: ArrayLike) -> Cents:
    """Dollars as whole cents, halves away from zero."""
    exact = _without_noise(np.asarray(usd, dtype=float) * 100)
    whole: Cents = (np.sign(exact) * np.floor(np.abs(exact) + 0.5)).astype(np.int64)
    return whole


def to_the_cent(usd: float) -> float:
    """Dollars rounded to the cent, halves away from zero."""
    return int(cents(usd)) / 100


def apportion(usd: ArrayLike, total: ArrayLike | None = None) -> Cents:
    """Amounts as whole cents that add up, along the last axis, to `total` cents.

    The total is by default their own sum, rounded. Spare cents go to the largest remainders, and
    between equal ones to the first, so sort the amounts by id. An amount of 0 stays 0.
    """
    amounts = np.asarray(usd, dtype=float)
    exact = np.round(amounts * 100, _NOISE_DECIMALS)
    floor = np.floor(exact)
    wanted = cents(amounts.sum(axis=-1)) if total is None else np.asarray(total)
    spare = (wanted - floor.sum(axis=-1))[..., None]
    remainder = np.where(exact == 0, -1.0, np.round(exact - floor, _NOISE_DECIMALS))
    rank = np.argsort(np.argsort(-remainder, axis=-1, kind="stable"), axis=-1)
    each, extra = np.divmod(spare, np.maximum((exact != 0).sum(axis=-1, keepdims=True), 1))
    whole: Cents = (floor + np.where(exact != 0, each + (rank < extra), 0)).astype(np.int64)
    return whole


def apportion_within(group: NDArray[np.intp], usd: ArrayLike, totals: ArrayLike) -> Cents:
    """`apportion` for rows in groups. `group` is sorted, and gives each row's place in `totals`."""
    place = np.arange(len(group)) - np.searchsorted(group, group)
    amounts = np.zeros((np.size(totals), place.max(initial=0) + 1))
    amounts[group, place] = usd
    whole: Cents = apportion(amounts, totals)[group, place]
    return whole
