"""How a period ends, once the reductions have had their turn."""

from merrules.api import Optimiser, Params, Schedule, rule, tr


@rule(
    "predispatch.closing",
    states=tr(
        "No firm contract injects more than its cut leaves it, and what the last run still cuts "
        "stays cut."
    ),
    default=True,
    terms={"optimisation": tr("the optimisation")},
)
def last_cuts_stand(
    schedule: Schedule, optimiser: Optimiser, params: Params
) -> tuple[Schedule, Schedule]:
    """No CF injects more than its cut leaves it, and what the last run still cuts stays cut."""
    sparing = params.get("cut.uncut_offer") == "whole"
    last = optimiser.with_offers_that_fit(schedule, sparing)
    return last, optimiser.carry(last, "optimisation")
