"""How a period ends, once the reductions have had their turn."""

from merrules.api import Optimiser, Schedule, rule, tr


@rule("predispatch.closing", default=True, terms={"optimisation": tr("the optimisation")})
def last_cuts_stand(schedule: Schedule, optimiser: Optimiser) -> tuple[Schedule, Schedule]:
    """No CF injects more than its cut leaves it, and what the last run still cuts stays cut."""
    last = optimiser.with_offers_that_fit(schedule)
    return last, optimiser.carry(last, "optimisation")
