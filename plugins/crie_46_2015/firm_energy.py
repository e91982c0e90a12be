"""1.2 and 2.1: a firm contract is limited by its right, and by what both countries certify."""

import numpy as np

from merrules.api import Floats, Notify, Params, Right, Schedule, can_check, rule, shares_kept, tr

_NOISE_MW = 1e-11
_SHORT_MW = 1e-8
_ROUNDS = 10_000

# A holder, an injection node and a withdrawal node.
Holding = tuple[str, str, str]


@rule(
    "predispatch.reductions",
    states=tr(
        "A firm contract is cut to the firm right that backs it. Contracts on one right share it."
    ),
    terms={"firm_right": tr("lack of a firm right")},
)
def firm_right(schedule: Schedule, params: Params, notify: Notify) -> Schedule:
    """The CF that name a right share it. The others share what their parties have left.

    They share pro rata, after any priority.
    """
    hour = schedule.hour
    if params.get("reduction.right_check") != "own_right":
        return _named_only(schedule, notify)
    if not hour.contracts.firm.any() or not can_check(hour.case["rights"], None, "1.2", notify):
        return schedule
    by_right = _backed(schedule, {name: right.mw for name, right in hour.rights.items()}, notify)
    certified = {name: _certified_mw(right) for name, right in hour.rights.items()}
    schedule = schedule.cut_declared(by_right, "firm_right", "1.2")
    if all(certified[name] == right.mw for name, right in hour.rights.items()):
        return schedule
    return schedule.cut_declared(_backed(schedule, certified, notify), "firm_right", "2.1")


def _certified_mw(right: Right) -> float:
    sizes = right.mw, right.certified_injection_mw, right.certified_withdrawal_mw
    return min(mw for mw in sizes if mw is not None)


def _backed(schedule: Schedule, sizes: dict[str, float], notify: Notify) -> Floats:
    """By contract, the energy that rights of these sizes back."""
    hour, mw = schedule.hour, schedule.declared_mw.copy()
    rows = hour.contracts.rows[
        "contract", "right", "seller", "buyer", "injection_node", "withdrawal_node"
    ].rows()
    firm = {name: right for name, right in hour.rights.items() if right.kind == "DF"}
    users: dict[str, list[int]] = {name: [] for name in firm}
    unnamed: dict[int, list[Holding]] = {}
    for k in np.flatnonzero(hour.contracts.firm).tolist():
        contract, name, seller, buyer, source, sink = rows[k]
        own = [(party, source, sink) for party in sorted({seller, buyer})]
        if name is None:
            unnamed[k] = own
        elif name in firm and _holding(firm[name]) in own:
            users[name].append(k)
        else:
            mw[k] = 0
            _tell_why_not(schedule, contract, name, notify)
    left: dict[Holding, float] = {}
    for name, contracts in users.items():
        asked, holding = mw[contracts].sum(), _holding(firm[name])
        if asked > sizes[name]:
            priority = hour.contracts.priority[contracts]
            mw[contracts] *= shares_kept(mw[contracts], sizes[name], priority)
        left[holding] = left.get(holding, 0) + max(sizes[name] - asked, 0)
    sources = {k: [h for h in own if left.get(h, 0) > _NOISE_MW] for k, own in unnamed.items()}
    asked_mw = mw.copy()
    mw[list(sources)] = _shared(mw, sources, left)
    # The holdings of the CF that fall short serve no other, so only those CF need be ranked.
    short = {k: own for k, own in sources.items() if own and mw[k] < asked_mw[k] - _SHORT_MW}
    if len(set(hour.contracts.priority[list(short)])) > 1:
        mw[list(short)] = _in_order(asked_mw, hour.contracts.priority, short, left)
    return mw


def _holding(right: Right) -> Holding:
    return right.agent, right.injection_node, right.withdrawal_node


def _shared(asked: Floats, sources: dict[int, list[Holding]], left: dict[Holding, float]) -> Floats:
    """Pro rata on each holding. A CF that has two leans on each so as to load them alike."""
    draws = {k: dict.fromkeys(own, asked[k] / max(len(own), 1)) for k, own in sources.items()}
    load: dict[Holding, float] = dict.fromkeys(left, 0.0)
    for draw in draws.values():
        for holding, mw in draw.items():
            load[holding] += mw
    for _ in range(_ROUNDS):
        moved = 0.0
        for draw in (draw for draw in draws.values() if len(draw) == 2):
            a, b = draw
            even = (load[a] * left[b] - load[b] * left[a]) / (left[a] + left[b])
            shift = min(max(even, -draw[b]), draw[a])
            for amounts in (draw, load):
                amounts[a] -= shift
                amounts[b] += shift
            moved += abs(shift)
        if moved < _NOISE_MW:
            break
    return np.array([
        sum(mw * left[holding] / max(load[holding], left[holding]) for holding, mw in draw.items())
        for draw in draws.values()
    ])  # fmt: skip


def _in_order(
    asked: Floats, priority: Floats, sources: dict[int, list[Holding]], left: dict[Holding, float]
) -> Floats:
    """Serve each priority in turn. A CF that is served may still move to its other holding."""
    own, asked, priority = (
        dict(enumerate(sources.values())),
        asked[[*sources]],
        priority[[*sources]],
    )
    served = np.zeros(len(asked))
    for rank in np.unique(priority):
        waiting = priority == rank
        while waiting.any():
            # Find the largest share that all those waiting can have, and those that it stops at.
            share, stopped = 1.0, waiting
            while True:
                wanted = np.where(waiting, share * asked, served)
                given = _shared(wanted, own, left)
                short = given < wanted - _SHORT_MW
                if not (short & waiting).any():
                    break
                stopped = short & waiting
                share = max((given - served)[short].sum(), 0) / asked[stopped].sum()
            served[stopped], waiting = share * asked[stopped], waiting & ~stopped
    return served


def _tell_why_not(schedule: Schedule, contract: str, name: str, notify: Notify) -> None:
    day = schedule.hour.date
    if name not in schedule.hour.rights:
        message = tr("{name} has no MW in {month}, so {contract} was cut to 0.").filled(
            name=name, month=f"{day:%Y-%m}", contract=contract
        )
        notify("right_not_standing", contract, message)
    else:
        message = tr(
            "{name} is not a firm right that a party to {contract} holds between its nodes, "
            "so {contract} was cut to 0."
        ).filled(name=name, contract=contract)
        notify("right_mismatch", contract, message)


def _named_only(schedule: Schedule, notify: Notify) -> Schedule:
    """Only the MW of a right that is named are checked."""
    hour, rows = schedule.hour, schedule.hour.contracts.rows
    named = np.flatnonzero(hour.contracts.firm & rows["right"].is_not_null().to_numpy())
    if not len(named) or not can_check(hour.case["rights"], None, "1.2", notify):
        return schedule
    cells = rows[named].select("contract", "right", "injection_node", "withdrawal_node").rows()
    for contract, name, *ends in cells:
        if (right := hour.rights.get(name)) is None:
            _tell_why_not(schedule, contract, name, notify)
        elif [right.injection_node, right.withdrawal_node, right.kind] != [*ends, "DF"]:
            message = tr(
                "{name} is not a firm right between the nodes of {contract}. Its MW were used."
            ).filled(name=name, contract=contract)
            notify("right_mismatch", contract, message)
    names, which = np.unique([name for _, name, *_ in cells], return_inverse=True)
    held = np.array([hour.rights[name].mw if name in hour.rights else 0.0 for name in names])
    mw = schedule.declared_mw.copy()
    for k in np.flatnonzero(np.bincount(which, mw[named]) > held):
        users = named[which == k]
        mw[users] *= shares_kept(mw[users], held[k], hour.contracts.priority[users])
    return schedule.cut_declared(mw, "firm_right", "1.2")
