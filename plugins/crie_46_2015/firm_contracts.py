"""1.2 and 2.4: the limits on a firm contract in the predispatch."""

import numpy as np

from merrules.api import Floats, Notify, Optimiser, Params, Schedule, can_check, rule

_NOISE_MW = 1e-9
_ROUNDS = 10_000


@rule("predispatch.reductions")
def firm_right(schedule: Schedule, notify: Notify) -> Schedule:
    """1.2: the CF that name a right share its MW, pro rata to their declared energy."""
    hour, rows = schedule.hour, schedule.hour.contracts.rows
    named = np.flatnonzero(hour.contracts.firm & rows["right"].is_not_null().to_numpy())
    if not len(named) or not can_check(hour.case["rights"], None, "1.2", notify):
        return schedule
    cells = rows[named].select("contract", "right", "injection_node", "withdrawal_node").rows()
    for contract, name, *ends in cells:
        if (right := hour.rights.get(name)) is None:
            notify(
                "right_not_standing",
                contract,
                f"{name} has no MW on {hour.date}, so {contract} was cut to 0.",
                f"{name} no tiene MW el {hour.date}, por lo que {contract} se redujo a 0.",
            )
        elif [right.injection_node, right.withdrawal_node, right.kind] != [*ends, "DF"]:
            notify(
                "right_mismatch",
                contract,
                f"{name} is not a firm right between the nodes of {contract}. Its MW were used.",
                f"{name} no es un DF entre los nodos de {contract}. Se usaron sus MW.",
            )
    names, which = np.unique([name for _, name, *_ in cells], return_inverse=True)
    held = np.array([hour.rights[name].mw if name in hour.rights else 0.0 for name in names])
    asked = np.bincount(which, schedule.declared_mw[named])
    mw = schedule.declared_mw.copy()
    mw[named] *= np.divide(held, asked, out=np.ones(len(held)), where=asked > held)[which]
    return schedule.cut_declared(mw, "firm_right", "1.2")


@rule("predispatch.reductions")
def transmission_if_cut(schedule: Schedule, optimiser: Optimiser, params: Params) -> Schedule:
    """2.4: the pro-rata cut is made only if the optimisation cuts a CF."""
    is_cut = optimiser.dispatch(schedule).cut_mw[schedule.hour.contracts.firm].any()
    return transmission(schedule, params) if is_cut else schedule


@rule("predispatch.reductions")
def transmission(schedule: Schedule, params: Params) -> Schedule:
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
        factors = _factors(shares, mw, room[loading.limits], spared)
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
    return schedule.cut_required(required, "transmission", limits=full)


def _factors(shares: Floats, mw: Floats, room: Floats, spared: bool) -> Floats:
    """Limits by contracts: (CT − national flow)/Σ CF flow, or 1 where that does not apply."""
    net = shares @ mw
    relief = np.maximum(-shares, 0) @ mw * spared
    exceeded = net > room + _NOISE_MW
    factor = np.divide(room + relief, net + relief, out=np.ones(len(net)), where=exceeded)
    return np.where(shares > 0 if spared else shares != 0, factor[:, None], 1.0)
