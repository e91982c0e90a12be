"""IV.4.5: the refund of a firm right's payment for the energy that was cut."""

import numpy as np

from merrules.api import Hour, Notify, Params, Refund, Schedule, rule, tr


@rule(
    "predispatch.refunds",
    states=tr(
        "A firm contract that is cut for a listed cause gets back what its right cost for each "
        "MWh cut."
    ),
    terms={"share_of_the_payment": tr("refund of a share of the right's payment")},
)
def share_of_the_payment(schedule: Schedule, params: Params, notify: Notify) -> list[Refund]:
    """Assumed: payment · MWh cut / (the right's MW · its hours)."""
    hour, refunds = schedule.hour, []
    cuts = [cut.required_mw for cut in schedule.cuts if cut.cause in params["refund.causes"]]
    cut_mwh = sum(cuts, np.zeros(len(schedule.required_mw))) * hour.contracts.firm
    for k in np.flatnonzero(cut_mwh).tolist():
        contract, name = hour.contracts.rows["contract"][k], hour.contracts.rows["right"][k]
        if name is None and params.get("reduction.right_check") == "own_right":
            name = _implied_right(hour, k, notify)
        if not (right := hour.rights.get(name)) or not right.mw:
            continue
        if right.payment_usd is None:
            message = tr(
                "`rights` has no payment_usd for {name}, so its refund was not computed.", name=name
            )
            notify("refund_unknown", name, message)
            continue
        usd = max(right.payment_usd, 0) * cut_mwh[k] / (right.mw * right.hours)
        refunds.append(Refund(contract, name, right.agent, cut_mwh[k], usd))
    return refunds


def _implied_right(hour: Hour, contract: int, notify: Notify) -> str:
    """The right behind a CF that names none, if its parties hold just one between its nodes."""
    row = hour.contracts.rows.row(contract, named=True)
    held = [
        right.right
        for right in hour.rights.values()
        if right.kind == "DF"
        and right.agent in (row["seller"], row["buyer"])
        and right.injection_node == row["injection_node"]
        and right.withdrawal_node == row["withdrawal_node"]
    ]
    if len(held) > 1:
        name = row["contract"]
        message = tr(
            "{name} names none of its parties' rights, so its refund was not computed.", name=name
        )
        notify("refund_unknown", name, message)
    return held[0] if len(held) == 1 else ""
