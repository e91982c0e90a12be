"""III.2: contracts that the generation at their metering point cannot back."""

import numpy as np
import polars as pl

from merrules.api import (
    Flags,
    Floats,
    Hour,
    Indices,
    Notify,
    Schedule,
    can_check,
    rule,
    shares_kept,
    tr,
)

_NOISE_MW = 1e-9
_NATIONAL_MW = ["max_generation_mw", "generation_mw", "primary_reserve_mw", "secondary_reserve_mw"]


@rule(
    "predispatch.reductions",
    states=tr(
        "The physical contracts at a meter are cut to the generation that it has available. Firm "
        "contracts are served first."
    ),
    terms={
        "generation": tr("lack of generation"),
        "firm_priority": tr("priority of firm contracts"),
    },
)
def generation(schedule: Schedule, notify: Notify) -> Schedule:
    hour, mw = schedule.hour, schedule.declared_mw
    firm, flexible = hour.contracts.firm, hour.contracts.flexible
    if not (firm | flexible).any():
        return schedule
    if not can_check(hour.case["contracts"], "meter", "III.2", notify):
        return schedule
    if ((hour.offers.sign > 0) & (hour.offers.contract < 0)).any():
        can_check(hour.case["offers"], "meter", "III.2", notify)
    meter, maximum, free = _meters(schedule, notify)
    committed = _committed(hour, notify)

    def total(kind: Flags) -> Floats:
        """For each contract, the energy of those of this kind at its meter."""
        return np.bincount(meter, mw * kind).astype(float)[meter]

    def share(left: Floats, kind: Flags) -> Floats:
        """What each contract of this kind keeps of its energy, given what its meter has left."""
        kept = np.ones(len(mw))
        for short in np.unique(meter[kind & (left < total(kind) - _NOISE_MW)]):
            own = kind & (meter == short)
            kept[own] = shares_kept(mw[own], left[own][0], hour.contracts.priority[own])
        return kept

    for_firm = free - total(firm & committed)  # The left side of Ec. 1.
    for_flexible = free - total(firm) - total(flexible & committed)  # The left side of Ec. 2.
    fails = (total(firm) > 0) & (for_firm < total(firm & ~committed) - _NOISE_MW)
    after_first = np.where(firm & ~committed, mw * share(for_firm, firm & ~committed), mw)
    loose = flexible & ~committed
    after_second = np.where(loose, mw * share(for_flexible, loose), mw)
    backed = mw * np.where(
        firm, share(free, firm & committed), share(free - total(firm), flexible & committed)
    )
    has_no_generation = (firm | loose) & ~committed & (maximum == 0)
    return (
        schedule.cut_declared(mw * ~(flexible & fails), "firm_priority", "III.2.2.2")
        .cut_declared(np.where(has_no_generation, 0, mw), "generation", "III.2.4")
        .cut_declared(after_first, "generation", "III.2.2 (Ec. 1)")
        .cut_declared(after_second, "generation", "III.2.3 (Ec. 2)")
        .backed_by(np.where(committed, backed, np.inf))
    )


def _committed(hour: Hour, notify: Notify) -> Flags:
    """II.2 and Table 1: a CF on the seller's word, a CNFFF only on both parties'."""
    rows, firm, flexible = hour.contracts.rows, hour.contracts.firm, hour.contracts.flexible
    seller, buyer = rows["seller_commits"].to_numpy(), rows["buyer_commits"].to_numpy()
    for name in rows["contract"].filter(buyer & ~flexible | seller & ~firm & ~flexible):
        message = tr(
            "{name} declares a commitment that Table 1 does not provide for. It has no effect.",
            name=name,
        )
        notify("commitment_ignored", name, message)
    committed: Flags = seller & (firm | flexible & buyer)
    return committed


def _meters(schedule: Schedule, notify: Notify) -> tuple[Indices, Floats, Floats]:
    """By contract: its meter, the meter's maximum generation, and what of that is free."""
    hour, offers = schedule.hour, schedule.hour.offers
    named = hour.contracts.rows["meter"].to_list()
    # A contract with a blank meter shares it with no other.
    places = {name: k for k, name in enumerate(named) if name is not None}
    meter = np.array([places.get(name, k) for k, name in enumerate(named)])

    def by_meter(rows: pl.DataFrame, *amounts: Floats) -> list[Floats]:
        at = np.array([places.get(name, -1) for name in rows["meter"].to_list()], dtype=np.intp)
        return [np.bincount(at + 1, mw, len(named) + 1)[1:][meter].astype(float) for mw in amounts]

    national = np.nan_to_num([hour.national[name].to_numpy() for name in _NATIONAL_MW]).T
    listed, maximum, used = by_meter(
        hour.national, np.ones(len(national)), national[:, 0], national[:, 1:].sum(axis=1)
    )
    is_opportunity = (offers.sign > 0) & (offers.contract < 0)
    (sold,) = by_meter(offers.rows, schedule.offered_mw * is_opportunity)
    is_physical = hour.contracts.firm | hour.contracts.flexible
    for name in hour.contracts.rows["contract"].to_numpy()[is_physical & (listed == 0)]:
        message = tr(
            "On {date} the meter of {name} is missing from `national`: it has no generation."
        ).filled(date=hour.date, name=name)
        notify("meter_not_declared", name, message)
    return meter, maximum, maximum - used - sold
