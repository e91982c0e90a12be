"""2.4 and 2.5: the pro-rata cut of firm contracts."""

import numpy as np

from merrules.api import Floats, Hour, Notify, Optimiser, Params, Schedule, rule, shares_kept, tr

_NOISE_MW = 1e-9
_ROUNDS = 10_000


@rule(
    "predispatch.reductions",
    states=tr(
        "If the optimisation would cut a firm contract, firm contracts are cut pro rata to the "
        "limits that they overload."
    ),
    terms={
        "transmission_if_cut": tr("transmission limits, if the optimisation cuts a CF"),
        "transmission": tr("transmission limits"),
    },
)
def transmission_if_cut(
    schedule: Schedule, optimiser: Optimiser, params: Params, notify: Notify
) -> Schedule:
    """2.4: the pro-rata cut is made only if the optimisation cuts a CF."""
    is_cut = optimiser.dispatch(schedule).cut_mw[schedule.hour.contracts.firm].any()
    return transmission(schedule, params, notify) if is_cut else schedule


@rule(
    "predispatch.reductions",
    states=tr(
        "Firm contracts that overload a limit are cut pro rata. Each takes the deepest cut among "
        "the limits that it touches."
    ),
    terms={"transmission": tr("transmission limits")},
)
def transmission(schedule: Schedule, params: Params, notify: Notify) -> Schedule:
    """2.4: each CF takes the least of the factors of the limits that it touches, then ε."""
    limits, contracts = schedule.hour.limits, schedule.hour.contracts
    joined = limits.topology.connects(contracts.source, contracts.sink)
    if not len(firm := np.flatnonzero(contracts.firm & joined)):
        return schedule
    asked, room = schedule.required_mw[firm], schedule.national.limit_mw - schedule.national.used_mw
    loading = limits.loading(contracts.source[firm], contracts.sink[firm], asked, room)
    shares = loading.shares()
    shares[np.abs(shares) < params["reduction.least_sensitivity"]] = 0
    spared = params["reduction.counterflow"] == "spared"
    mw, deciding = asked, np.zeros(shares.shape, dtype=bool)
    for _ in range(_ROUNDS):
        factors = _factors(shares, mw, room[loading.limits], spared, contracts.priority[firm])
        least = factors.min(axis=0, initial=1)
        if (mw * (1 - least)).max() <= _NOISE_MW:
            break
        deciding |= (factors < 1) & (factors <= least + _NOISE_MW)
        mw = mw * least
    required = schedule.required_mw.copy()
    required[firm] = mw - params["reduction.epsilon_mw"] * (mw < asked - _NOISE_MW)
    full = {
        int(contract): [limits.label(limit) for limit in loading.limits[deciding[:, k]]]
        for k, contract in enumerate(firm)
    }
    reduced = schedule.cut_required(required, "transmission", limits=full)
    if reduced is not schedule and "reduction.late_publication" in params:
        _tell_of_the_later_deadline(schedule.hour, params, notify)
    return reduced


def _tell_of_the_later_deadline(hour: Hour, params: Params, notify: Notify) -> None:
    """2.5."""
    day, time = hour.date, params["reduction.late_publication"]
    when = tr("as late as {time} the day before", time=time)
    if hour.case["redispatch"].given:
        hours = params["reduction.redispatch_extra_hours"]
        when = tr("up to {hours:g} hours later than usual", hours=hours)
    message = tr(
        "Firm contracts were cut pro rata on {day}, so the result may be published {when} (2.5)."
    ).filled(day=day, when=when)
    notify("later_deadline", str(day), message)


def _factors(shares: Floats, mw: Floats, room: Floats, spared: bool, priority: Floats) -> Floats:
    """Limits by contracts: (CT − national flow)/Σ CF flow, or 1 where that does not apply.

    With priorities, that factor is 0 for the CF that are cut first and 1 for those not reached.
    """
    factors = np.ones(shares.shape)
    if (exceeded := shares @ mw > room + _NOISE_MW).any():
        shares, room = shares[exceeded], room[exceeded]
        scaled, flows = shares > 0 if spared else shares != 0, shares * mw
        relief = -(flows * ~scaled).sum(axis=1)
        kept = shares_kept(flows * scaled, room + relief, priority)
        factors[exceeded] = np.where(scaled, kept, 1.0)
    return factors
