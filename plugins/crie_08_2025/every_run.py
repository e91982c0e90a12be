"""The reading of IV.1 to IV.3 that a bundle without `cut.most_epsilon_mw` keeps.

Every run that cuts a contract takes another ε, so two opposed contracts may never settle.
"""

import numpy as np

from merrules.api import (
    Flags,
    Floats,
    Notify,
    Optimiser,
    Params,
    Schedule,
    UnsolvedError,
    Weights,
    tr,
)

_SAME_PRICE = 1e-4


def with_epsilon_in_every_run(
    schedule: Schedule, optimiser: Optimiser, epsilon: Floats, params: Params, notify: Notify
) -> Schedule:
    contracts, factor = schedule.hour.contracts, params["cut.modulation_factor"]
    for _ in range(params["cut.most_runs"]):
        if (culprits := optimiser.dispatch(schedule).cut_mw > 0).any():  # IV.3.1
            schedule = optimiser.carry(schedule, "optimisation", epsilon)
        elif (culprits := _carrying_a_weight(schedule, optimiser, factor)).any():  # IV.3.2, IV.3.3
            epsilon = epsilon * factor
            left = schedule.required_mw - epsilon * culprits
            raised = _times(optimiser.weights(schedule), factor)
            schedule = schedule.cut_required(left, "optimisation", "IV.3.2, IV.3.3")
            schedule = schedule.weighted(raised)
            when = schedule.hour.label
            message = tr(
                "In {when} the prices still carried ρ or σ, so ε and the weights were raised.",
                when=when,
            )
            notify("modulated", when, message)
        else:
            return schedule
    names = ", ".join(contracts.rows["contract"].filter(culprits).head(10))
    message = tr(
        "after {params} runs the cuts of {names} have not settled. Most likely each cut takes "
        "away an offer or a counterflow that the next run needs, as when a CF's own offer "
        "must cover its losses. Add an injection offer, or raise cut.epsilon_x and "
        "cut.epsilon_y"
    ).filled(params=params["cut.most_runs"], names=names)
    raise UnsolvedError(message)


def _carrying_a_weight(schedule: Schedule, optimiser: Optimiser, factor: float) -> Flags:
    """The contracts whose prices would change with the weights."""
    contracts, weights = schedule.hour.contracts, optimiser.weights(schedule)
    price = np.nan_to_num(optimiser.prices(schedule).by_node)
    # A weight reaches the prices only through a contract that is on the point of being cut.
    worth = np.abs(price[contracts.sink]) + np.abs(price[contracts.source])
    suspect: Flags = (contracts.firm | contracts.flexible) & (schedule.required_mw > 0)
    suspect &= worth >= np.where(contracts.firm, weights.firm, weights.flexible) / 2
    if not suspect.any():
        return suspect
    other = optimiser.with_other_weights(schedule, _times(weights, factor)).prices(schedule)
    moved = ~np.isclose(np.nan_to_num(other.by_node), price, rtol=_SAME_PRICE, atol=_SAME_PRICE)
    carrying: Flags = suspect & (moved[contracts.source] | moved[contracts.sink])
    return carrying


def _times(weights: Weights, factor: float) -> Weights:
    return Weights(weights.firm * factor, weights.flexible * factor)
