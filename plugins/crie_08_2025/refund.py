"""IV.4.5: the refund of a firm right's payment for the energy that was cut."""

import numpy as np

from merrules.api import Notify, Params, Refund, Schedule, rule


@rule("predispatch.refunds")
def share_of_the_payment(schedule: Schedule, params: Params, notify: Notify) -> list[Refund]:
    """Assumed: payment · MWh cut / (the right's MW · its hours)."""
    hour, refunds = schedule.hour, []
    cuts = [cut.required_mw for cut in schedule.cuts if cut.cause in params["refund.causes"]]
    cut_mwh = sum(cuts, np.zeros(len(schedule.required_mw))) * hour.contracts.firm
    for k in np.flatnonzero(cut_mwh).tolist():
        contract, name = hour.contracts.rows["contract"][k], hour.contracts.rows["right"][k]
        if not (right := hour.rights.get(name)) or not right.mw:
            continue
        if right.payment_usd is None:
            notify(
                "refund_unknown",
                name,
                f"`rights` has no payment_usd for {name}, so its refund was not computed.",
                f"`rights` no tiene payment_usd para {name}: no se calculó su reintegro.",
            )
            continue
        usd = max(right.payment_usd, 0) * cut_mwh[k] / (right.mw * right.hours)
        refunds.append(Refund(contract, name, right.agent, cut_mwh[k], usd))
    return refunds
