"""Splits each party's change among the changes to the rules, so that the parts add up."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import cache, partial
from itertools import combinations
from math import comb

import numpy as np
import polars as pl
from numpy.typing import NDArray

from merrules.bundles.procedure import Procedure, Results
from merrules.kernel.errors import InputError
from merrules.kernel.text import Notice, Text, text_of, tr
from merrules.studies import surplus
from merrules.studies.compute import Part, Rules, positions
from merrules.studies.reuse import Outcome, Uses
from merrules.studies.trials.changes import blend, changes
from merrules.tables.money import apportion, cents

MOST_FOR_SHAPLEY = 6
TOGETHER = "(together)"

Coalition = frozenset[str]
Weights = dict[tuple[str, Coalition], float]

_TWO_ORDERS = tr(
    "More than {most_for_shapley} changes bear on the results. Each is credited with "
    "its mean effect when they are made one by one in order of name, and in the "
    "reverse order.",
    most_for_shapley=MOST_FOR_SHAPLEY,
)


def weights(names: Sequence[str]) -> Weights:
    """Shapley weights: a change's share is Σ weight · result, over the sets of changes."""
    count = len(names)
    if count <= MOST_FOR_SHAPLEY:
        steps = [
            (name, frozenset(others), 1 / (count * comb(count - 1, size)))
            for name in names
            for size in range(count)
            for others in combinations([other for other in names if other != name], size)
        ]
    else:
        orders = names, names[::-1]
        steps = [(n, frozenset(order[:k]), 0.5) for order in orders for k, n in enumerate(order)]
    found: Weights = defaultdict(float)
    for name, others, weight in steps:
        found[name, others | {name}] += weight
        found[name, others] -= weight
    return found


def attribute(
    procedure: Procedure,
    outcome_under: Callable[[Rules, Coalition], Outcome],
    rules: tuple[Rules, Rules],
    ends: tuple[Outcome, Outcome],
    known: Collection[str],
    day: date,
) -> tuple[Part, dict[Coalition, Outcome]]:
    """One part's shares, not yet rounded, and the outcome of each set of changes that it took.

    The changes that take part are those already `known` to, and any other that some run reads.
    """
    (baseline, trial), (before, after) = rules, ends
    candidates = _candidates(rules, before, after)

    def read_by(outcomes: Iterable[Outcome]) -> list[str]:
        read = set().union(*(outcome.read for outcome in outcomes))
        return sorted({name for name, target in candidates.items() if target in read}.union(known))

    def outcome_of(made: Coalition) -> Outcome:
        blended = cache(partial(blend, made=made, held=candidates.keys() - made))
        return outcome_under(lambda day: blended(baseline(day), trial(day)), made)

    names, notices = read_by([before, after]), []
    outcomes = {frozenset[str](): before, frozenset(names): after}
    try:
        while True:
            shares = weights(names)
            for _, made in shares:
                outcomes[made] = outcomes.get(made) or outcome_of(made)
            # With only some changes made, a run may read one that neither end did.
            if (wider := read_by(outcomes.values())) == names:
                break
            names = wider
        if len(names) > MOST_FOR_SHAPLEY:
            notices.append(Notice("attribution_approximate", "", _TWO_ORDERS))
    except InputError as error:
        shares = {(TOGETHER, frozenset(names)): 1, (TOGETHER, frozenset()): -1}
        outcomes[frozenset(names)] = after
        notices.append(_inseparable(str(day), text_of(error)))
    if not shares:
        return Part(notices=notices), outcomes
    parts = {made: outcome.part for made, outcome in outcomes.items()}
    cash = {made: positions(procedure, [part]) for made, part in parts.items()}
    gains = {made: surplus.by_party(part.tables["surplus"]) for made, part in parts.items()}
    tables = {"attribution": _weighed(cash, shares), "impact_attribution": _weighed(gains, shares)}
    return Part(tables, notices), outcomes


def of_closing(
    procedure: Procedure,
    days: Sequence[Mapping[Coalition, Results]],
    rules: tuple[Rules, Rules],
    close: Callable[[Sequence[Results], Rules], tuple[list[Part], Uses]],
) -> Part:
    """The shares in what closing a month gives. Each day has its open tables by set of changes."""
    bearing = [frozenset[str]().union(*day) for day in days]
    known, first_day = frozenset[str]().union(*bearing), days[0][frozenset()]["days"]["date"][0]

    def closed(rules_on: Rules, made: Coalition) -> Outcome:
        month = [day.get(made & names) for day, names in zip(days, bearing, strict=True)]
        if None in month:
            raise InputError(tr("The month has a day on which they work only together."))
        parts, uses = close([*filter(None, month)], rules_on)
        terms = surplus.added(part.tables["surplus"] for part in parts if "surplus" in part.tables)
        totals = {"positions": positions(procedure, parts), "surplus": terms}
        return Outcome(Part(totals), uses)

    ends = closed(rules[0], frozenset()), closed(rules[1], known)
    return attribute(procedure, closed, rules, ends, known, first_day)[0]


def _candidates(
    rules: tuple[Rules, Rules], before: Outcome, after: Outcome
) -> dict[str, tuple[str, str]]:
    """Each change to the rules, with the kind and the name of what it changes."""
    found = {}
    days = sorted({day for end in (before, after) for use in end.uses.values() for day in use.days})
    for pair in dict.fromkeys((rules[0](day), rules[1](day)) for day in days):
        for change in changes(*pair):
            target = change.kind, change.target
            # A parameter that one side lacks and never asks for comes or goes with its rule.
            sides = (change.before, before), (change.after, after)
            if all(entry is not None or target in outcome.read for entry, outcome in sides):
                found[change.name] = target
    return found


def _weighed(results: dict[Coalition, pl.DataFrame], shares: Weights) -> pl.DataFrame:
    return add_up(
        results[made].with_columns(pl.exclude("party") * weight, change=pl.lit(name))
        for (name, made), weight in shares.items()
    )


def add_up(shares: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(shares).group_by("change", "party", maintain_order=True).sum()


def rounded(shares: pl.DataFrame, totals: pl.DataFrame, *quantities: str) -> pl.DataFrame:
    """Round the shares so that each party's add up exactly to its row of `totals`."""
    names = shares.select(pl.col("change").unique().sort())
    grid = totals.select("party").join(names, how="cross", maintain_order="left_right")
    grid = grid.join(shares, ["change", "party"], "left", maintain_order="left").fill_null(0.0)

    def column(unit: str, decimals: int) -> pl.Series:
        name, scale = f"change_{unit}", 10.0 ** (decimals - 2)  # The last digit becomes a cent.
        if grid.is_empty():
            return pl.Series(name, dtype=pl.Float64)
        amounts = grid[unit].to_numpy().reshape(len(totals), -1) * scale
        whole = _shared(amounts, cents(totals[name].to_numpy() * scale))
        return pl.Series(name, whole.ravel() / 10**decimals)

    columns = [column("usd", 2), *(column(unit, 6) for unit in quantities)]
    return grid.select("change", "party", *columns).sort("change", "party")


def _shared(amounts: NDArray[np.float64], totals: NDArray[np.int64]) -> NDArray[np.int64]:
    whole = apportion(amounts, totals)
    # Two sides can round apart although every share is as good as 0.
    whole[np.arange(len(whole)), np.abs(amounts).argmax(axis=1)] += totals - whole.sum(axis=1)
    return whole


def _inseparable(day: str, reason: Text) -> Notice:
    message = tr(
        "For {day} the changes could not be run apart, so their effect is given as one. {reason}"
    )
    return Notice("attribution_joint", day, message.filled(day=day, reason=reason))
